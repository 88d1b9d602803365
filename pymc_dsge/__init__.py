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
    from pymc_dsge.bayes import BlockMetropolis, dsge_likelihood, estimate, find_mode, priors
    from pymc_dsge.data import example_data, read_data
    from pymc_dsge.model import DSGEModel, Solution, load_model
    from pymc_dsge.plots import plot_irf, plot_prior_posterior

__version__ = "0.1.0"

__all__ = [
    "BlockMetropolis",
    "DSGEError",
    "DSGEModel",
    "DSGEWarning",
    "DataError",
    "ModFileError",
    "Solution",
    "SolutionError",
    "SteadyStateError",
    "dsge_likelihood",
    "estimate",
    "example_data",
    "find_mode",
    "load_model",
    "plot_irf",
    "plot_prior_posterior",
    "priors",
    "read_data",
]

# Each layer is imported on first use, so that solving a model does not wait for PyMC.
_LAYERS = {
    "data": ("example_data", "read_data"),
    "model": ("DSGEModel", "Solution", "load_model"),
    "bayes": ("BlockMetropolis", "dsge_likelihood", "estimate", "find_mode", "priors"),
    "plots": ("plot_irf", "plot_prior_posterior"),
}


def __getattr__(name: str) -> Any:
    for layer, names in _LAYERS.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{layer}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
