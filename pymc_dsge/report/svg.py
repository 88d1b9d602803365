"""Write a `Chart` as SVG. Lengths are in points, from the top left corner.

The browser sets the text, so it is sharp, small, and right in any script.
"""

import html
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from pymc_dsge.charts import layout
from pymc_dsge.charts.chart import FAINT, GUIDE_WIDTH, Axis, Chart, Mark, Panel, Pen, Rows
from pymc_dsge.charts.layout import FONT_SIZE, TICK_FONT_SIZE, TICK_LENGTH, TICK_PAD, Box, Footer
from pymc_dsge.report.svg_marks import (
    definitions,
    mark_element,
    path_element,
    sample_of,
    under_lines,
)
from pymc_dsge.report.svg_scales import Ruler, rulers_of

_INCH = 72
_FONTS = "'DejaVu Sans', 'Bitstream Vera Sans', Verdana, sans-serif"
_SPINE = Pen("black", 0.8)
# As multiples of the font's size: between two lines, and from a line's middle to its base.
_LEADING, _MIDDLE = 1.2, 0.35
_SAMPLE_WIDTH, _SAMPLE_HEIGHT, _SAMPLE_PAD, _BETWEEN_COLUMNS = 18, 6.3, 7, 11


def svg_of(chart: Chart) -> str:
    grid = chart.grid
    footer = layout.footer(grid.width, [mark.label for mark in chart.legend], chart.caption)
    width, height = _INCH * grid.width, _INCH * (grid.height + footer.overflow)
    parts = [definitions([mark for panel in chart.panels for mark in panel.marks])]
    left = 0.0  # of the picture, which grows where long ticks would be cut into other numbers
    for number, panel in enumerate(chart.panels):
        box = Box(*(_INCH * length for length in grid.box(number)))
        x, y = rulers_of(panel, box.width, box.height)
        parts += _panel(panel, grid, number, x, y)
        if isinstance(panel.y, Axis) and panel.y.visible:
            row_label = _INCH * layout.height_of(grid.row_labels) + 6 if grid.row_labels else 0
            left = min(left, box.left - _width_of_ticks(y) - row_label)
    if grid.heading:
        size = layout.HEADING_FONT_SIZE
        last_line = 0.1 * _INCH + size * (0.8 + _LEADING * grid.heading.count("\n"))
        parts.append(_text(grid.heading, width / 2, last_line, size=size))
    parts.append(_text(footer.caption, width / 2, height - _INCH * (footer.legend_height + 0.03)))
    parts += _legend(chart.legend, footer, width, height)
    width -= left
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1f}pt" height="{height:.1f}pt" '
        f'viewBox="{left:.1f} 0 {width:.1f} {height:.1f}" font-family="{_FONTS}" '
        f'stroke-linejoin="round"><rect x="{left:.1f}" width="100%" height="100%" fill="white"/>'
        f"{''.join(parts)}</svg>"
    )


def _panel(panel: Panel, grid: layout.Grid, number: int, x: Ruler, y: Ruler) -> Iterator[str]:
    left, top, width, height = (_INCH * length for length in grid.box(number))
    yield f'<g transform="translate({left:.2f} {top:.2f})">'
    yield f'<svg width="{width:.2f}" height="{height:.2f}">'  # which cuts off what lies outside
    if isinstance(panel.y, Rows):
        guides = [np.array([[0, row], [width, row]]) for row in y.ticks]
        yield path_element(guides, Pen(FAINT, GUIDE_WIDTH))
    yield from (mark_element(mark, x, y) for mark in under_lines(panel.marks))
    yield "</svg>"
    yield from _x_axis(x, height)
    if isinstance(panel.y, Rows):
        yield from _y_axis(y, FONT_SIZE)
    elif panel.y.visible:
        yield from _y_axis(y, TICK_FONT_SIZE)
    if number < len(grid.titles):
        yield _text(grid.titles[number], width / 2, -layout.TITLE_PAD)
    row, column = divmod(number, grid.shape[1])
    if column == 0 and row < len(grid.row_labels):
        label = _text(grid.row_labels[row], -height / 2, -_width_of_ticks(y) - 6)
        yield f'<g transform="rotate(-90)">{label}</g>'
    yield "</g>"


def _width_of_ticks(y: Ruler) -> float:
    """With their labels."""
    return TICK_LENGTH + TICK_PAD + TICK_FONT_SIZE * max(map(_ems, y.ticks.values()), default=0)


def _x_axis(x: Ruler, height: float) -> Iterator[str]:
    ticks = [np.array([[place, height], [place, height + TICK_LENGTH]]) for place in x.ticks]
    yield path_element([np.array([[0, height], [x.length, height]]), *ticks], _SPINE)
    base = height + TICK_LENGTH + TICK_PAD + 0.8 * TICK_FONT_SIZE
    labels = list(x.ticks.items())
    while x.given_ticks is None and _overlap(labels):
        labels = labels[::2]
    for place, label in labels:
        yield _text(label, place, base, size=TICK_FONT_SIZE)


def _overlap(ticks: Sequence[tuple[float, str]]) -> bool:
    """Whether the labels of any two neighbours would run into each other."""
    return any(
        right - left < TICK_FONT_SIZE * (_ems(f"{first} {second} ") / 2)
        for (left, first), (right, second) in itertools.pairwise(ticks)
    )


def _y_axis(y: Ruler, size: float) -> Iterator[str]:
    labels = {place: label for place, label in y.ticks.items() if label}
    ticks = [np.array([[-TICK_LENGTH, place], [0, place]]) for place in labels]
    yield path_element([np.array([[0, 0], [0, y.length]]), *ticks], _SPINE)
    for place, label in labels.items():
        yield _text(label, -TICK_LENGTH - TICK_PAD, _centred(label, place, size), "end", size)


def _legend(marks: Sequence[Mark], footer: Footer, width: float, height: float) -> Iterator[str]:
    """Column by column, in the middle of the bottom edge."""
    if not marks:
        return
    columns = [x.tolist() for x in np.array_split(np.arange(len(marks)), footer.columns)]
    widths = [
        _SAMPLE_WIDTH + _SAMPLE_PAD + FONT_SIZE * max(_ems(footer.labels[i]) for i in column)
        for column in columns
    ]
    left = (width - sum(widths) - _BETWEEN_COLUMNS * (len(widths) - 1)) / 2
    for column, column_width in zip(columns, widths, strict=True):
        top = height - _INCH * (footer.legend_height - 0.1)
        for i in column:
            label = footer.labels[i]
            room = _INCH * (layout.LEGEND_ROW + layout.LINE_HEIGHT * label.count("\n"))
            middle, top = top + room / 2, top + room
            box = Box(left, middle - _SAMPLE_HEIGHT / 2, _SAMPLE_WIDTH, _SAMPLE_HEIGHT)
            yield sample_of(marks[i], box)
            start = left + _SAMPLE_WIDTH + _SAMPLE_PAD
            yield _text(label, start, _centred(label, middle, FONT_SIZE), "start")
        left += column_width + _BETWEEN_COLUMNS


def _text(text: str, x: float, y: float, anchor: str = "middle", size: float = FONT_SIZE) -> str:
    """The last line stands on y."""
    lines = text.splitlines()
    return "".join(
        f'<text x="{x:.2f}" y="{y - (len(lines) - number) * _LEADING * size:.2f}" '
        f'font-size="{size}" text-anchor="{anchor}">{html.escape(line)}</text>'
        for number, line in enumerate(lines, 1)
    )


def _centred(text: str, middle: float, size: float) -> float:
    """Where the last line stands."""
    return middle + size * (_MIDDLE + _LEADING * text.count("\n") / 2)


def _ems(text: str) -> float:
    """About the width of the longest line, as a multiple of the font's size."""
    return max(math.fsum(map(_letter_width, line)) for line in text.split("\n"))


def _letter_width(letter: str) -> float:
    if layout.is_wide(letter) or letter in "mwMW%":
        return 1.0
    if letter in "+\N{MINUS SIGN}":
        return 0.85
    if letter in "fijlrtIJ .,:;'()[]-":
        return 0.38
    return 0.72 if letter.isupper() else 0.63
