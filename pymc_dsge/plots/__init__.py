"""Results in, Matplotlib figures out."""

from pymc_dsge.plots.checks import plot_convergence, plot_predictive_check
from pymc_dsge.plots.comparison import plot_compare
from pymc_dsge.plots.frontier import plot_frontier
from pymc_dsge.plots.grids import plot_determinacy, plot_sweep
from pymc_dsge.plots.indirect import plot_indirect_inference
from pymc_dsge.plots.intervals import plot_identification, plot_moments
from pymc_dsge.plots.irf import plot_irf
from pymc_dsge.plots.prior_posterior import plot_prior_posterior
from pymc_dsge.plots.series import plot_forecast, plot_smoothed
from pymc_dsge.plots.stacks import plot_decomposition, plot_fevd

__all__ = [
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
]
