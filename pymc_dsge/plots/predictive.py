"""Prior and posterior predictive checks."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pymc_dsge.charts.chart import INK
from pymc_dsge.charts.kernel_density import has_density, kernel_density
from pymc_dsge.charts.layout import titled_grid
from pymc_dsge.charts.selection import field, labels_along, with_dims
from pymc_dsge.common.arrays import Floats
from pymc_dsge.plots import panels

_REPLICATED: dict[str, Any] = {"color": INK, "linewidth": 1.4}
_OBSERVED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}
_REACH = 4  # how far the density is drawn beyond the quartiles, in interquartile ranges


def plot_predictive_check(check: xr.Dataset) -> Figure:
    """Plot the distribution of each replicated statistic, with the data's value and its p-value.

    The curve is a kernel density estimate over the replications, and the dashed line marks the
    data. The p-value is the share of all replications that are at least as large as the data's
    value. The curve leaves out those more than four interquartile ranges beyond the quartiles. A
    statistic with fewer than ten distinct values is drawn as a spike at each.

    Parameters
    ----------
    check : xarray.Dataset
        What `predictive_check` returns: ``observed`` and ``p_value`` by ``statistic``, and
        ``replicated``, whose other dimensions must be ``chain``, ``draw`` or ``sample``.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each statistic.

    See Also
    --------
    plot_moments : Second moments of the model and the data, in one figure.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> solution = dsge.load_model("textbook_nk").solve()
    >>> data = dsge.example_data("us")
    >>> check = dsge.predictive_check(solution, data, samples=200, random_seed=1)
    >>> figure = dsge.plot_predictive_check(check)
    >>> [ax.get_title() for ax in figure.axes]
    ['Output growth', 'Observed inflation', 'Observed policy rate']
    """
    source = "predictive_check"
    replicated = with_dims(field(check, "replicated", source), ("statistic",), source)
    p_values, observed = np.atleast_1d(check["p_value"]), np.atleast_1d(check["observed"])
    labels = labels_along(replicated, "statistic")
    function = check.attrs.get("function", "")
    heading = f"Predictive check of {function}" if function and labels != [function] else ""
    grid = titled_grid(labels, heading=heading, panel=(2.0, 1.1))
    figure, axes = panels.new_figure(grid, len(labels))
    columns = replicated.values.reshape(-1, len(labels)).T
    for ax, values, actual, p_value in zip(axes, columns, observed, p_values, strict=True):
        _draw_distribution(ax, values[np.isfinite(values)])
        ax.axvline(actual, **_OBSERVED)
        ax.autoscale(axis="x")
        _write_p_value(ax, p_value)
        panels.tidy(ax)
        panels.hide_y_axis(ax)
    handles = [
        Line2D([], [], label="replications", **_REPLICATED),
        Line2D([], [], label="data", **_OBSERVED),
    ]
    caption = "p is the share of replications at least as large as the data's value"
    panels.add_legend(figure, handles, caption)
    return figure


def _draw_distribution(ax: Axes, values: Floats) -> None:
    if not has_density(values):
        distinct, counts = np.unique(values, return_counts=True)
        ax.vlines(distinct, 0, counts, **_REPLICATED)
        return
    # Replications from a prior have tails that would squeeze the rest into a line.
    low, first, third, high = np.quantile(values, [0, 0.25, 0.75, 1])
    reach = _REACH * (third - first) or high - low
    body = values[(values >= first - reach) & (values <= third + reach)]
    ax.plot(*kernel_density(body), **_REPLICATED)


def _write_p_value(ax: Axes, p_value: float) -> None:
    """In the top right corner, in room that is added above the curve."""
    _, top = ax.get_ylim()
    ax.set_ylim(0, 1.2 * top)
    corner: dict[str, Any] = {"transform": ax.transAxes, "ha": "right", "va": "top"}
    ax.text(1, 1, f"p = {p_value:.3f}", fontsize=8, backgroundcolor="white", **corner)
