"""Policy frontiers, in two or three dimensions."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pymc_dsge.charts import curves
from pymc_dsge.charts.layout import Grid, height_of, wrap
from pymc_dsge.charts.selection import choose, field, labels_along, names_along, with_dims
from pymc_dsge.common.arguments import Names
from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots import panels

_AXIS_LABEL: dict[str, Any] = panels.PLAIN | {"fontsize": 9.5}


def plot_frontier(
    frontiers: xr.Dataset | Mapping[str, xr.Dataset], *, variables: Names = None
) -> Figure:
    """Plot the trade-off between variances along a policy frontier, or along several.

    Each marker is the optimal rule for one set of weights in the loss. Two variables give a Taylor
    curve. Three give a curve in three dimensions, and its projection on each pair of variables.

    Parameters
    ----------
    frontiers : xarray.Dataset or mapping of str to xarray.Dataset
        What `policy_frontier` returns, with ``variance`` by ``variable`` and ``point``. The entries
        of a mapping, such as policy regimes, are overlaid under their names.
    variables : iterable of str, optional
        Two or three of the variables in the loss. By default all those of the first frontier.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for two variables, and four panels for three.

    See Also
    --------
    optimal_rule : One point of the frontier.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model = dsge.load_model("textbook_nk")
    >>> weights = {"pi": 1, "y": [0.05, 0.25, 1]}
    >>> grid = {"phi_pi": [1.5, 2, 3], "phi_y": [0, 0.25, 0.5, 1]}
    >>> frontier = dsge.policy_frontier(model, weights, grid=grid, progressbar=False)
    >>> (ax,) = dsge.plot_frontier(frontier).axes
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('variance of Inflation', 'variance of Output gap')
    """
    several = isinstance(frontiers, Mapping) and not isinstance(frontiers, xr.Dataset)
    regimes: Mapping[Any, Any] = frontiers if several and frontiers else {"": frontiers}
    variances = _variances(regimes, variables)
    first, *_ = variances.values()
    labels = [wrap(f"variance of {x}", 2.4) for x in labels_along(first, "variable")]
    if len(labels) not in (2, 3):
        raise ArgumentError(
            "A frontier is drawn for two or three variables. Choose with variables=."
        )
    room = height_of(labels)
    shape, panel = ((1, 1), (4.0, 3.0)) if len(labels) == 2 else ((2, 2), (2.9, 2.4))
    grid = Grid(shape, panel, left=room + 0.2, between_rows=room + 0.1, between_columns=room + 0.3)
    figure, planes = panels.new_figure(grid, math.prod(shape))
    if len(labels) == 3:
        _draw_in_space(_as_3d(figure, planes.pop(0)), variances, labels)
    for ax, (across, up) in zip(planes, combinations(range(len(labels)), 2), strict=True):
        handles = _draw_curves(ax, variances, [across, up])
        panels.tidy(ax)
        ax.set_xlabel(labels[across], **_AXIS_LABEL)
        ax.set_ylabel(labels[up], **_AXIS_LABEL)
    panels.add_legend(figure, handles if several else [])
    return figure


def _variances(regimes: Mapping[Any, Any], variables: Names) -> dict[Any, xr.DataArray]:
    """Each regime's variances of the chosen variables, (variable, point)."""
    source, variances = "policy_frontier", {}
    for name, frontier in regimes.items():
        variance = with_dims(field(frontier, "variance", source), ("variable", "point"), source)
        known = names_along(variance, "variable")
        variables = choose(known if variables is None else variables, known, "variable")
        variances[name] = variance.sel(variable=variables)
    return variances


def _draw_curves(ax: Axes, variances: Mapping[Any, xr.DataArray], rows: list[int]) -> list[Artist]:
    """One curve for each regime. `rows` are the positions of the variables on the axes."""
    handles: list[Artist] = []
    for number, (name, variance) in enumerate(variances.items()):
        look = panels.stroke(curves.pen(number, 1.2))
        look.update(marker=curves.marker(number), markersize=3.5)
        handles += ax.plot(*variance.values[rows], label=str(name), **look)
    return handles


def _draw_in_space(ax: Any, variances: Mapping[Any, xr.DataArray], labels: Sequence[str]) -> None:
    _draw_curves(ax, variances, [0, 1, 2])
    for set_label, label in zip((ax.set_xlabel, ax.set_ylabel, ax.set_zlabel), labels, strict=True):
        set_label(label, **panels.PLAIN | {"fontsize": 6.75})


def _as_3d(figure: Figure, flat: Axes) -> Any:
    """Replace a panel by one with three axes."""
    place = flat.get_position().padded(0.04).translated(-0.04, -0.01)
    flat.remove()
    ax: Any = figure.add_axes(place.bounds, projection="3d")
    ax.set_box_aspect(None, zoom=0.9)
    ax.tick_params(labelsize=6.5, pad=0)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_major_locator(MaxNLocator(3))
        axis.set_pane_color(np.ones(4))
    return ax
