"""Lines with credible bands, and dates along an axis."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pymc_dsge.plots import panels

BANDS = {0.90: "#d3e0eb", 0.68: "#9dbad3"}
# The median, then the ends of each band.
LEVELS = np.array([0.5, *((1 + side * mass) / 2 for mass in BANDS for side in (-1, 1))])
DATA: dict[str, Any] = {"color": "black", "linewidth": 0.8, "label": "data"}

# Each differs from the others in grey too.
_COLOURS = (panels.INK, "#d55e00", "#009e73", "#7a4f9a", "#707070", "#b58900", "#3b8fc7")
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)))
MARKERS = "osD^v<>"
_FEW_YEARS = 4


def style(number: int) -> dict[str, Any]:
    """Of one among several lines in a panel."""
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def quantiles(draws: np.ndarray) -> np.ndarray:
    """At LEVELS, along the first axis; the draw itself if there is only one."""
    if len(draws) == 1:
        return draws
    if not np.isnan(draws).any():
        return np.quantile(draws, LEVELS, axis=0)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanquantile(draws, LEVELS, axis=0)


def draw_fan(ax: Axes, x: np.ndarray, levels: np.ndarray) -> list[Artist]:
    """A line with its bands, from `quantiles`. Returns the legend's entries."""
    bands: list[Artist] = []
    for (mass, colour), lower, upper in zip(
        BANDS.items(), levels[1::2], levels[2::2], strict=False
    ):
        options: dict[str, Any] = {"color": colour, "label": f"{mass:.0%} band"}
        if len(x) > 1:
            bands.append(ax.fill_between(x, lower, upper, lw=0, **options))
        else:
            bands.append(ax.vlines(x, lower, upper, lw=8, **options))
    marker = "o" if len(x) == 1 else ""
    line = ax.plot(x, levels[0], color=panels.INK, lw=1.2, marker=marker, label="median")
    return [*line, *reversed(bands)] if bands else []


def draw_overlay(ax: Axes, x: np.ndarray, levels: np.ndarray, number: int, label: str) -> Artist:
    """One of several lines, with its 90% band only."""
    look = style(number)
    if len(levels) > 1:
        ax.fill_between(x, levels[1], levels[2], color=look["color"], alpha=0.13, lw=0)
    marker = MARKERS[number % len(MARKERS)] if len(x) == 1 else ""
    return ax.plot(x, levels[0], lw=1.3, marker=marker, label=label, **look)[0]


def draw_zero(ax: Axes, x: np.ndarray) -> None:
    ax.plot(x[[0, -1]], [0, 0], color=panels.GREY, linewidth=0.6)


def time_values(time: Any) -> tuple[np.ndarray, bool]:
    """Positions along a time axis, and whether they are years."""
    index = pd.Index(np.atleast_1d(np.asarray(time)))
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return index.to_numpy(dtype=float), False
    return np.asarray(
        index.year + (index.month - 1 + (index.day - 1) / index.days_in_month) / 12
    ), True


def label_time(axes: Sequence[Axes], x: np.ndarray, dated: bool) -> None:
    for ax in axes:
        panels.tidy(ax, whole_x=True)
        ax.margins(x=0)
        if dated and np.ptp(x) < _FEW_YEARS:
            ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2.5, 5, 10]))
            ax.xaxis.set_major_formatter(FuncFormatter(_year_and_month))


def _year_and_month(year: float, _position: int) -> str:
    whole, month = divmod(int(12 * year + 1e-6), 12)
    return f"{whole}-{month + 1:02}"
