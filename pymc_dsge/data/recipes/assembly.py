"""Follow a recipe with the series at hand, and say what it had to leave out."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pymc_dsge.data.recipes.papers import RECIPES, Observable
from pymc_dsge.data.recipes.raw import Absent, Raw
from pymc_dsge.data.sample import Bound, select_sample
from pymc_dsge.errors import ArgumentError, DataError, DSGEWarning, did_you_mean

_ALL_QUARTERS = pd.DataFrame(index=pd.period_range("1800Q1", "2199Q4", freq="Q", name="quarter"))
_FEWEST_QUARTERS = 3


def paper_data(
    name: str,
    raw: Any,
    *,
    start: Bound = None,
    end: Bound = None,
    seasonal: str | None = "x13",
    adjusted: str | Iterable[str] = (),
) -> pd.DataFrame:
    """The observables of the bundled model `name`, from national statistics.

    raw : a DataFrame, or a dict of Series, by month or quarter, under the plain names that the
        model's page lists. Flows may come as `<name>_ytd` and prices as `<name>_yoy`. Interest
        rates are in percent a year.
    start, end : by default the paper's sample.
    seasonal : "x13" or "stl"; None if every series is adjusted already.
    adjusted : the names of those that are, if only some.

    An observable that lacks a series is a column of NaN. One warning lists all that is left out.
    """
    if not isinstance(name, str) or name not in RECIPES:
        raise ArgumentError(
            f"There is no recipe {name!r}.{did_you_mean(name, RECIPES)} Give the name of a bundled "
            f"model: {', '.join(RECIPES)}."
        )
    recipe, series = RECIPES[name], Raw(raw, seasonal, adjusted)
    first, last = recipe.start if start is None else start, recipe.end if end is None else end
    data = select_sample(_ALL_QUARTERS, first, last)
    left_out = []
    for column, observable in recipe.observables.items():
        data[column] = np.nan
        try:
            values = observable.level(series).reindex(data.index)
            if values.count() < _FEWEST_QUARTERS:
                raise Absent(f"its series have only {values.count()} quarters in the sample")
            data[column] = values
        except Absent as reason:
            left_out.append(f"{column} is left out: {reason}")
    if not data.count().any():
        raise DataError(
            _listed(f"No observable of {name} can be made for {first} to {last}", left_out)
            + "\nRename your series, or choose start and end."
        )
    asked, data = data.index, data.loc[data.first_valid_index() : data.last_valid_index()].copy()
    if len(data) < len(asked):
        series.note(f"the sample is {_span(data.index)}, as the series do not fill {_span(asked)}")
    for column in data.columns[data.count() > 0]:
        data[column] = _finished(data[column], recipe.observables[column], series)
    if notes := [*left_out, *series.notes]:
        warnings.warn(_listed(f"In the data for {name}", notes), DSGEWarning, stacklevel=2)
    return data


def _finished(values: pd.Series, observable: Observable, raw: Raw) -> pd.Series:
    seen = values.dropna()
    if len(seen) < len(values):
        raw.note(f"{values.name} has {len(seen)} of {len(values)} quarters, in {_span(seen.index)}")
    if observable.trend is not None:
        delay = values.index.get_loc(seen.index[0])
        if delay:
            raw.note(
                f"{values.name} has no level of its own, so {seen.index[0]} is put on the paper's "
                f"trend of {100 * observable.trend:.2f}% a quarter; a later start avoids that"
            )
        return values - seen.iloc[0] + delay * observable.trend
    return observable.finish(values) if observable.finish else values


def _span(index: pd.Index) -> str:
    return f"{index[0]}-{index[-1]}"


def _listed(heading: str, items: list[str]) -> str:
    return "\n  - ".join([f"{heading}:", *items])
