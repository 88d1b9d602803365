"""The limits and the ticks of a panel's axes, for SVG."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pymc_dsge.charts.chart import (
    Area,
    Axis,
    Bars,
    Line,
    Mark,
    Panel,
    Rows,
    Rule,
    Scale,
    Segments,
    tick_label,
)
from pymc_dsge.common.arrays import Floats

_MOST_INTERVALS = 4
_FAR = 1e4  # in points. A browser may draw nothing of a path that goes much further.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ruler:
    """Lays the values from `start` to `end` along `length` points.

    On a log scale those two are logarithms, to base 10.
    """

    start: float
    end: float
    length: float
    scale: Scale = "linear"
    given_ticks: Mapping[float, str] | None = None

    def __call__(self, values: ArrayLike) -> Floats:
        """NaN for a value that has no place."""
        shares = (_scaled(values, self.scale) - self.start) / (self.end - self.start)
        return (self.length * shares).clip(-_FAR, _FAR)

    @cached_property
    def ticks(self) -> dict[float, str]:
        """Their labels, by place."""
        ticks = self.given_ticks
        if ticks is None:
            low, high = sorted((self.start, self.end))
            values = _round_values(low, high, self.scale)
            ticks = {value: tick_label(value, self.scale) for value in values}
        return dict(zip(self(list(ticks)).tolist(), ticks.values(), strict=True))


def rulers_of(panel: Panel, width: float, height: float) -> tuple[Ruler, Ruler]:
    """From the left, and from the top."""
    points = np.vstack([np.empty((0, 2)), *map(_points, panel.marks)])
    x = Ruler(*_limits(panel.x, points[:, 0]), width, panel.x.scale, panel.x.ticks)
    if isinstance(panel.y, Rows):
        bottom, top = panel.y.limits
        names: dict[float, str] = dict(enumerate(panel.y.names))
        return x, Ruler(top, bottom, height, given_ticks=names)
    bottom, top = _limits(panel.y, points[:, 1])
    return x, Ruler(top, bottom, height, panel.y.scale, panel.y.ticks)


def _points(mark: Mark) -> Floats:
    match mark:
        case Line(x, y):
            return np.column_stack([x, y])
        case Rule(x):
            return np.array([[x, np.nan]])
        case Area(x, lower, upper):
            return np.column_stack([[*x, *x], [*lower, *upper]])
        case Segments(points) | Bars(points):
            return points.reshape(-1, 2)


def _scaled(values: ArrayLike, scale: Scale) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.log10(values) if scale == "log" else np.asarray(values, float)
    return np.where(np.isfinite(scaled), scaled, np.nan)


def _limits(axis: Axis, values: Floats) -> tuple[float, float]:
    values = _scaled(axis.limits or values, axis.scale)
    values = values[~np.isnan(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    room = 0.0 if axis.limits else axis.margin * (high - low)
    if high - low <= 1e-13 * abs(high):  # a constant, but for rounding
        room = 0.055 * abs(high) or 0.055
    return low - room, high + room


def _round_values(low: float, high: float, scale: Scale) -> list[float]:
    """The multiples of the smallest round step that leaves few. Two at least, if they may be."""
    smallest = {"linear": 0.0, "whole": 1.0, "log": 1.0, "months": 0.25}[scale]
    factors = (1, 2.5, 5) if scale == "months" else (1, 2, 5)
    intervals = _MOST_INTERVALS - (scale == "months")
    values: list[float] = []
    for step in _steps_downward(high - low, factors):
        too_fine = step * intervals < (high - low) * (1 - _ROUNDING)
        if step < smallest or (too_fine and len(values) >= 2):
            break
        first, last = math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING)
        values = [step * multiple for multiple in range(first, last + 1)]
    return [10.0**value for value in values] if scale == "log" else values


def _steps_downward(span: float, factors: tuple[float, ...]) -> Iterator[float]:
    for exponent in itertools.count(max(math.ceil(math.log10(span)), 0), -1):
        yield from (factor * 10.0**exponent for factor in reversed(factors))
