"""Long, wide and paired layouts, and rows that are not observations. All data are simulated."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_dsge import DataError, DSGEWarning, read_data
from pymc_dsge.data import read_observables
from tests.data.files import write_workbook

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")
QUARTERS = pd.period_range("1999Q3", periods=6, freq="Q")
TABLE = pd.DataFrame({"y": [1.5, 2, 3, 4, 5, 6.5], "r": [np.nan, 0.2, 0.3, 0.4, 0.5, 1]}, QUARTERS)
EUROSTAT = (
    "DATAFLOW,LAST UPDATE,freq,unit,na_item,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
    "ESTAT:X(1.0),15/03/24 23:00:00,Q,CLV,{name},CZ,{period},{value},{flag}",
)
# A heading, a row, and the names that the series get.
LONG = [
    (*EUROSTAT, "{}"),
    (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,MEASURE,Measure,"
        "TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,UNIT_MULT,BASE_PER",
        'DATAFLOW,OECD.X:D@F(1.0),"Prices, all",I,CZE,Czechia,{name},Series {name},'
        "{period},,{value},,{flag},6,2015",
        "{}",
    ),
    (
        "STRUCTURE[;],STRUCTURE_ID,ACTION,ITEM: Item,TIME_PERIOD: Time,OBS_VALUE: Value",
        "dataflow,ESTAT:X(1.0): Accounts,I,{name}: Series {name},{period},{value}",
        "{}",
    ),
    (
        "KEY,FREQ,REF_AREA,STO,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE",
        'MNA.Q.I8.W2.S1.{name},Q,I8,{name},{period},{value},{flag},"Series {name}, 2015"',
        "MNA.Q.I8.W2.S1.{}",
    ),
    ("OBS_FLAG,OBS_VALUE,TIME_PERIOD,geo,na_item", "{flag},{value},{period},CZ,{name}", "{}"),
    ("date,variable,value", "{period},{name},{value}", "{}"),
    ("date,value,variable", "{period},{value},{name}", "{}"),
    (
        "LOCATION,Country,SUBJECT,Subject,TIME,Time,Value,Flags",
        "CZE,Czechia,{name},Series {name},{period},{period},{value},{flag}",
        "{}",
    ),
]


def long_rows(form):
    return [
        form.format(name=name, period=when.strftime("%Y-Q%q"), value=x, flag="p" if x > 4 else "")
        for name in TABLE
        for when, x in TABLE[name].dropna().items()
    ]


def lines(*rows):
    return "\n".join(rows) + "\n"


def assert_is_the_table(data, table=TABLE):
    pd.testing.assert_frame_equal(data, table, check_like=True, check_names=False)
    assert data.index.equals(table.index)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(layout=st.sampled_from(LONG), order=st.permutations(range(11)))
def test_a_long_table_in_any_order(read, layout, order):
    header, form, naming = layout
    rows = long_rows(form)
    content = lines(header, *(rows[at] for at in order))
    assert_is_the_table(read(content), TABLE.rename(columns=naming.format))
    assert_is_the_table(read(content, names=["y", "r"]))


def test_series_that_differ_in_several_dimensions_are_named_by_all(read):
    rows = long_rows(EUROSTAT[1])
    data = read(lines(EUROSTAT[0], *rows, *(row.replace("CZ", "AT") for row in rows[:6])))
    assert list(data) == ["y.CZ", "r.CZ", "y.AT"]


def test_series_of_different_years_are_not_spliced(read):
    rows = long_rows(EUROSTAT[1])
    data = read(lines(EUROSTAT[0], *rows[:3], *rows[-3:]))
    assert data.count().to_dict() == {"y": 3, "r": 3}


def test_one_series_keeps_its_columns_or_takes_the_name_that_is_wanted(read, tmp_path):
    rows = long_rows(EUROSTAT[1])
    content = lines(EUROSTAT[0], *(rows[at] for at in (3, 0, 5, 1, 4, 2)))
    data = read(content)
    assert (data["OBS_VALUE"].tolist(), data["geo"].iloc[0]) == (TABLE["y"].tolist(), "CZ")
    (tmp_path / "d.csv").write_text(content)
    assert_is_the_table(read_observables(tmp_path / "d", ["y"]), TABLE[["y"]])


def test_annual_series_and_a_mix_of_frequencies(read):
    years = [f"MNA.A.I8.W2.S1.y,A,I8,y,{year},{year - 1990},," for year in (2001, 1999, 2000)]
    assert read(lines(LONG[3][0], *years))["OBS_VALUE"].to_dict() == {
        pd.Period(str(year), "Y"): year - 1990 for year in (1999, 2000, 2001)
    }
    with pytest.warns(DSGEWarning, match="line 2.*is annual, but only the quarterly ones"):
        assert_is_the_table(read(lines(LONG[3][0], *years, *long_rows(LONG[3][1])), names="y"))


def test_faults_of_a_long_table_are_named_by_their_line(read):
    header, form, _ = LONG[1]
    rows = long_rows(form)
    with pytest.raises(DataError, match=r"line 13.*1999Q3 appears twice for one series"):
        read(lines(header, *rows, rows[0]))
    with pytest.raises(DataError, match="line 9, column 'OBS_VALUE': 'x' is not a number"):
        read(lines(header, *rows).replace(",0.3,", ",x,"))
    with pytest.warns(DSGEWarning, match="line 12.*the unit changes within a series"):
        read(lines(header, *rows[:-1], rows[-1].replace(",6,", ",9,")))


def test_a_repeated_date_beside_notes_is_no_long_table(read):
    with pytest.raises(DataError, match="1999Q2 appears twice"):
        read("date,note,value\n1999Q1,,1\n1999Q2,a,2\n1999Q2,b,3\n1999Q3,,4\n")


def fred_sheet(*series):
    """Each is an identifier, a transformation and its values by period."""
    columns = []
    for name, code, values in series:
        days = [period.start_time.date() for period in values.index]
        columns.append([name, code, "Q", date(1900, 1, 1), "A title", "An office", "date", *days])
        columns.append([None, "Percent", "Quarterly", "1999 to 2000", None, None, "value", *values])
    height = max(map(len, columns))
    return list(zip(*(x + [None] * (height - len(x)) for x in columns), strict=True))


def test_freds_series_are_matched_by_date(tmp_path):
    monthly = pd.Series([1.0, 2, 3], pd.period_range("1999-01", periods=3, freq="M"))
    series = [("r", "lin", TABLE["r"].dropna()), ("y", "lin", TABLE["y"])]
    book = write_workbook(
        tmp_path / "d.xlsx",
        two=fred_sheet(*series),
        mixed=fred_sheet(("m", "lin", monthly), *series),
        twice=fred_sheet(("y", "lin", TABLE["y"]), ("y", "pch", TABLE["r"].dropna())),
    )
    assert_is_the_table(read_data(book, sheet="two"))
    assert_is_the_table(read_observables(book, ["y", "r"]))
    assert list(read_data(book, sheet="twice")) == ["y lin", "y pch"]
    with pytest.warns(DSGEWarning, match="cell A8: this series is monthly"):
        assert_is_the_table(read_data(book, sheet="mixed"))


def test_details_with_dates_between_the_names_and_the_observations(read):
    details = "date,y,r\n1900-01-01,from 1999,from 1999\nSource,An office,A bank\n"
    assert_is_the_table(read(details + TABLE.to_csv(header=False)))


SERIES = ("y,1.5,2,3,4,5,6.5", "r,..,0.2,0.3,0.4,0.5,1")


@pytest.mark.parametrize(
    "heading",
    [
        ",1999,1999,2000,2000,2000,2000\n,Q3,Q4,Q1,Q2,Q3,Q4",
        "Year,1999,,2000,,,\nQuarter,III,IV,I,II,III,IV",
        ",1999,,2000,,,\n,3,4,1,2,3,4",
        ",Q3,Q4,Q1,Q2,Q3,Q4\n,1999,1999,2000,2000,2000,2000",
        "Series," + ",".join(f"{p} [YR{p}]" for p in QUARTERS),
        "Series," + ",".join(p.end_time.strftime("%Y%m%d") for p in QUARTERS),
        "Series,1999.5,1999.75,2000,2000.25,2000.5,2000.75",
        "Series,1999Q3,1999Q4,2000Q1,2000Q2,2000Q3 (r),2000Q4 p",
    ],
)
def test_headings_of_periods_from_left_to_right(read, heading):
    assert_is_the_table(read(lines("A title", "", heading, *SERIES, "", "Source: none")))


def test_beas_months_with_lines_sections_and_notes(read):
    data = read(
        '"Table 2.6. Income"\n"[Billions of dollars]"\n"Last Revised on: March 1, 2000"\n'
        "Line,,1999,1999,2000\nLine,,NOV,DEC,JAN\n1,    Income,1.5,2,3\n,Addenda:,,,\n"
        '2,Saving,---,5,6\n"Legend / Footnotes:"\n"1. A note."\n'
    )
    assert data.index.equals(pd.period_range("1999-11", periods=3, freq="M"))
    np.testing.assert_array_equal(data[["Income", "Saving"]], [[1.5, np.nan], [2, 5], [3, 6]])


def test_a_wanted_name_is_found_among_labels_that_repeat(read):
    rows = ("1,y,1,2,3", "2,Goods,4,5,6", "3,Goods,7,8,9")
    data = read(lines("Line,,1999,1999,2000,Note", "Line,,Q3,Q4,Q1", *rows), names=["y"])
    assert data.iloc[-1].to_dict() == {"y": 3, "2 Goods": 6, "3 Goods": 9}


def test_databanks_series_by_name_or_by_code(read):
    content = lines(
        "Country Name,Country Code,Series Name,Series Code,"
        + ",".join(f"{year} [YR{year}]" for year in (1999, 2000, 2001)),
        'Czechia,CZE,"Output, real",NY.GDP,1,2,3',
        "Czechia,CZE,Prices,FP.CPI,..,5,6",
        *(",,,,,,", "Data from database: Indicators,,,,,,", "Last Updated: 12/16/2001,,,,,,"),
    )
    assert list(read(content)) == ["Output, real", "Prices"]
    assert read(content, names=["NY.GDP"])["NY.GDP"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        (",1999Q3?,1999Q4,2000Q1,2000Q2,2000Q3,2000Q4", r"column 2: '1999Q3\?' is not read as a"),
        (",,1999Q4,2000Q1,2000Q2,2000Q3,2000Q4", "column 2: there is no date"),
        (",,,2000,,,\n,Q3,Q4,Q1,Q2,Q3,Q4", "column 3: 'Q4' is not read as a date"),
        ("x," + ",".join(f"FY{year}" for year in range(1999, 2005)), "periods from left to right"),
    ],
)
def test_periods_from_left_to_right_that_are_not_read_are_reported(read, heading, message):
    with pytest.warns(DSGEWarning, match=message):
        read(lines(heading, *SERIES))


def test_a_column_of_weights_is_no_period(read):
    rows = (row.replace(",", ",0.5,", 1) for row in SERIES)
    data = read(lines("Series,Weight," + ",".join(map(str, QUARTERS)), *rows))
    assert_is_the_table(data)
    assert "Left out: column 2 ('Weight')" in data.attrs["reading"]


SAMPLE = pd.DataFrame(np.random.default_rng(1).normal(1, 1, (14, 2)).round(2), columns=["y", "r"])
BODY = [[None, *row] for row in SAMPLE.to_numpy().tolist()]


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([], [["Mittelwert", *SAMPLE.mean().round(3)], ["Schiefe", 0.1, 0.2]]),
        ([], [[], ["St. dev.", *SAMPLE.std().round(3)], ["Mean", *SAMPLE.mean().round(2)]]),
        ([], [["Max", *SAMPLE.max()], ["Min", *SAMPLE.min()]]),
        ([], [["N", 14, 14], ["Moyenne", *SAMPLE.mean().round(3)]]),
        ([], [[None, *SAMPLE.mean()], [None, *SAMPLE.std()]]),
        ([], [[None, *SAMPLE.mean().round(2)], [None, *SAMPLE.std().round(2)]]),
        ([], [[], [None, *SAMPLE.sum()]]),
        ([["Moyenne", *SAMPLE.mean().round(3)]], []),
    ],
)
def test_summaries_are_known_by_their_numbers(tmp_path, above, below):
    book = write_workbook(tmp_path / "d.xlsx", data=[[None, "y", "r"], *above, *BODY, *below])
    for read in (read_data, lambda path: read_observables(path, ["y", "r"])):
        with pytest.warns(DSGEWarning, match="not a period, and was left out"):
            pd.testing.assert_frame_equal(read(book), SAMPLE)


def test_a_remark_beside_the_last_observation_does_not_remove_it(tmp_path):
    rows = [[None, "y", "r"], *BODY[:-1], ["provisional", *BODY[-1][1:]]]
    book = write_workbook(tmp_path / "d.xlsx", data=rows)
    with pytest.warns(DSGEWarning, match="row 15.*'provisional'.*is read as a period"):
        pd.testing.assert_frame_equal(read_data(book), SAMPLE)


def test_a_path_that_has_settled_keeps_its_last_rows(read):
    path = pd.DataFrame({"y": 1.2345678 + 0.1 ** np.arange(40), "r": -(0.5 ** np.arange(40))})
    assert len(read(path.to_csv(index=False))) == 40
    assert len(read(path.iloc[::-1].to_csv(index=False))) == 40


def test_names_may_be_numbers(read):
    assert list(read("Yields\ndate,3,0.5,spread\n1999Q1,1,2,3\n1999Q2,4,5,6\n"))[1] == "0.5"
