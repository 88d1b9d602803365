"""The styles of several lines in one panel."""

import numpy as np

from pymc_dsge.charts.chart import GREY, GUIDE_WIDTH, INK, Line, Pen

# The lines can be told apart in greyscale too.
_COLOURS = (INK, "#d55e00", "#009e73", "#7a4f9a", "#707070", "#b58900", "#3b8fc7")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2))
_MARKERS = "osD^v<>"


def pen(number: int, width: float) -> Pen:
    return Pen(_COLOURS[number % len(_COLOURS)], width, _DASHES[number % len(_DASHES)])


def marker(number: int) -> str:
    return _MARKERS[number % len(_MARKERS)]


def zero_line(x: np.ndarray) -> Line:
    return Line(x[[0, -1]], np.zeros(2), Pen(GREY, GUIDE_WIDTH))
