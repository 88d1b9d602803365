"""Tables that are nearly understood, and ordinary ones that resemble them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pymc_dsge import DataError, DSGEWarning, read_data
from pymc_dsge.data import observation_matrix

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")
QUARTERS = pd.period_range("2013Q1", periods=24, freq="Q")
MONTHS = pd.period_range("2013-01", periods=24, freq="M")
ROMAN = ("I", "II", "III", "IV")
Y, P = np.random.default_rng(0).normal(1, 1, (2, 24)).round(2)
DAYS = list(QUARTERS.end_time.strftime("%Y%m%d"))
SECONDS = [int(start.timestamp()) for start in QUARTERS.start_time]
UNDATED = "y,p\n" + "".join(f"{y},{p}\n" for y, p in zip(Y, P, strict=True))


def table(labels):
    return "kod,y\n" + "".join(f"{label},{row}.5\n" for row, label in enumerate(labels))


def years_of(parts):
    return [f"{year}{part}" for year in range(2013, 2019) for part in parts]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (SECONDS[::-1], "newest first"),
        ([1000 * second for second in SECONDS[::-4]], "newest first"),
        ([day for at, day in enumerate(DAYS) if at % 5][::-1], "line 3.*'20180930' comes after"),
        ([day for at, day in enumerate(DAYS) if at % 5], "line 6.*'20140930' comes after"),
        (DAYS[::2] + DAYS[1::2], "line 14.*'20130630' comes after '20180930'"),
        (DAYS[3::-1], "'20130930' comes after '20131231'"),
        ([f"{year % 100:02}1231" for year in range(2004, 1995, -1)], "'031231' comes after"),
        (years_of(["06", "12"])[::-1], "'201806' comes after"),
        (years_of(["00", "01", "02", "03", "04"]), "line 7.*'201400' may be a whole year"),
        (years_of([""] * 5), "2014 has 5 rows"),
        ([x for year in (2018, 2017, 2016) for x in (year, "", "", "")], "2017 comes after 2018"),
    ],
)
def test_dates_that_are_not_read_and_not_in_order_are_reported(read, labels, message):
    with pytest.warns(DSGEWarning, match=message):
        read(table(labels))


@pytest.mark.parametrize(
    "labels",
    [
        SECONDS,
        [(start - pd.Timestamp("1970")).days for start in QUARTERS.start_time],
        pd.bdate_range("2020-01-20", periods=40).strftime("%Y%m%d"),
        years_of(["06", "12"]),
        years_of([""] * 4),
        100 * np.random.default_rng(0).integers(1800, 2100, 30),
        5 * np.random.default_rng(0).integers(3600, 4200, 30),
        np.random.default_rng(0).integers(1990, 2010, 30),
        [1.5, 400, 3.25, 120, 2.125, 950],
    ],
)
def test_other_numbers_stay_as_they_are_without_a_word(read, labels):
    data = read(table(labels))
    assert data.index.equals(pd.RangeIndex(len(labels)))
    assert data["kod"].tolist() == list(map(float, labels))


def test_a_series_that_is_asked_for_does_not_date_the_rows(read):
    falling = range(2010, 1990, -1)
    assert read(table(falling), names=["kod", "y"])["kod"].tolist() == list(falling)


@pytest.mark.parametrize(
    ("index", "spell"),
    [
        (QUARTERS, lambda p: f"{p.year}.{p.quarter}/4"),
        (QUARTERS, lambda p: f"{p}*" if p.year == 2018 else p),
        (QUARTERS, lambda p: ROMAN[p.quarter - 1] if p.quarter > 1 else f"{p.year} I"),
        (QUARTERS, lambda p: ROMAN[p.quarter - 1] if p.quarter > 1 else f"{p.year},\nI"),
        (MONTHS, lambda p: p.strftime("%b" if p.month > 1 else "%Y %b")),
        (MONTHS, lambda p: p.strftime("%B" if p.month > 1 else "%Y,\n%B")),
    ],
)
def test_dates_of_printed_tables(read, index, spell):
    data = read(table(map(spell, index)))
    assert data.index.equals(index)
    assert data["y"].tolist() == [row + 0.5 for row in range(24)]


def test_the_date_of_a_release_does_not_hide_the_rows_dates(read):
    data = read("release," + table(f"2020-03-01,{quarter}" for quarter in QUARTERS))
    assert data.index.equals(QUARTERS)
    with pytest.raises(DataError, match="2013Q1 appears twice"):
        read(table(["2013Q1"] * 4))


def test_a_long_table_may_have_the_row_numbers_of_pandas(read):
    wide = pd.DataFrame({"date": QUARTERS, "y": Y, "p": P})
    data = read(wide.melt("date").to_csv())
    pd.testing.assert_frame_equal(data, wide.set_index("date"), check_names=False)


@pytest.mark.parametrize(
    "rest",
    [
        f"{Y.min()},{P.min()}\n{Y.max()},{P.max()}\n",
        f"{Y.max()},{P.max()}\n{Y.min()},{P.min()}\n{Y.mean():.2f},{P.mean():.2f}\n",
        f",{P.mean():.4f}\n",
    ],
)
def test_summaries_without_labels_are_left_out(read, rest):
    with pytest.warns(DSGEWarning, match="line 26: the row holds the m"):
        assert read(UNDATED + rest)["y"].tolist() == Y.tolist()


def test_a_summary_among_the_observations_is_reported(read):
    with pytest.warns(DSGEWarning, match="line 14: the row has the label 'Total'"):
        read(table([""] * 12 + ["Total"] + [""] * 12))


def test_thousands_that_a_spreadsheet_took_for_decimals_are_reported(read, tmp_path):
    values = [981, 993, 1.01, 1.004, 998, 1.1]
    book = openpyxl.Workbook()
    for cell in ["y", *values]:
        book.active.append([cell])
    book.save(tmp_path / "a.xlsx")
    message = "'1.01' is read as 1.01, but beside '993' it may be 1010"
    with pytest.warns(DSGEWarning, match=message):
        read_data(tmp_path / "a.xlsx")
    with pytest.warns(DSGEWarning, match=message):
        read(table(values))


def test_dates_chooses_among_years_quarters_and_months(read):
    labels = [2013, 2014, *QUARTERS[:8].strftime("%Y Q%q"), *MONTHS.strftime("%Y %b")]
    with pytest.raises(DataError, match=r"line 4.*--dates as 'quarters' or 'months'"):
        read(table(labels))
    data = read(table(labels), dates="quarters")
    assert data["y"].to_dict() == {QUARTERS[at]: at + 2.5 for at in range(8)}
    assert data.attrs["reading"].endswith("Left out: 26 rows of other periods than quarters.")
    assert read(table(labels), dates="months").index.equals(MONTHS)


def test_an_index_of_text_that_runs_backwards_is_reported():
    frame = pd.DataFrame({"y": Y}, index=QUARTERS.strftime("%Y-T%q"))
    assert observation_matrix(frame, ["y"])[:, 0].tolist() == Y.tolist()
    with pytest.warns(DSGEWarning, match="index goes from 2018Q4 back to 2018Q3"):
        observation_matrix(frame[::-1], ["y"])
