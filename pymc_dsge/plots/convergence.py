"""The convergence diagnostics of Brooks and Gelman (1998)."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from pymc_dsge.charts import curves
from pymc_dsge.charts.chart import GREY
from pymc_dsge.charts.layout import titled_grid
from pymc_dsge.charts.selection import field
from pymc_dsge.plots import panels

_MEASURES = {"interval": "80% interval", "variance": "variance", "third moment": "third moment"}


def plot_convergence(convergence: xr.Dataset) -> Figure:
    """Plot the convergence diagnostics of Brooks and Gelman, by the length of the chains.

    The first panel shows the square root of the multivariate potential scale reduction factor
    (MPSRF), and the largest R-hat of any one parameter. Both should fall to 1. If the sampler
    recorded the log posterior, three more panels show its spread, as Dynare's multivariate
    diagnostics do: the length of its 80% interval, its variance and its third absolute moment. In
    each, the lines for the pooled chains and within the chains should meet and level off.

    Parameters
    ----------
    convergence : xarray.Dataset
        What `multivariate_convergence` returns: ``mpsrf`` and ``r_hat`` by ``length``, and perhaps
        ``pooled`` and ``within`` by ``length`` and ``measure``.

    Returns
    -------
    matplotlib.figure.Figure
        Four panels, or one without the log posterior.

    References
    ----------
    Brooks, S. P. and Gelman, A. (1998). General methods for monitoring convergence of iterative
    simulations. *Journal of Computational and Graphical Statistics*, 7(4), 434-455.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> figure = dsge.plot_convergence(dsge.multivariate_convergence(idata, var_names="kappa"))
    >>> for ax in figure.axes:
    ...     print(ax.get_title())
    potential scale reduction
    log posterior: 80% interval
    log posterior: variance
    log posterior: third moment
    """
    mpsrf = field(convergence, "mpsrf", "multivariate_convergence")
    measures = list(_MEASURES) if "pooled" in convergence else []
    titles = [f"log posterior: {_MEASURES[name]}" for name in measures]
    grid = titled_grid(["potential scale reduction", *titles])
    figure, axes = panels.new_figure(grid, len(grid.titles))
    first, *others = axes
    x = convergence["length"]
    factors = [
        *first.plot(x, np.sqrt(mpsrf), label="square root of MPSRF", **_style(0)),
        *first.plot(x, convergence["r_hat"], label="largest R-hat", **_style(1)),
    ]
    first.axhline(1, color=GREY, linewidth=0.6)
    spreads = []
    for ax, name in zip(others, measures, strict=True):
        spread = convergence.sel(measure=name)
        spreads = [
            *ax.plot(x, spread["pooled"], label="pooled", **_style(4)),
            *ax.plot(x, spread["within"], label="within chains", **_style(2)),
        ]
    for ax in axes:
        panels.tidy(ax, "whole")
    panels.add_legend(figure, factors + spreads, "By the number of draws in each chain")
    return figure


def _style(number: int) -> dict[str, Any]:
    return panels.stroke(curves.pen(number, 1.5))
