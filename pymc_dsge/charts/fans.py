"""A median with its credible bands: from draws or from a mixture, and drawn along a line."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from pymc_dsge.charts import curves
from pymc_dsge.charts.chart import (
    INK,
    Area,
    Line,
    Mark,
    Pen,
    Segments,
    upright,
)
from pymc_dsge.common.arrays import Floats

# The probability of each central band, the widest first, and its colour.
BAND_COLOURS = {0.90: "#d3e0eb", 0.68: "#9dbad3"}
# The quantiles that a fan needs: the median, then the lower and upper end of each band.
LEVELS = np.array([0.5, *((1 + side * mass) / 2 for mass in BAND_COLOURS for side in (-1, 1))])

_BISECTIONS = 24


class Band(NamedTuple):
    probability: float
    lower: Floats
    upper: Floats

    @property
    def color(self) -> str:
        return BAND_COLOURS[self.probability]

    @property
    def label(self) -> str:
        return f"{self.probability:.0%} band"


@dataclass(frozen=True, eq=False)
class Fan:
    """`quantiles` are at LEVELS along the first axis. A single draw has only its median."""

    quantiles: Floats

    @classmethod
    def of_draws(cls, draws: Floats) -> Self:
        """The draws are along the first axis. NaN is left out."""
        if len(draws) == 1:
            return cls(draws)
        if not np.isnan(draws).any():  # several times quicker
            return cls(np.quantile(draws, LEVELS, axis=0))
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return cls(np.nanquantile(draws, LEVELS, axis=0))

    @classmethod
    def of_normal_mixture(cls, means: Floats, stds: Floats) -> Self:
        """The components are along the first axis. Their distribution is inverted by bisection."""
        stds, quantiles = np.maximum(stds, 1e-300), []
        for level in LEVELS:
            low, high = (means - 3 * stds).min(axis=0), (means + 3 * stds).max(axis=0)
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                with np.errstate(over="ignore"):
                    too_low = ndtr((middle - means) / stds).mean(axis=0) < level
                low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
            quantiles.append((low + high) / 2)
        return cls(np.array(quantiles))

    @property
    def median(self) -> Floats:
        return self.quantiles[0]

    @property
    def bands(self) -> list[Band]:
        return list(map(Band, BAND_COLOURS, self.quantiles[1::2], self.quantiles[2::2]))

    def select(self, index: int | np.ndarray) -> "Fan":
        """The part at `index` along the median's first axis, such as that of one panel."""
        return Fan(self.quantiles[:, index])


def fan_marks(x: np.ndarray, fan: Fan) -> list[Mark]:
    """The bands, the widest first, and then the median."""
    marks: list[Mark] = []
    for band in fan.bands:
        if len(x) > 1:
            marks.append(Area(x, band.lower, band.upper, band.color, label=band.label))
        else:
            ends = upright(x, band.lower, band.upper)
            marks.append(Segments(ends, Pen(band.color, 8), band.label))
    return [*marks, Line(x, fan.median, Pen(INK, 1.2), "median", "o" if len(x) == 1 else "")]


def fan_legend(marks: list[Mark]) -> list[Mark]:
    """From the median outward. A lone line needs none."""
    return marks[::-1] if len(marks) > 1 else []


def overlay_marks(x: np.ndarray, fan: Fan, number: int, label: str) -> list[Mark]:
    """One of several medians in a panel, after its widest band only."""
    pen = curves.pen(number, 1.3)
    widest: list[Mark] = [
        Area(x, band.lower, band.upper, pen.color, 0.13) for band in fan.bands[:1]
    ]
    return [*widest, Line(x, fan.median, pen, label, curves.marker(number) if len(x) == 1 else "")]
