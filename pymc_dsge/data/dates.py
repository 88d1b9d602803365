"""Find the column of dates in a table, and read it as periods."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from pymc_dsge.data.cells import parse_number
from pymc_dsge.data.periods import FORMS, first_break, parse_period
from pymc_dsge.data.table import Column, quote

_CALENDAR_NAMES = frozenset({"date", "dates", "observation_date", "quarter", "month"})
_NAMES = _CALENDAR_NAMES | {"", "period", "time", "year"}
_DATE_CODE = re.compile(r"\d{5,8}")  # a spreadsheet's count of days, or 19660101
_LIKE_A_DATE = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)|\d+[-/.]\w+[-/.]\d+|\dQ\d", re.IGNORECASE)
_FREQUENCY_BY_MONTHS = {1: "M", 3: "Q", 12: "Y"}


def find_dates(columns: list[Column]) -> Column | None:
    """The column that dates the rows, if any. Spelled-out dates win over bare years."""
    for test in (_has_periods, _has_unread_dates, _has_years):
        if found := next(filter(test, columns), None):
            return found
    for column in columns:
        _refuse_countdown(column)
    return None


def parse_dates(column: Column) -> pd.PeriodIndex:
    """The column as consecutive periods."""
    periods: list[pd.Period] = []
    for position, cell in enumerate(column.cells):
        period = parse_period(cell)
        if period is None:
            problem = f"{quote(cell)} is not read as a date" if cell else "the date is missing"
            cure = f"Write dates as {FORMS}, and remove any rows of units, totals or notes."
            raise column.error(position, f"{problem}. {cure}")
        if periods and period.freq != periods[0].freq:
            raise column.error(
                position,
                f"{quote(cell)} is another kind of date than {quote(column.cells[0])} above it. "
                "Write all dates in one form.",
            )
        periods.append(period)
    index = pd.PeriodIndex(periods, name=column.name or None)
    if index.freqstr == "D":
        index = index.asfreq(_frequency(column, index))
    if found := first_break(index):
        position, problem = found
        if index.freqstr.startswith("Y") and index.has_duplicates:
            problem += " Quarters or months go in the same cell as the year: 1966Q1, 1966M01."
        raise column.error(position, problem)
    return index


def _frequency(column: Column, days: pd.PeriodIndex) -> str:
    months = np.abs(np.diff(days.unique().asfreq("M").asi8))
    spacing = int(np.bincount(months).argmax()) if len(months) else 0
    if spacing not in _FREQUENCY_BY_MONTHS:
        raise column.error(
            0,
            "the dates are not a month, a quarter or a year apart. "
            "Write them as 1966Q1, 1966M01 or 1966, or remove the column.",
        )
    return _FREQUENCY_BY_MONTHS[spacing]


def _most(matches: list[bool]) -> bool:
    return any(matches) and 2 * sum(matches) >= len(matches)


def _has_periods(column: Column) -> bool:
    return _most([not cell.isdigit() and parse_period(cell) is not None for cell in column.cells])


def _has_unread_dates(column: Column) -> bool:
    """Dates in a form that is not read must not pass as notes: their order would go unchecked."""
    if column.name.lower() in _CALENDAR_NAMES and all(map(_DATE_CODE.fullmatch, column.cells)):
        return True
    return (column.number == 1 or column.name.lower() in _NAMES) and _most(
        [parse_number(cell) is None and bool(_LIKE_A_DATE.search(cell)) for cell in column.cells]
    )


def _has_years(column: Column) -> bool:
    # A row counter also runs through the years, but it does not start among them.
    years = [bool(re.fullmatch(r"(1[5-9]|2[01])\d\d", cell)) for cell in column.cells]
    return column.name.lower() in _NAMES and years[0] and _most(years)


def _refuse_countdown(column: Column) -> None:
    """Time written as plain numbers (1966.25, or 1, 2, 3) stays a column, but must run forward."""
    if column.name.lower() not in _NAMES or len(column.cells) < 3:
        return
    pairs = pairwise(map(parse_number, column.cells))
    if all(above is not None and below is not None and below < above for above, below in pairs):
        raise column.error(1, "time runs backwards. Sort the rows from the oldest to the newest.")
