"""Levels as a model sees them: real, per head, in growth rates or in deviations."""

from typing import Any

import numpy as np
import pandas as pd

from pymc_dsge.data.hp_filter import hp_cycles, read_smoothing
from pymc_dsge.data.preparation.series import beside, by_column, per_year, positive, title
from pymc_dsge.errors import DataError


@by_column
def deflate(series: pd.Series, prices: Any) -> pd.Series:
    """A nominal series at the prices of the period in which the index `prices` is 100."""
    return 100 * _divide(series, prices, "A price index")


@by_column
def per_head(series: pd.Series, population: Any) -> pd.Series:
    """A series divided by the population in the same period."""
    return _divide(series, population, "A population")


def _divide(series: pd.Series, divisor: Any, kind: str) -> pd.Series:
    divisor = positive(beside(series, divisor), kind)
    return series / divisor.reindex(series.index)


@by_column
def log_diff(series: pd.Series, *, scale: float = 100) -> pd.Series:
    """Growth over the period before: in percent, or with `scale=1` as a fraction."""
    return scale * log(series).diff()


def log(series: pd.Series) -> pd.Series:
    return np.log(positive(series, "A logarithm"))


@by_column
def hp_cycle(series: pd.Series, hp: float | None = None) -> pd.Series:
    """The series less its Hodrick-Prescott trend. Gaps stay gaps, and give the trend no weight.

    `hp` is by default 1600 for quarters, and scaled by the fourth power of the frequency for months
    and years (Ravn and Uhlig 2002). Take logs first.
    """
    smoothing = read_smoothing(1600 * (per_year(series) / 4) ** 4 if hp is None else hp)
    if series.count() < 3:
        raise DataError(f"{title(series)} has fewer than the 3 values that the HP filter needs.")
    return pd.Series(hp_cycles(series.to_numpy()[None, :, None], smoothing).ravel(), series.index)


@by_column
def demean(series: pd.Series) -> pd.Series:
    """The series less the mean of its observations. Cut it to the sample first."""
    return series - series.mean()
