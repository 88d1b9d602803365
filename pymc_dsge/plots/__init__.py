"""Matplotlib figures of the package's results."""

from pymc_dsge.plots.comparison import plot_compare
from pymc_dsge.plots.convergence import plot_convergence
from pymc_dsge.plots.forecast import plot_forecast
from pymc_dsge.plots.frontier import plot_frontier
from pymc_dsge.plots.grids import plot_determinacy, plot_sweep
from pymc_dsge.plots.identification import plot_identification
from pymc_dsge.plots.indirect import plot_indirect_inference
from pymc_dsge.plots.predictive import plot_predictive_check
from pymc_dsge.plots.results import (
    plot_decomposition,
    plot_fevd,
    plot_irf,
    plot_moments,
    plot_prior_posterior,
    plot_smoothed,
)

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
