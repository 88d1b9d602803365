"""The model inside PyMC: its priors, its likelihood, its mode, its samplers and its evidence."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pymc_dsge.bayes.dsge_var_grid import dsge_var_weights
    from pymc_dsge.bayes.estimation import estimate
    from pymc_dsge.bayes.evidence.comparison import compare
    from pymc_dsge.bayes.evidence.marginal_likelihood import (
        MarginalLikelihood,
        log_marginal_likelihood,
    )
    from pymc_dsge.bayes.mcmc.metropolis import BlockMetropolis
    from pymc_dsge.bayes.mode.find import Mode, find_mode
    from pymc_dsge.bayes.ops.distribution import dsge_likelihood
    from pymc_dsge.bayes.ops.dsge_var import dsge_var_likelihood
    from pymc_dsge.bayes.ops.prior_variables import priors
    from pymc_dsge.bayes.sampling import sample
    from pymc_dsge.bayes.smc.kernel import SMCKernel
    from pymc_dsge.bayes.smc.sampling import sample_smc

__all__ = [
    "BlockMetropolis",
    "MarginalLikelihood",
    "Mode",
    "SMCKernel",
    "compare",
    "dsge_likelihood",
    "dsge_var_likelihood",
    "dsge_var_weights",
    "estimate",
    "find_mode",
    "log_marginal_likelihood",
    "priors",
    "sample",
    "sample_smc",
]

# Each is imported on first use, so that `pm.sample` does not wait for our own samplers.
_MODULES = {
    "BlockMetropolis": "mcmc.metropolis",
    "MarginalLikelihood": "evidence.marginal_likelihood",
    "Mode": "mode.find",
    "SMCKernel": "smc.kernel",
    "compare": "evidence.comparison",
    "dsge_likelihood": "ops.distribution",
    "dsge_var_likelihood": "ops.dsge_var",
    "dsge_var_weights": "dsge_var_grid",
    "estimate": "estimation",
    "find_mode": "mode.find",
    "log_marginal_likelihood": "evidence.marginal_likelihood",
    "priors": "ops.prior_variables",
    "sample": "sampling",
    "sample_smc": "smc.sampling",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
