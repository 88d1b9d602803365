"""Draw a `Chart` on a Matplotlib figure."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from pymc_dsge.charts.chart import (
    FAINT,
    GUIDE_WIDTH,
    HATCH_WIDTH,
    Area,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Rows,
    Rule,
    Segments,
)
from pymc_dsge.plots import panels


def draw(chart: Chart) -> Figure:
    """Each mark in the chart's legend must be in one of its panels."""
    figure, axes = panels.new_figure(chart.grid, len(chart.panels))
    artists: dict[Mark, Artist] = {}
    for ax, panel in zip(axes, chart.panels, strict=True):
        panels.tidy(ax, panel.x.scale)
        artists |= {mark: _draw_mark(ax, mark) for mark in panel.marks}
        _set_axes(ax, panel)
    panels.add_legend(figure, [artists[mark] for mark in chart.legend], chart.caption)
    return figure


def _draw_mark(ax: Axes, mark: Mark) -> Artist:
    label = mark.label or None
    match mark:
        case Line(x, y, pen):
            look = panels.stroke(pen)
            look.update(marker=mark.marker, markersize=mark.marker_size)
            (line,) = ax.plot(x, y, label=label, **look)
            return line
        case Rule(x, pen):
            return ax.axvline(x, label=label, **panels.stroke(pen))
        case Segments(ends, pen):
            lines = ax.add_collection(LineCollection(list(ends), label=label, **panels.stroke(pen)))
            ax.autoscale_view()
            return lines
        case Area(x, lower, upper, color, alpha):
            return ax.fill_between(x, lower, upper, color=color, alpha=alpha, lw=0, label=label)
        case Bars():
            return _draw_bars(ax, mark)


def _draw_bars(ax: Axes, bars: Bars) -> Artist:
    """As one patch, since `ax.bar` is far slower."""
    patch = PathPatch(
        Path.make_compound_path_from_polys(bars.corners),
        label=bars.label,
        linewidth=0,
        facecolor=bars.color,
        edgecolor=bars.hatch_color,
        hatch=bars.hatch,
        hatch_linewidth=HATCH_WIDTH,
    )
    ax.update_datalim(bars.corners.reshape(-1, 2))
    ax.autoscale_view()
    return ax.add_artist(patch)


def _set_axes(ax: Axes, panel: Panel) -> None:
    x, y = panel.x, panel.y
    if x.ticks is not None:
        ax.set_xticks(list(x.ticks), list(x.ticks.values()))
    ax.margins(x=x.margin)
    if x.limits:
        ax.set_xlim(x.limits)
    if isinstance(y, Rows):
        _draw_rows(ax, y)
    elif not y.visible:
        panels.hide_y_axis(ax)
    elif y.ticks is not None:
        ax.set_yticks(list(y.ticks), list(y.ticks.values()))
    if y.limits:
        ax.set_ylim(y.limits)


def _draw_rows(ax: Axes, rows: Rows) -> None:
    places, across = np.arange(len(rows.names)), ax.get_yaxis_transform()
    ax.hlines(places, 0, 1, transform=across, color=FAINT, lw=GUIDE_WIDTH, zorder=0)
    if any(rows.names):
        ax.set_yticks(places, rows.names, **panels.PLAIN)
    else:
        ax.set_yticks([])
