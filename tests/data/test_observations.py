from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from pymc_dsge import DataError, DSGEWarning
from pymc_dsge.data import observation_matrix

QUARTERS = pd.period_range("1999Q4", periods=3, freq="Q")


def frame(y=(1.0, 2.0, 3.0), index=QUARTERS):
    return pd.DataFrame({"rate": [4.0, 5.0, 6.0], "y": y}, index=index)


@pytest.mark.parametrize("extra", [0.0, np.inf, "text", True, pd.Timestamp("2000")])
def test_the_observables_are_copied_in_their_order(extra):
    data = frame().assign(extra=extra)
    matrix = observation_matrix(data, ("y", "rate"))
    np.testing.assert_array_equal(matrix, [[1, 4], [2, 5], [3, 6]])
    assert matrix.dtype == np.float64
    assert matrix.flags.c_contiguous and matrix.flags.writeable
    assert not np.shares_memory(matrix, data["y"].to_numpy())


@pytest.mark.parametrize(
    "y",
    [
        np.array([1, np.nan, 3], dtype=np.float32),
        pd.array([1, None, 3], dtype="Int64"),
        pd.array([1, None, 3], dtype="Float64"),
        np.array([1, pd.NA, Decimal(3)], dtype=object),
        np.array([1.0, None, 3], dtype=object),
    ],
)
def test_every_kind_of_gap_is_nan(y):
    for data in (frame(y), frame(y)[["y"]], frame(y)["y"], pd.Series(y), {"y": y, "other": [1]}):
        np.testing.assert_array_equal(observation_matrix(data, ["y"]), [[1], [np.nan], [3]])


@pytest.mark.parametrize("frequency", ["QS", "QE", "ME", "YS", "W", "D", "B"])
@pytest.mark.parametrize("zone", [None, "Europe/Prague"])
def test_regular_dates_pass_and_a_skipped_one_does_not(frequency, zone):
    index = pd.date_range("2000-03-20", periods=30, freq=frequency, tz=zone)
    series = pd.Series(1.0, index=index)
    assert observation_matrix(series, ["y"]).shape == (30, 1)
    with pytest.raises(DataError, match="the dates jump"):
        observation_matrix(series.drop(index[2]), ["y"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            frame().rename(columns={"y": "dy"}),
            r"no column for the observable 'y'. Did you mean 'dy'",
        ),
        ({"Y": [1.0], "y ": [2.0], "rate": [3.0]}, "more than one column 'y': 'Y' and 'y '"),
        ({"rate": [1.0]}, "no column for the observable 'y'"),
        (frame()[["y", "rate", "y"]], "more than one column 'y'"),
        (frame(["1", "tbc", "3"]), r"'y'.*row 2 \(2000Q1\): 'tbc' is text"),
        (frame(["1", "2", "3"]), r"row 1.*'1' is text.*to_numeric"),
        (frame([True, False, True]), "truth value"),
        (frame(pd.date_range("2000", periods=3)), "dates belong in the index"),
        (frame([1j, 2, 3]), "not a real number"),
        (frame([1, 2, -np.inf]), r"'y'.*row 3 \(2000Q2\): the value is infinite"),
        (frame([1, np.inf, 3], index=None), r"row 2 \(index 1\)"),
        (frame().iloc[:0], "no rows"),
        (frame() * np.nan, "Every value of y, rate in the data is missing"),
        (frame().iloc[::-1], "2000Q1 comes after 2000Q2. Sort"),
        (frame().to_timestamp().iloc[::-1], "2000-01-01 comes after 2000-04-01"),
        (frame().iloc[[0, 1, 1]], "Row 3 of the data: 2000Q1 appears twice"),
        (frame().iloc[[0, 2]], "jump from 1999Q4 to 2000Q2"),
        (frame(index=pd.DatetimeIndex(["2000", None, "2002"])), "Row 2.*the date is missing"),
        ({"y": [1, 2], "rate": [1]}, "same length"),
        (np.ones((3, 2)), "not ndarray"),
        ("data.csv", "read_data"),
    ],
)
def test_what_the_filter_would_misread_is_refused(data, message):
    with pytest.raises(DataError, match=message):
        observation_matrix(data, ["y", "rate"])


def test_spaces_and_case_in_names_are_forgiven_and_case_is_reported():
    with pytest.warns(DSGEWarning, match="read with 'RATE' as rate. "):
        matrix = observation_matrix({"RATE": [1.0], "\u00a0y ": [2.0]}, ["y", "rate"])
    assert matrix.tolist() == [[2, 1]]


def test_observables_that_differ_only_in_case_are_kept_apart():
    assert observation_matrix({"Y": [1.0], "y": [2.0]}, ["y", "Y"]).tolist() == [[2, 1]]
    with pytest.raises(DataError, match="no column for the observable 'y'"):
        observation_matrix({"Y": [1.0]}, ["y", "Y"])
