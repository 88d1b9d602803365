"""How much the data can say about each parameter."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pymc_dsge.charts.chart import Axis
from pymc_dsge.charts.fans import Fan, fan_legend
from pymc_dsge.charts.rows import interval_marks, row_chart
from pymc_dsge.charts.selection import field, names_along, with_dims
from pymc_dsge.plots.drawing import draw

# The panels, by their titles. The last two show shares, from 0 to 1.
_STRENGTH = "absolute value over standard error"
_SD_RATIO = "expected posterior sd over prior sd"
_OVERLAP = "overlap of prior and posterior"


def plot_identification(
    strength: xr.Dataset | None = None, overlap: xr.DataArray | None = None
) -> Figure:
    """Plot the strength of each parameter's identification, the weakest first.

    Each parameter has a row. ``strength`` gives two panels: the parameter's absolute value over
    its standard error, on a log scale, and the expected ratio of its posterior to its prior
    standard deviation, if it has a prior. ``overlap`` gives one more. In the last two, a value near
    1 means that the data add little to the prior. Over draws, each dot is the median, inside the
    central 68% and 90% bands.

    Parameters
    ----------
    strength : xarray.Dataset, optional
        What `identification_strength` returns, with the coordinate ``parameter``. Any other
        dimension of the plotted arrays must be ``chain``, ``draw`` or ``sample``.
    overlap : xarray.DataArray, optional
        What `prior_posterior_overlap` returns, by ``parameter``. If it is the only argument, it
        may come first.

    Returns
    -------
    matplotlib.figure.Figure
        One to three panels. A parameter with an infinite standard error is marked "not identified".

    See Also
    --------
    identification : Whether the parameters are locally identified at all.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> solution = dsge.load_model("textbook_nk").solve()
    >>> strength = dsge.identification_strength(solution, 156, samples=200, progressbar=False)
    >>> figure = dsge.plot_identification(strength)
    >>> figure.axes[0].get_yticklabels()[0].get_text()  # the weakest
    'phi_y'
    """
    if isinstance(strength, xr.DataArray) and overlap is None:
        strength, overlap = None, strength
    columns = _columns(strength, overlap)
    fans = {title: Fan.of_draws(x.values.reshape(-1, x.shape[-1])) for title, x in columns.items()}
    if strength is None:
        ranked_by, order = _OVERLAP, np.argsort(-fans[_OVERLAP].median, kind="stable")
    else:
        ranked_by, order = _STRENGTH, np.argsort(fans[_STRENGTH].median, kind="stable")
    names = np.array(names_along(columns[ranked_by], "parameter"))[order].tolist()
    contents = [
        (interval_marks(fan.select(order), "median"), _axis(title, fan))
        for title, fan in fans.items()
    ]
    legend = max((fan_legend(marks) for marks, _ in contents), key=len)
    caption = "" if strength is None else f"Standard errors for {strength.attrs['periods']} periods"
    figure = draw(row_chart(names, list(columns), contents, legend, caption))
    if strength is not None:
        _mark_unidentified(figure.axes[0], strength["std_error"], order)
    return figure


def _axis(title: str, fan: Fan) -> Axis:
    if title != _STRENGTH:
        return Axis(limits=(0, 1.03), ticks={0: "0", 0.5: "0.5", 1: "1"})
    return Axis("log" if (fan.median > 0).any() else "linear")


def _columns(strength: xr.Dataset | None, overlap: xr.DataArray | None) -> dict[str, xr.DataArray]:
    """The values of each panel, by its title, all for the parameters of the first."""
    columns, dims = {}, ("parameter",)
    if strength is not None or overlap is None:
        source = "identification_strength"
        columns[_STRENGTH] = with_dims(field(strength, "strength", source), dims, source)
        ratio = with_dims(field(strength, "posterior_to_prior", source), dims, source)
        if ratio.notnull().any():
            columns[_SD_RATIO] = ratio
    if overlap is not None:
        columns[_OVERLAP] = with_dims(overlap, dims, "prior_posterior_overlap")
    aligned = xr.align(*columns.values(), join="left", exclude=("chain", "draw"))
    return dict(zip(columns, aligned, strict=True))


def _mark_unidentified(ax: Axes, std_error: xr.DataArray, order: np.ndarray) -> None:
    unidentified = np.isinf(std_error.values).reshape(-1, len(order)).all(axis=0)
    in_row = ax.get_yaxis_transform()
    for row in np.flatnonzero(unidentified[order]).tolist():
        ax.text(0.03, row, "not identified", transform=in_row, va="center", fontsize=8)
