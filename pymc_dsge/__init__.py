"""Estimate Dynare's DSGE models in PyMC."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pymc_dsge.common.version import __version__ as __version__
from pymc_dsge.errors import (
    DataError,
    DSGEError,
    DSGEWarning,
    ModFileError,
    SolutionError,
    SteadyStateError,
)

if TYPE_CHECKING:
    from pymc_dsge.analysis import (
        WaldEstimate,
        WaldTest,
        average_models,
        determinacy_map,
        dsge_var_irf,
        dsge_var_posterior,
        identification,
        identification_strength,
        indirect_inference_estimate,
        indirect_inference_grid,
        indirect_inference_power,
        indirect_inference_test,
        multivariate_convergence,
        optimal_rule,
        policy_frontier,
        predictive_check,
        prior_posterior_overlap,
    )
    from pymc_dsge.bayes import (
        BlockMetropolis,
        MarginalLikelihood,
        Mode,
        SMCKernel,
        compare,
        dsge_likelihood,
        dsge_var_likelihood,
        dsge_var_weights,
        estimate,
        find_mode,
        log_marginal_likelihood,
        priors,
        sample,
        sample_smc,
    )
    from pymc_dsge.data import (
        deflate,
        demean,
        example_data,
        hp_cycle,
        log_diff,
        paper_data,
        per_head,
        read_data,
        seasonally_adjust,
        splice,
        to_quarters,
        yoy_to_index,
        ytd_to_flows,
    )
    from pymc_dsge.diagnosis import Check, Finding, check
    from pymc_dsge.model import DSGEModel, Prior, Solution, load_model, simulate_data
    from pymc_dsge.plots import (
        plot_compare,
        plot_convergence,
        plot_decomposition,
        plot_determinacy,
        plot_fevd,
        plot_forecast,
        plot_frontier,
        plot_identification,
        plot_indirect_inference,
        plot_irf,
        plot_moments,
        plot_predictive_check,
        plot_prior_posterior,
        plot_smoothed,
        plot_sweep,
    )
    from pymc_dsge.report import latex_table, posterior_table, write_table

__all__ = [
    "BlockMetropolis",
    "Check",
    "DSGEError",
    "DSGEModel",
    "DSGEWarning",
    "DataError",
    "Finding",
    "MarginalLikelihood",
    "ModFileError",
    "Mode",
    "Prior",
    "SMCKernel",
    "Solution",
    "SolutionError",
    "SteadyStateError",
    "WaldEstimate",
    "WaldTest",
    "average_models",
    "check",
    "compare",
    "deflate",
    "demean",
    "determinacy_map",
    "dsge_likelihood",
    "dsge_var_irf",
    "dsge_var_likelihood",
    "dsge_var_posterior",
    "dsge_var_weights",
    "estimate",
    "example_data",
    "find_mode",
    "hp_cycle",
    "identification",
    "identification_strength",
    "indirect_inference_estimate",
    "indirect_inference_grid",
    "indirect_inference_power",
    "indirect_inference_test",
    "latex_table",
    "load_model",
    "log_diff",
    "log_marginal_likelihood",
    "multivariate_convergence",
    "optimal_rule",
    "paper_data",
    "per_head",
    "plot_compare",
    "plot_convergence",
    "plot_decomposition",
    "plot_determinacy",
    "plot_fevd",
    "plot_forecast",
    "plot_frontier",
    "plot_identification",
    "plot_indirect_inference",
    "plot_irf",
    "plot_moments",
    "plot_predictive_check",
    "plot_prior_posterior",
    "plot_smoothed",
    "plot_sweep",
    "policy_frontier",
    "posterior_table",
    "predictive_check",
    "prior_posterior_overlap",
    "priors",
    "read_data",
    "sample",
    "sample_smc",
    "seasonally_adjust",
    "simulate_data",
    "splice",
    "to_quarters",
    "write_table",
    "yoy_to_index",
    "ytd_to_flows",
]

# Each layer is imported on first use, so that solving a model does not wait for PyMC. The
# first does the same with its own modules.
_LAYERS = ("bayes", "data", "model", "diagnosis", "analysis", "plots", "report")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for layer in _LAYERS:
            module = import_module(f"{__name__}.{layer}")
            if name in module.__all__:
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
