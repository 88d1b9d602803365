"""The result of an indirect inference test."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pymc_dsge.analysis.indirect.result import WaldTest
from pymc_dsge.analysis.indirect.wald import T_AT_5_PERCENT
from pymc_dsge.charts.chart import GREY, INK
from pymc_dsge.charts.fans import BAND_COLOURS
from pymc_dsge.charts.layout import Grid, height_of, width_of, wrap
from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots import panels

_FILL = BAND_COLOURS[0.68]
_CRITICAL: dict[str, Any] = {
    "color": GREY,
    "linestyle": "--",
    "linewidth": 1.1,
    "label": "5% critical value",
}
_FARTHEST = 6.0  # in half-widths: a descriptor beyond is drawn as an arrow, with its distance


def plot_indirect_inference(test: WaldTest) -> Figure:
    """Plot an indirect inference test: each descriptor of the data, and the Wald statistic.

    The left panel has a row for each descriptor, such as a coefficient of the auxiliary VAR. The
    central 95% of the bootstrap samples is rescaled to the shaded interval from -1 to 1, and the
    data's value is a dot if it is inside and a cross if not. The right panel is a histogram of the
    samples' Wald statistics, with the 5% critical value and the data's statistic. For a test over
    parameter draws, it is a histogram of the draws' transformed t statistics instead.

    Parameters
    ----------
    test : WaldTest
        What `indirect_inference_test` returns, at one parameter point or over draws.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels, above the test's verdict.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> test = dsge.indirect_inference_test(model, None, data, random_seed=1, progressbar=False)
    >>> left, right = dsge.plot_indirect_inference(test).axes
    >>> len(left.get_yticklabels()), right.get_title()  # 9 VAR coefficients and 3 variances
    (12, 'Wald statistic of each sample')
    """
    if not isinstance(test, WaldTest):
        raise ArgumentError("plot_indirect_inference takes what indirect_inference_test returns.")
    labels = [wrap(str(name), 2.6) for name in test.table.index]
    height = max((height_of(labels) + 0.04) * len(labels) + 0.2, 1.8)
    grid = Grid((1, 2), (2.5, height), left=max(width_of(labels) - 0.4, 0), top=0.3)
    figure, (left, right) = panels.new_figure(grid, 2)
    box = right.get_position()  # the histogram stays at the top, and at most 2.2 inches high
    kept = min(2.2 / height, 1) * box.height
    right.set_position((box.x0, box.y1 - kept, box.width, kept))
    handles = _draw_descriptors(left, test, labels)
    panels.tidy(right)
    panels.hide_y_axis(right)
    if np.ndim(test.wald):
        handles += _draw_t_statistics(right, test)
    else:
        handles += _draw_wald_statistics(right, test)
    panels.add_legend(figure, handles, test.verdict)
    return figure


def _draw_descriptors(ax: Axes, test: WaldTest, labels: list[str]) -> list[Artist]:
    table, rows = test.table, np.arange(len(labels))
    width = table["upper"] - table["lower"]
    place = ((2 * table["data"] - table["lower"] - table["upper"]) / width).to_numpy()
    panels.tidy(ax)
    panels.set_title(ax, "the data's descriptors, in half-widths\nof the samples' 95% interval")
    handles: list[Artist] = [
        ax.axvspan(-1, 1, color=BAND_COLOURS[0.90], lw=0, label="95% of samples")
    ]
    inside, near = table["inside"].to_numpy(), abs(place) <= _FARTHEST
    outside = ~inside & near
    dot: dict[str, Any] = {"color": INK, "markersize": 4}
    handles += ax.plot(place[inside], rows[inside], "o", label="inside", **dot)
    handles += ax.plot(place[outside], rows[outside], "x", color="black", label="outside")
    for row in rows[~near].tolist():
        side = np.sign(place[row])
        ax.plot(side * _FARTHEST, row, ">" if side > 0 else "<", color="black", markersize=4)
        ax.text(
            side * (_FARTHEST - 0.4),
            row,
            f"{abs(place[row]):.0f}",
            ha="right" if side > 0 else "left",
            va="center",
            fontsize=7,
        )
    ax.set_yticks(rows, labels, **panels.PLAIN)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    return handles


def _draw_t_statistics(ax: Axes, test: WaldTest) -> list[Artist]:
    panels.set_title(ax, "transformed t of each draw")
    values = np.asarray(test.t_stat)
    ax.hist(values[np.isfinite(values)], 25, color=_FILL)
    return [ax.axvline(T_AT_5_PERCENT, **_CRITICAL)]


def _draw_wald_statistics(ax: Axes, test: WaldTest) -> list[Artist]:
    panels.set_title(ax, "Wald statistic of each sample")
    values, wald = test.simulated_wald.values, float(test.wald)
    ax.hist(values, 40, color=_FILL)
    critical = ax.axvline(float(test.critical_value), **_CRITICAL)
    if wald > 3 * values.max():  # a line so far out would squeeze the histogram
        text = f"data: {wald:,.0f} \N{RIGHTWARDS ARROW}"
        ax.text(1, 0.9, text, transform=ax.transAxes, ha="right", fontsize=9)
        return [critical]
    return [critical, ax.axvline(wald, color="black", label="data")]
