"""Stacked bars: the variance decomposition and the historical shock decomposition."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from pymc_dsge.charts import timeline
from pymc_dsge.charts.chart import (
    Axis,
    Bars,
    Chart,
    Line,
    Panel,
    Pen,
)
from pymc_dsge.charts.layout import titled_grid
from pymc_dsge.charts.selection import choose_variables, labels_along, stack_draws, with_dims
from pymc_dsge.common.arguments import Names
from pymc_dsge.common.arrays import Floats
from pymc_dsge.outputs.smoothing import INITIAL

# So that they can be told apart in greyscale, dark and light fills alternate, and most are hatched.
_FILLS = ("#17456b", "#f2d58a", "#c9622b", "#a9cfe8", "#2a8a68", "#e9c3da", "#7a4f9a")
_HATCHES = ("", "", "", "////", "\\\\\\\\", "....", "xxxx", "---", "|||", "++", "oo")
_INITIAL_FILL = "#dedede"
_WIDE_PANEL = (6.4, 1.35)
_MOST_TICKS = 8


class _Mean(NamedTuple):
    values: Floats
    draws: int

    def caption(self, subject: str) -> str:
        return f"{subject}; mean of {self.draws:,} draws" if self.draws > 1 else subject


def fevd_chart(fevd: xr.DataArray, variables: Names = None) -> Chart:
    fevd = with_dims(fevd, ("variable", "shock", "horizon"), "Solution.fevd")
    fevd = fevd.sel(variable=choose_variables(fevd, variables))
    shares = _mean_over_draws(fevd)
    x = np.arange(fevd.sizes["horizon"])
    labels = ["\N{INFINITY}" if np.isinf(h) else f"{h:g}" for h in fevd["horizon"].values]
    step = math.ceil(len(x) / _MOST_TICKS)
    horizons = Axis(limits=(-0.6, len(x) - 0.4), ticks={i: labels[i] for i in x[::-step].tolist()})
    percent = Axis(limits=(0, 100), ticks={0: "0", 50: "50", 100: "100"})
    panels = [
        Panel(_stack(x, parts, labels_along(fevd, "shock"), 0.8), horizons, percent)
        for parts in 100 * shares.values
    ]
    caption = shares.caption("Percent of the forecast error variance, by horizon")
    return Chart(titled_grid(labels_along(fevd, "variable")), panels, panels[0].marks, caption)


def decomposition_chart(parts: xr.DataArray, variables: Names = None) -> Chart:
    parts = with_dims(parts, ("variable", "shock", "time"), "Solution.historical_decomposition")
    parts = parts.sel(variable=choose_variables(parts, variables))
    mean = _mean_over_draws(parts)
    grid = titled_grid(labels_along(parts, "variable"), panel=_WIDE_PANEL, columns=1)
    time, panels = timeline.time_axis(parts["time"]), []
    for values in mean.values:
        total = Line(time.x, values.sum(axis=0), Pen("black", 0.9), "sum")
        bars = _stack(time.x, values, labels_along(parts, "shock"), 1.0)
        panels.append(Panel([*bars, total], time.axis))
    caption = mean.caption("Contributions to the deviation from steady state and trend")
    return Chart(grid, panels, panels[0].marks, caption)


def _mean_over_draws(result: xr.DataArray) -> _Mean:
    """Of the draws that have a value; zero where none has."""
    draws = stack_draws(result, 3)
    counts = np.isfinite(draws).sum(axis=0)
    return _Mean(np.nansum(draws, axis=0) / np.maximum(counts, 1), len(draws))


def _stack(x: np.ndarray, parts: np.ndarray, names: list[str], width: float) -> list[Bars]:
    """Stack positive parts upward and negative ones downward."""
    half = width / 2 * (np.median(np.diff(x)) if len(x) > 1 else 1)
    sides = x[:, None] + half * np.array([-1, 1, 1, -1])
    above, below, stack = np.zeros(len(x)), np.zeros(len(x)), []
    for number, (name, part) in enumerate(zip(names, parts, strict=True)):
        base = np.where(part >= 0, above, below)
        above, below = above + part.clip(min=0), below + part.clip(max=0)
        heights = base[:, None] + part[:, None] * np.array([0, 0, 1, 1])
        stack.append(_bars(np.stack([sides, heights], axis=-1), number, name))
    return stack


def _bars(corners: Floats, number: int, name: str) -> Bars:
    if name == INITIAL:
        return Bars(corners, _INITIAL_FILL, label=name)
    fill, hatch = number % len(_FILLS), _HATCHES[number % len(_HATCHES)]
    is_light = fill % 2 == 1
    return Bars(corners, _FILLS[fill], hatch, "#404040" if is_light else "white", name)
