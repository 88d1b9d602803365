"""Cut data to an estimation sample."""

from typing import TypeAlias

import pandas as pd

from pymc_dsge.data.periods import FORMS, parse_period
from pymc_dsge.data.reading import is_dated_by_values
from pymc_dsge.errors import ArgumentError

Bound: TypeAlias = str | int | pd.Period | None


def select_sample(data: pd.DataFrame, start: Bound = None, end: Bound = None) -> pd.DataFrame:
    """The rows from `start` to `end`, both included; None leaves that end as it is.

    The bounds are periods, or row numbers from 1 where the data have no dates. A year stands for
    its first period as `start` and for its last as `end`.
    """
    first = 0 if start is None else _position(data, start, "start")
    last = len(data) - 1 if end is None else _position(data, end, "end")
    if first > last:
        raise ArgumentError(
            f"The sample's start, {start}, is after its end, {end}. "
            "Give an earlier start or a later end."
        )
    return data.iloc[first : last + 1].copy()


def _position(data: pd.DataFrame, bound: Bound, side: str) -> int:
    index, text = data.index, str(bound).strip()
    is_row = text.isdecimal() and 1 <= int(text) <= len(index)
    if is_row and is_dated_by_values(data) and parse_period(text) is None:
        return int(text) - 1
    if not isinstance(index, pd.PeriodIndex):
        if not is_row:
            raise ArgumentError(
                f"The data have no dates, so the sample's {side} must be a row number from 1 to "
                f"{len(index)}, not '{text}'."
            )
        return int(text) - 1
    period = parse_period(text)
    if period is None:
        raise ArgumentError(f"The sample's {side}, '{text}', is not a date. Write it as {FORMS}.")
    period = period.asfreq(index.freq, how=side)
    if period not in index:
        raise ArgumentError(
            f"The sample's {side}, {period}, is outside the data. "
            f"Choose one from {index[0]} to {index[-1]}."
        )
    return int(index.get_loc(period))
