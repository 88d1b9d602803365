"""Dot plots: panels side by side, with one row for each name."""

from collections.abc import Sequence

import numpy as np

from pymc_dsge.charts.chart import INK, Axis, Chart, Line, Mark, Panel, Pen, Rows, Segments, upright
from pymc_dsge.charts.fans import Fan
from pymc_dsge.charts.layout import Grid, height_of, width_of, wrap

_LABEL_WIDTH = 2.2


def row_chart(
    names: Sequence[str],
    titles: Sequence[str],
    contents: Sequence[tuple[Sequence[Mark], Axis]],
    legend: Sequence[Mark],
    caption: str,
) -> Chart:
    """Each panel has a title, and marks along an axis. The names label the rows of the first."""
    labels = [wrap(name, _LABEL_WIDTH) for name in names]
    headings = [wrap(title, 1.9) for title in titles]
    grid = Grid(
        (1, len(titles)),
        (1.7, (height_of(labels) + 0.06) * len(names) + 0.2),
        left=max(width_of(labels) - 0.4, 0),
        top=height_of(headings),
        titles=headings,
    )
    panels = [
        Panel(marks, axis, Rows([""] * len(names) if number else labels))
        for number, (marks, axis) in enumerate(contents)
    ]
    return Chart(grid, panels, legend, caption)


def interval_marks(fan: Fan, label: str) -> list[Mark]:
    """Each row's bands, the widest first, and then its median as a dot."""
    rows = np.arange(len(fan.median))
    bands: list[Mark] = [
        Segments(upright(rows, band.lower, band.upper)[..., ::-1], Pen(band.color, 6), band.label)
        for band in fan.bands
    ]
    return [*bands, Line(fan.median, rows, Pen(INK, 0), label, "o", 4)]
