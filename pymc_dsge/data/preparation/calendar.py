"""Undo the forms in which statistical offices publish: by year, to date, by month, in pieces."""

import warnings
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from pymc_dsge.data.preparation.series import (
    beside,
    by_column,
    dated,
    observed_span,
    per_year,
    positive,
    refuse_where,
    season,
    title,
)
from pymc_dsge.errors import ArgumentError, DataError, DSGEWarning

_WAYS = ("sum", "mean", "geometric", "last")


@by_column
def yoy_to_index(series: pd.Series, base: Any = None, *, no_change: float = 100) -> pd.Series:
    """Chain year-on-year rates to an index, which starts a year before they do.

    base : the index's own levels for at least one whole year, from which it is chained both ways.
        Without it the first year is flat at 100, which puts a false seasonal pattern in every year.
    no_change : 100 for "same period last year = 100", 0 for percent changes.
    """
    if no_change not in (0, 100):
        raise ArgumentError(f"no_change must be 100 or 0, not {no_change!r}.")
    rates, year = observed_span(series), per_year(series)
    if no_change == 100 and rates.median() < 50:
        raise DataError(
            f"{title(rates)} is near {rates.median():.3g}, not near 100. If it holds percent "
            "changes, pass no_change=0."
        )
    factors = (rates - no_change) / 100 + 1
    refuse_where(rates, factors <= 0, "That is a fall of 100% or more.")
    periods = pd.period_range(rates.index[0] - year, rates.index[-1], name=rates.index.name)
    if base is None:
        warnings.warn(
            f"{title(rates)} is chained from a flat first year, so the index has a false seasonal "
            "pattern. Give one year of its levels as base, or adjust it seasonally.",
            DSGEWarning,
            stacklevel=3,
        )
        base = pd.Series(100.0, periods[:year])
    levels = positive(beside(rates, base), "An index").reindex(periods).to_numpy(copy=True)
    steps = factors.reindex(periods).to_numpy()
    for t in range(year, len(periods)):
        if np.isnan(levels[t]):
            levels[t] = levels[t - year] * steps[t]
    for t in reversed(range(year, len(periods))):
        if np.isnan(levels[t - year]):
            levels[t - year] = levels[t] / steps[t]
    index = pd.Series(levels, periods)
    if index.groupby(season(index)).count().min() == 0:
        raise DataError(
            f"The base must cover a whole year between {periods[0]} and {periods[-1]}, the span "
            f"that {title(rates, 'the rates')} can be chained over."
        )
    return index


@by_column
def ytd_to_flows(series: pd.Series) -> pd.Series:
    """Each period's own amount, from sums since the start of the year.

    Where January is not published, as in China, take `to_quarters(series, "last")` first.
    """
    flows = series.diff().where(season(series) > 0, series)
    # A rare fall is a revision.
    if (series.dropna() > 0).all() and (flows < 0).sum() > 0.1 * flows.count():
        refuse_where(series, flows < 0, "It often falls within a year, so is not a sum to date.")
    return flows


@by_column
def to_quarters(series: pd.Series, how: str) -> pd.Series:
    """Months as quarters: their "sum" for flows, "mean" for rates, "geometric" mean for price
    indices, or the "last" for stocks. A quarter that lacks a month it needs is missing.
    """
    if how not in _WAYS:
        raise ArgumentError(f"how must be one of {', '.join(_WAYS)}, not {how!r}.")
    if per_year(series) == 4:
        return series
    if per_year(series) != 12:
        raise DataError(f"{title(series)} is yearly. Only months can be made into quarters.")
    if how == "geometric":
        return np.exp(to_quarters(np.log(positive(series, "A geometric mean")), "mean"))
    if how == "last":
        series = series.where(season(series) % 3 == 2)
    total = series.groupby(series.index.asfreq("Q")).sum(min_count=1 if how == "last" else 3)
    return total / 3 if how == "mean" else total


def splice(series: Any, *others: Any) -> pd.Series:
    """The first series, carried into the periods that it lacks by the growth rates of the others.

    Each missing value is linked to the nearest earlier period that both have, or else the nearest
    later one. Earlier arguments come first. Adjust all of them seasonally, or none.
    """
    return reduce(_extend, others, positive(dated(series), "Splicing"))


def _extend(series: pd.Series, other: Any) -> pd.Series:
    other = positive(beside(series, other), "Splicing")
    ratio = series / other
    if ratio.isna().all():
        raise DataError(
            f"{title(series)} and {title(other, 'the other')} have no period in common, so "
            "nothing ties their levels together. Extend one of them until they overlap."
        )
    return series.combine_first(other * ratio.ffill().bfill()).rename(series.name)
