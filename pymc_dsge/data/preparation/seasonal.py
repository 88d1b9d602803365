"""Seasonal adjustment, by the Census Bureau's X-13ARIMA-SEATS or by STL."""

import importlib
import os
import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymc_dsge.data.preparation.series import by_column, observed_span, per_year, season, title
from pymc_dsge.errors import ArgumentError, DataError, DSGEError

METHODS = ("x13", "stl")
_FEWEST_YEARS = 3
_X13_MOST_YEARS = 84  # it holds 85 years, with one of forecasts
_X13_MISSING = -99999.0
_X13_NAMES = ("x13as", "x13as_ascii")


@by_column
def seasonally_adjust(series: pd.Series, method: str = "x13") -> pd.Series:
    """A monthly or quarterly series without its seasonal pattern. Gaps stay gaps.

    "x13" is X-13ARIMA-SEATS with an automatic ARIMA model, outlier detection and the X-11 filter.
    "stl" is the robust loess decomposition of Cleveland et al. (1990), which gives other numbers
    and is never chosen for you. The pattern is a factor if every value is above 0, else a term.
    """
    if method not in METHODS:
        raise ArgumentError(f"method must be 'x13' or 'stl', not {method!r}.")
    span, year = observed_span(series), per_year(series)
    if year == 1:
        raise DataError(f"{title(series)} is yearly, so it has no seasons to adjust.")
    seen = np.bincount(season(span), span.notna(), minlength=year)
    if seen.min() < _FEWEST_YEARS:
        raise DataError(
            f"Seasonal adjustment needs each season at least {_FEWEST_YEARS} times, and "
            f"{title(series, 'the series')} has {'quarter' if year == 4 else 'month'} "
            f"{seen.argmin() + 1} only {seen.min():.0f} times. Give a longer series."
        )
    in_logs = bool(span.min() > 0)
    adjusted = (_x13 if method == "x13" else _stl)(span, in_logs)
    return pd.Series(adjusted, span.index).reindex(series.index).where(series.notna())


def x13_program() -> Path | None:
    """The program that X13PATH names or holds, else the one beside Python or on the PATH."""
    if chosen := os.environ.get("X13PATH"):
        folders = str(Path(chosen).parent) if Path(chosen).is_file() else chosen
    else:
        folders = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    found = (shutil.which(name, path=folders) for name in _X13_NAMES)
    return next((Path(path).absolute() for path in found if path), None)


def _x13(span: pd.Series, in_logs: bool) -> np.ndarray:
    if (years := span.index[-1].year - span.index[0].year + 1) > _X13_MOST_YEARS:
        raise DataError(
            f"X-13 takes at most {_X13_MOST_YEARS} calendar years, and {title(span, 'the series')} "
            f"has {years:,}. Choose a shorter span, or STL."
        )
    x13, program = _need("statsmodels.tsa.x13"), x13_program()
    if program is None:
        chosen = os.environ.get("X13PATH")
        raise DSGEError(
            f"Seasonal adjustment needs the program {' or '.join(_X13_NAMES)}, which is not "
            f"{f'in X13PATH ({chosen})' if chosen else 'on the PATH'}. Install it with "
            "conda install -c conda-forge x13as, or download X-13ARIMA-SEATS from the US Census "
            "Bureau and set X13PATH to its folder. Or choose STL, which gives other numbers."
        )
    # The program prints few digits of small numbers and overflows on large ones.
    unit = span.abs().mean() / 1000 or 1.0
    # A name of our own, since statsmodels writes it into the program's input.
    values = (span / unit).fillna(_X13_MISSING).to_timestamp().rename("series")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", x13.X13Warning)  # about trading days and spectral peaks
        try:
            result = x13.x13_arima_analysis(
                values, log=in_logs, x12path=str(program.parent), tempdir=folder
            )
        except (x13.X13Error, OSError) as error:
            reason = " ".join(str(error).split())
            raise DataError(
                f"X-13 could not adjust {title(span, 'the series')}: {reason} "
                "Check the series, which may need five years or more, or choose STL."
            ) from None
    return unit * result.seasadj.to_numpy()


def _stl(span: pd.Series, in_logs: bool) -> np.ndarray:
    values = np.log(span) if in_logs else span
    filled = values.groupby(season(span)).transform(lambda x: x.interpolate(limit_direction="both"))
    stl = _need("statsmodels.tsa.seasonal").STL(filled.to_numpy(), per_year(span), robust=True)
    adjusted = values.to_numpy() - stl.fit().seasonal
    return np.exp(adjusted) if in_logs else adjusted


def _need(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise DSGEError(
            "Seasonal adjustment needs statsmodels, of the extra pymc-dsge[x13]. Install it with "
            "pip install statsmodels."
        ) from None
