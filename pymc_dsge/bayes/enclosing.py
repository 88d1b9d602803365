"""For functions that build a PyMC model of their own."""

import pymc as pm

from pymc_dsge.errors import warn


def warn_of_enclosing_model(function: str) -> None:
    if pm.Model.get_context(error_if_none=False) is not None:
        warn(
            f"{function}() uses the file's priors and ignores the enclosing pm.Model, with all its "
            "variables. To sample that model, call pymc_dsge.sample() instead."
        )
