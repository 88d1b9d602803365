"""A chart: panels on a grid, with marks in them. Widths and sizes of marks are in points."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from pymc_dsge.charts.layout import Grid
from pymc_dsge.common.arrays import Floats

INK, GREY, FAINT = "#17456b", "#707070", "#ececec"
# The lengths of a line's pieces and of the gaps between them, as multiples of its width.
DASHED, DOTTED = (3.7, 1.6), (1, 1.65)
HATCH_WIDTH, GUIDE_WIDTH = 0.4, 0.6


@dataclass(frozen=True)
class Pen:
    color: str
    width: float
    dashes: tuple[float, ...] = ()
    alpha: float = 1.0


@dataclass(frozen=True, eq=False)
class Line:
    """NaN leaves a gap. `marker` is Matplotlib's name for any symbol at each point."""

    x: np.ndarray
    y: np.ndarray
    pen: Pen
    label: str = ""
    marker: str = ""
    marker_size: float = 6.0


@dataclass(frozen=True, eq=False)
class Rule:
    """A vertical line through the whole panel."""

    x: float
    pen: Pen
    label: str = ""


@dataclass(frozen=True, eq=False)
class Segments:
    ends: Floats  # (segment, its two ends, x and y)
    pen: Pen
    label: str = ""


@dataclass(frozen=True, eq=False)
class Area:
    """Between two curves."""

    x: np.ndarray
    lower: Floats
    upper: Floats
    color: str
    alpha: float = 1.0
    label: str = ""


@dataclass(frozen=True, eq=False)
class Bars:
    """`hatch` is in Matplotlib's notation."""

    corners: Floats  # (bar, its four corners, x and y)
    color: str
    hatch: str = ""
    hatch_color: str = "white"
    label: str = ""


Mark: TypeAlias = Line | Rule | Segments | Area | Bars
# "whole" has ticks at whole numbers only, and "months" labels fractional years as months.
Scale: TypeAlias = Literal["linear", "whole", "months", "log"]


@dataclass(frozen=True)
class Axis:
    """limits : by default those of the marks, and this `margin` of their range on each side.
    ticks : their labels by position. By default a few round numbers.
    """

    scale: Scale = "linear"
    limits: tuple[float, float] | None = None
    margin: float = 0.05
    ticks: Mapping[float, str] | None = None
    visible: bool = True


@dataclass(frozen=True)
class Rows:
    """In place of the y axis of a dot plot: rows 0, 1, ... from the top, each with a faint line."""

    names: Sequence[str]

    @property
    def limits(self) -> tuple[float, float]:
        return len(self.names) - 0.4, -0.6


@dataclass(frozen=True, eq=False)
class Panel:
    """Fills are drawn under lines, and each in their order."""

    marks: Sequence[Mark]
    x: Axis = field(default_factory=Axis)
    y: Axis | Rows = field(default_factory=Axis)


@dataclass(frozen=True, eq=False)
class Chart:
    """The panels are in reading order. `legend` has a mark for each of its entries."""

    grid: Grid
    panels: Sequence[Panel]
    legend: Sequence[Mark]
    caption: str = ""


def labelled(marks: Iterable[Mark]) -> list[Mark]:
    """One mark for each label: a legend."""
    return list({mark.label: mark for mark in marks if mark.label}.values())


def upright(x: np.ndarray, lower: Floats | float, upper: Floats | float) -> Floats:
    """The ends of vertical `Segments`."""
    x, lower, upper = np.broadcast_arrays(x, lower, upper)
    return np.array([[x, lower], [x, upper]], float).transpose(2, 0, 1)


def tick_label(value: float, scale: Scale) -> str:
    if scale == "months":
        year, month = divmod(int(12 * value + 1e-6), 12)
        return f"{year}-{month + 1:02}"
    short, label = f"{value:g}", f"{value:.12g}"  # six digits may not tell ticks apart
    if math.isclose(float(short), value, rel_tol=1e-12):
        label = min(short, label, key=len)
    return label.replace("-", "\N{MINUS SIGN}")
