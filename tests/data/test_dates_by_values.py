"""Dates under any heading, and series that must not be taken for them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from pymc_dsge import DataError, DSGEWarning
from pymc_dsge.data import observation_matrix, read_observables, select_sample

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=60)
QUARTERS = pd.period_range("1997Q3", periods=16, freq="Q")
MONTHS = pd.period_range("1998-11", periods=60, freq="M")
YEARS = pd.period_range("1996", periods=8, freq="Y")
ROMAN = ("I", "II", "III", "IV")
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct."]
FRENCH += ["nov.", "déc."]


def day_count(day):
    return (day - pd.Timestamp("1899-12-30")).days


def table(labels, heading="Zeitraum"):
    """`y` counts the rows from the oldest."""
    return f"y;{heading}", [f"{row}.5;{label}" for row, label in enumerate(labels)]


def text(header, rows):
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("index", "spell"),
    [
        (QUARTERS, lambda p: p.end_time.strftime("%Y%m%d")),
        (QUARTERS, lambda p: f"{int(p.end_time.strftime('%Y%m%d')):,}"),
        (QUARTERS, lambda p: p.strftime("%Y%q")),
        (QUARTERS, lambda p: p.strftime("%Y0%q")),
        (QUARTERS, lambda p: p.strftime("%Y.%q")),
        (QUARTERS, lambda p: p.year + (p.quarter - 1) / 4),
        (QUARTERS, lambda p: day_count(p.start_time)),
        (QUARTERS, lambda p: day_count(p.end_time)),
        (QUARTERS, lambda p: day_count(p.start_time) + 693960),
        (QUARTERS, lambda p: f"{ROMAN[p.quarter - 1]}/{p.year % 100:02}"),
        (QUARTERS, lambda p: f"{p}p" if p == QUARTERS[-1] else p),
        (QUARTERS, lambda p: f"{p.year};{p.quarter}"),
        (QUARTERS, lambda p: f"{ROMAN[p.quarter - 1]};{p.year}"),
        (MONTHS, lambda p: p.strftime("%Y%m")),
        (MONTHS, lambda p: f"{p.year};{p.month}"),
        (YEARS, str),
    ],
)
def test_dates_under_an_unknown_heading(read, index, spell, step):
    labels = [str(spell(period)) for period in index]
    header, rows = table(labels, "Zeitraum;Teil" if ";" in labels[0] else "Zeitraum")
    data = read(text(header, rows[::step]))
    assert data.index.equals(index)
    assert data["y"].tolist() == [row + 0.5 for row in range(len(index))]


UNREAD = [
    [f"{p.quarter}кв{p.year % 100:02}" for p in QUARTERS],
    [f"{ROMAN[p.quarter - 1]}-{p.year % 100:02}" for p in QUARTERS],
    [f"{p.quarter}. Vierteljahr {p.year}" for p in QUARTERS],
    [f"{FRENCH[p.month - 1]}-{p.year % 100:02}" for p in MONTHS],
]


@pytest.mark.parametrize("labels", UNREAD)
def test_the_order_of_labels_that_are_not_read_is_checked(read, labels):
    header, rows = table(labels)
    assert "No dates were read" in read(text(header, rows)).attrs["reading"]
    with pytest.raises(DataError, match=r"line 2, column 'Zeitraum'.*newest first"):
        read(text(header, rows[::-1]))
    with pytest.warns(DSGEWarning, match="line 16.*out of step"):
        read(text(header, rows[:14] + rows[15:]))


@pytest.mark.parametrize(
    "labels",
    [
        range(200, 216),
        [f"FY{p.year % 100:02}" for p in YEARS],
        [p.year for p in QUARTERS],
        [p.quarter for p in QUARTERS],
        [f"{p.year - 1970}.{p.quarter}" for p in QUARTERS],
        [p.end_time.strftime("%Y%m%d").replace("19990630", "19990631") for p in QUARTERS],
    ],
)
def test_what_may_be_time_running_backwards_gets_a_warning(read, labels):
    header, rows = table(labels)
    with pytest.warns(DSGEWarning, match="like dates with the newest first"):
        assert read(text(header, rows[::-1]))["y"].iloc[-1] == 0.5


@pytest.mark.parametrize(
    "series",
    [
        [36000 + 91 * t for t in range(40)],  # grows by a quarter's days
        [1990, 1992, 1995, 1996, 1999, 2003, 2004, 2008],
        [20181, 20182, 20183, 20184, 20185, 20186],
        [1999.1, 1999.2, 1999.3, 1999.4, 1999.5, 1999.6],
        [6.5, 6.25, 6, 5.75, 5.5, 5.25, 5, 4.75, 4.5, 4.25, 4, 3.75],
        [-9, -8, -7, -6, -5, -4, -3, -2],
        [1, 0, 0, 0] * 5,
        list(range(1, 30)),
    ],
)
def test_series_that_resemble_dates_stay_series(read, series):
    data = read(text(*table(series)))
    assert data.index.equals(pd.RangeIndex(len(series)))
    assert data["Zeitraum"].tolist() == series


@SEEDED
@given(
    level=st.sampled_from([5, 100, 1990, 20181, 36526, 199901, 730000, 20000101]),
    drift=st.sampled_from([-91, -1, 0, 0.25, 1, 30, 91]),
    digits=st.integers(0, 2),
    length=st.integers(20, 60),
    seed=st.integers(0, 999),
)
def test_a_random_walk_is_never_dates_nor_summarised(read, level, drift, digits, length, seed):
    steps = drift + max(abs(drift) / 3, 2) * np.random.default_rng(seed).normal(size=length)
    series = [f"{x:.{digits}f}" for x in level + steps.cumsum()]
    data = read(text("x,y", [f"{x},{x}" for x in series]))
    assert data.index.equals(pd.RangeIndex(length))


def test_rows_can_still_be_counted_where_no_heading_said_dates(read):
    data = read(text(*table(p.strftime("%Y%q") for p in QUARTERS)))
    pd.testing.assert_frame_equal(select_sample(data, 3, 6), select_sample(data, 1998, 1998))


def test_a_datafile_keeps_its_order_and_says_that_time_runs_backwards(tmp_path):
    codes = [float(p.end_time.strftime("%Y%m%d")) for p in QUARTERS]
    savemat(tmp_path / "d.mat", {"y": np.arange(16.0), "zeit": codes[::-1]})
    (tmp_path / "e.csv").write_text(text(*table(UNREAD[0][::-1])), encoding="utf-8")
    for name, first, message in (("d", 0, "2001Q1 comes after 2001Q2"), ("e", 0.5, "newest first")):
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert read_observables(tmp_path / name, ["y"])["y"].iloc[0] == first
        assert [message in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize(
    "dates",
    [
        QUARTERS,
        QUARTERS.astype(str),
        QUARTERS.to_timestamp(),
        QUARTERS.to_timestamp().strftime("%Y%m%d").astype(int),
        QUARTERS.year + (QUARTERS.quarter - 1) / 4,
    ],
)
def test_a_dataframe_with_its_dates_in_a_column(dates):
    frame = pd.DataFrame({"y": np.arange(16.0), "when": dates})
    observation_matrix(frame, ["y"])
    with pytest.warns(DSGEWarning, match="column 'when' goes from 2001Q2 back to 2001Q1"):
        observation_matrix(frame.iloc[::-1].reset_index(drop=True), ["y"])
