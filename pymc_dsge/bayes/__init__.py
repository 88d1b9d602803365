"""The model inside PyMC: its priors, its likelihood, its mode and its samplers."""

from pymc_dsge.bayes.distribution import dsge_likelihood
from pymc_dsge.bayes.estimation import estimate
from pymc_dsge.bayes.metropolis import BlockMetropolis
from pymc_dsge.bayes.mode import find_mode
from pymc_dsge.bayes.prior_variables import priors

__all__ = ["BlockMetropolis", "dsge_likelihood", "estimate", "find_mode", "priors"]
