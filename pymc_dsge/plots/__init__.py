"""Results in, Matplotlib figures out."""

from pymc_dsge.plots.comparison import plot_compare
from pymc_dsge.plots.irf import plot_irf
from pymc_dsge.plots.prior_posterior import plot_prior_posterior

__all__ = ["plot_compare", "plot_irf", "plot_prior_posterior"]
