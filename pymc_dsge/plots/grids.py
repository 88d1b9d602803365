"""Results over a grid of parameters: sweeps, and the map of determinacy."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from pymc_dsge.analysis.determinacy import OUTCOMES
from pymc_dsge.charts.chart import GREY, Chart, Panel
from pymc_dsge.charts.fans import Fan, fan_legend, fan_marks
from pymc_dsge.charts.layout import Grid, titled_grid, wrap
from pymc_dsge.charts.selection import DRAW_DIMS, choose_variables, labels_along, with_dims
from pymc_dsge.common.arguments import Names
from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots import panels
from pymc_dsge.plots.drawing import draw

# The fill and the hatching of each of OUTCOMES.
_LOOKS = (("white", ""), ("#9dbad3", ""), ("#17456b", ""), ("#dedede", "////"), ("#f2d58a", "xxx"))


def plot_sweep(result: xr.DataArray, *, variables: Names = None) -> Figure:
    """Plot one number for each variable against the parameter of a sweep.

    Over draws of the other parameters, the line is the median at each swept value, inside the
    central 68% and 90% bands. A value at which the model has no solution leaves a gap.

    Parameters
    ----------
    result : xarray.DataArray
        A result of `DSGEModel.sweep` over one parameter, such as ``steady_state`` or
        ``moments()["std"]``. It must have the coordinate ``variable`` and one numeric dimension.
        Any other dimension must be ``chain``, ``draw`` or ``sample``.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each variable.

    See Also
    --------
    plot_irf : Overlays the impulse responses of a sweep.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> swept = dsge.load_model("textbook_nk").sweep({"phi_pi": [1.1, 1.5, 2, 3]})
    >>> figure = dsge.plot_sweep(swept.moments()["std"], variables=["y", "pi"])
    >>> [ax.get_title() for ax in figure.axes], figure.texts[0].get_text()
    (['Output gap', 'Inflation'], 'std, by phi_pi')
    """
    source = "steady_state or moments()['std'] of a sweep"
    result = with_dims(result, ("variable",), source, others=True)
    (swept,) = _swept_dims(result, ("variable",), 1)
    result = result.sel(variable=choose_variables(result, variables)).sortby(swept)
    values = result.transpose(..., "variable", swept).values
    fan = Fan.of_draws(values.reshape(-1, *values.shape[-2:]))
    titles = labels_along(result, "variable")
    contents = [fan_marks(result[swept].values, fan.select(i)) for i in range(len(titles))]
    caption = f"{str(result.name or 'Value').replace('_', ' ')}, by {swept}"
    legend = fan_legend(contents[0])
    return draw(Chart(titled_grid(titles), list(map(Panel, contents)), legend, caption))


def plot_determinacy(outcomes: xr.DataArray) -> Figure:
    """Plot where the Blanchard-Kahn conditions hold, over a grid of two parameters.

    Each cell is shaded by its outcome: determinate (white), indeterminate, no stable solution, no
    steady state, or another failure. Over draws of the other parameters, it is shaded by the share
    of the draws that are determinate.

    Parameters
    ----------
    outcomes : xarray.DataArray
        What `determinacy_map` returns, with two numeric dimensions. The first goes on the
        horizontal axis. Any other dimension must be ``chain``, ``draw`` or ``sample``.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with a colour bar if there are draws.

    References
    ----------
    Blanchard, O. J. and Kahn, C. M. (1980). The solution of linear difference models under rational
    expectations. *Econometrica*, 48(5), 1305-1311.

    Examples
    --------
    >>> import numpy as np
    >>> import pymc_dsge as dsge
    >>> grid = {"phi_pi": np.linspace(0, 2, 20), "phi_y": np.linspace(0, 1, 20)}
    >>> figure = dsge.plot_determinacy(dsge.determinacy_map(dsge.load_model("textbook_nk"), grid))
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['determinate', 'indeterminate']
    """
    if not isinstance(outcomes, xr.DataArray) or not np.isin(outcomes, OUTCOMES).all():
        raise ArgumentError("plot_determinacy takes what determinacy_map returns.")
    across, up = _swept_dims(outcomes, (), 2)
    outcomes = outcomes.sortby([across, up]).transpose(..., across, up)
    x, y = _edges(outcomes[across].values), _edges(outcomes[up].values)
    figure, (ax,) = panels.new_figure(Grid((1, 1), (4.2, 3.4), left=0.3), 1)
    handles = []
    if outcomes.ndim == 2:
        for name, (fill, hatch) in zip(OUTCOMES, _LOOKS, strict=True):
            cells = outcomes.values == name
            if cells.any():
                handles.append(
                    _draw_cells(ax, x, y, cells, label=name, facecolor=fill, hatch=hatch)
                )
    else:
        share = (outcomes.values == "determinate").reshape(-1, *outcomes.shape[-2:]).mean(axis=0)
        mesh = ax.pcolormesh(x, y, share.T, cmap="Blues_r", vmin=0, vmax=1, rasterized=True)
        bar = figure.colorbar(mesh, ax=ax, fraction=0.15, aspect=25)
        bar.set_label("share of draws that are determinate", **panels.PLAIN)
        bar.ax.tick_params(labelsize=7.5, length=2)
    panels.tidy(ax)
    ax.spines[:].set_visible(True)
    ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    for name, set_label in ((across, ax.set_xlabel), (up, ax.set_ylabel)):
        set_label(wrap(outcomes.attrs.get(f"{name}_label", name), 3.5), **panels.PLAIN)
    panels.add_legend(figure, handles, "Determinate: the Blanchard-Kahn conditions hold")
    for legend in figure.legends:
        for patch in legend.get_patches():  # or the white one could not be seen
            patch.set_linewidth(0.5)
    return figure


def _swept_dims(result: xr.DataArray, own: tuple[str, ...], count: int) -> list[str]:
    """The `count` dimensions of the grid: all but the result's `own`, and those of draws."""
    swept = [str(dim) for dim in result.dims if dim not in own + DRAW_DIMS]
    if len(swept) != count or any(result[dim].dtype.kind not in "fiu" for dim in swept):
        needed = "one parameter" if count == 1 else "two parameters"
        found = f"the dimensions {', '.join(swept)}" if swept else "none"
        raise ArgumentError(
            f"This plot needs a grid over {needed}, and this result has {found}. "
            "Change the grid, or select from the result."
        )
    return swept


def _edges(centres: np.ndarray) -> np.ndarray:
    """The borders of the cells around these grid points."""
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])


def _draw_cells(ax: Axes, x: np.ndarray, y: np.ndarray, inside: np.ndarray, **look: Any) -> Artist:
    """Shade the cells `inside`, as one patch with a rectangle for each run of them in a column."""
    column, row = np.nonzero(np.diff(inside, axis=1, prepend=False, append=False))
    column, start, end = column[::2], row[::2], row[1::2]
    corners = [(column, start), (column + 1, start), (column + 1, end), (column, end)]
    polygons = np.array([[x[i], y[j]] for i, j in corners]).transpose(2, 0, 1)
    outline = Path.make_compound_path_from_polys(polygons)
    return ax.add_artist(PathPatch(outline, lw=0, edgecolor=GREY, **look))
