"""Panels with time along the horizontal axis, and the observed data in them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge.charts.chart import Axis, Pen
from pymc_dsge.charts.layout import Grid, titled_grid
from pymc_dsge.common.aliases import Data
from pymc_dsge.common.arrays import Floats
from pymc_dsge.data import observation_matrix
from pymc_dsge.errors import DataError
from pymc_dsge.outputs.conditioning import time_index

DATA_PEN = Pen("black", 0.8)

_PANEL = (2.9, 1.25)
_FEW_YEARS = 4  # over a shorter span, the ticks show months too


class TimeAxis(NamedTuple):
    x: Floats  # fractional years if `dated`, and otherwise the periods' numbers
    dated: bool

    @property
    def axis(self) -> Axis:
        short = self.dated and np.ptp(self.x) < _FEW_YEARS
        return Axis("months" if short else "whole", margin=0)


class Observed(NamedTuple):
    x: Floats
    values: Floats


def time_axis(time: xr.DataArray | pd.Index) -> TimeAxis:
    index = pd.Index(np.atleast_1d(np.asarray(time)))
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return TimeAxis(index.to_numpy(dtype=float), dated=False)
    months = index.month - 1 + (index.day - 1) / index.days_in_month
    return TimeAxis(np.asarray(index.year + months / 12), dated=True)


def series_grid(titles: list[str]) -> Grid:
    """With a wide panel for each title."""
    columns = min(len(titles), 2) if len(titles) <= 8 else 3
    return titled_grid(titles, panel=_PANEL, columns=columns)


def check_dates(data: Data | None, time: TimeAxis) -> None:
    """Raise unless the data can share a time axis with a result."""
    if data is not None and time_axis(time_index(data, 1)).dated != time.dated:
        raise DataError(
            "Only one of the result and the data has dates. Pass the data that the result was "
            "computed from."
        )


def observed_series(data: Data | None, name: str, result: xr.Dataset) -> Observed | None:
    """The column `name` in the units of `result`, or None if the data have no values for it."""
    if data is None:
        return None
    if hasattr(data, "to_frame"):
        data = data.to_frame()
    if not hasattr(data, "keys"):
        raise DataError(f"The data must be a DataFrame, not {type(data).__name__}.")
    if name not in data or np.isnan(np.array(data[name], float)).all():
        return None
    values = observation_matrix(data, [name])[:, 0]
    if result.attrs.get("logs"):
        values = np.log(np.where(values > 0, values, np.nan))
    return Observed(time_axis(time_index(data, len(values))).x, values)
