"""The result of an indirect inference test."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pymc_dsge.analysis.indirect.result import WaldTest
from pymc_dsge.analysis.indirect.wald import T_AT_5_PERCENT
from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots import curves, panels

_FILL = curves.BANDS[0.68]
_FARTHEST = 6.0


def plot_indirect_inference(test: WaldTest) -> Figure:
    """Plot each descriptor against its bounds, and the Wald statistic among the samples'.

    Over draws, the second panel shows the transformed t of each.
    """
    if not isinstance(test, WaldTest):
        raise ArgumentError("plot_indirect_inference takes what indirect_inference_test returns.")
    labels = [panels.wrap(str(name), 2.6) for name in test.table.index]
    height = max((panels.height_of(labels) + 0.04) * len(labels) + 0.2, 1.8)
    figure, ((left, right),) = panels.grid(
        panels.pyplot_figure,
        (1, 2),
        (2.5, height),
        left=max(panels.width_of(labels) - 0.4, 0),
        top=0.3,
    )
    box = right.get_position()
    kept = min(2.2 / height, 1) * box.height
    right.set_position((box.x0, box.y1 - kept, box.width, kept))
    handles = _draw_descriptors(left, test, labels) + _draw_statistic(right, test)
    panels.add_legend(figure, handles, test.verdict)
    return figure


def _draw_descriptors(ax: Axes, test: WaldTest, labels: list[str]) -> list[Artist]:
    table, rows = test.table, np.arange(len(labels))
    place = (
        (2 * table["data"] - table["lower"] - table["upper"]) / (table["upper"] - table["lower"])
    ).to_numpy()
    panels.tidy(ax)
    panels.set_title(ax, "the data's descriptors, in half-widths\nof the samples' interval")
    handles: list[Artist] = [
        ax.axvspan(-1, 1, color=curves.BANDS[0.90], lw=0, label="95% of samples")
    ]
    inside, near = table["inside"].to_numpy(), abs(place) <= _FARTHEST
    handles += ax.plot(place[inside], rows[inside], "o", color=panels.INK, markersize=4, label="in")
    handles += ax.plot(place[~inside & near], rows[~inside & near], "x", color="black", label="out")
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


def _draw_statistic(ax: Axes, test: WaldTest) -> list[Artist]:
    panels.tidy(ax)
    ax.yaxis.set_visible(False)
    ax.spines["left"].set_visible(False)
    limit: dict[str, Any] = {
        "color": panels.GREY,
        "linestyle": "--",
        "linewidth": 1.1,
        "label": "5% critical value",
    }
    if np.ndim(test.wald):
        panels.set_title(ax, "transformed t of each draw")
        ax.hist(test.t_stat.values[np.isfinite(test.t_stat.values)], 25, color=_FILL)
        return [ax.axvline(T_AT_5_PERCENT, **limit)]
    panels.set_title(ax, "Wald statistic of each sample")
    values = test.simulated_wald.values
    ax.hist(values, 40, color=_FILL)
    if test.wald > 3 * values.max():  # it would squeeze the histogram into a line
        ax.text(
            1,
            0.9,
            f"data: {test.wald:,.0f} \N{RIGHTWARDS ARROW}",
            transform=ax.transAxes,
            ha="right",
            fontsize=9,
        )
        return [ax.axvline(test.critical_value, **limit)]
    return [
        ax.axvline(test.critical_value, **limit),
        ax.axvline(test.wald, color="black", label="data"),
    ]
