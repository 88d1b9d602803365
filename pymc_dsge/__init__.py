"""Estimate Dynare's DSGE models in PyMC."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pymc_dsge.errors import (
    DataError,
    DSGEError,
    DSGEWarning,
    ModFileError,
    SolutionError,
    SteadyStateError,
)

if TYPE_CHECKING:
    from pymc_dsge.analysis import average_models, dsge_var_irf, dsge_var_posterior
    from pymc_dsge.bayes import (
        BlockMetropolis,
        SMCKernel,
        compare,
        dsge_likelihood,
        dsge_var_likelihood,
        dsge_var_weights,
        estimate,
        find_mode,
        log_marginal_likelihood,
        priors,
        sample_smc,
    )
    from pymc_dsge.data import example_data, read_data
    from pymc_dsge.model import DSGEModel, Solution, load_model
    from pymc_dsge.plots import plot_compare, plot_irf, plot_prior_posterior

__version__ = "0.1.0"

__all__ = [
    "BlockMetropolis",
    "DSGEError",
    "DSGEModel",
    "DSGEWarning",
    "DataError",
    "ModFileError",
    "SMCKernel",
    "Solution",
    "SolutionError",
    "SteadyStateError",
    "average_models",
    "compare",
    "dsge_likelihood",
    "dsge_var_irf",
    "dsge_var_likelihood",
    "dsge_var_posterior",
    "dsge_var_weights",
    "estimate",
    "example_data",
    "find_mode",
    "load_model",
    "log_marginal_likelihood",
    "plot_compare",
    "plot_irf",
    "plot_prior_posterior",
    "priors",
    "read_data",
    "sample_smc",
]

# Each layer is imported on first use, so that solving a model does not wait for PyMC.
_LAYERS = ("data", "model", "analysis", "plots", "bayes")


def __getattr__(name: str) -> Any:
    for layer in _LAYERS if name in __all__ else ():
        module = import_module(f"{__name__}.{layer}")
        if name in module.__all__:
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
