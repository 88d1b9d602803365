import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_dsge import DataError, DSGEWarning, read_data
from pymc_dsge.errors import ArgumentError

CLEAN = "date,y,r\n1999Q4,0.5,-1\n2000Q1,,2e-3\n2000Q2,1.25,3\n"
VALUES = [[0.5, -1], [np.nan, 0.002], [1.25, 3]]
pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def dated(*dates, name="date"):
    return f"{name},y\n" + "".join(f"{date},{row}.5\n" for row, date in enumerate(dates))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.rstrip(),
        "\n" + CLEAN + "\n,,\n  \n",
        CLEAN.replace("\n2000Q1", "\n\n2000Q1"),
        CLEAN.replace("date,y,r", '"date", "y","r" '),
        CLEAN.replace("date", ""),
        CLEAN.replace("-1", "\N{MINUS SIGN}1"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",,", ",NA,").replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("0.5", '"0,5"').replace("1.25", '"1,25"'),
        "Table 2; simulated\nSource: us, 2020\n\n" + CLEAN + "\nNotes: a, b\nUpdated 2020-01-01\n",
        ",Output growth,Interest rate\n" + CLEAN,
        CLEAN.replace("r\n", "r\n,%,2010=100\n"),
        CLEAN.replace("r\n", "r\n,-,-\n"),
        "date,y,r\n2000Q2,1.25,3\n2000Q1,,2e-3\n1999Q4,0.5,-1\n",
        "year,quarter,y,r\n1999,4,0.5,-1\n2000,1,,2e-3\n2000,2,1.25,3\n",
        "Year,Q,y,r\n1999,Q4,0.5,-1\n2000,Q1,,2e-3\n,Q2,1.25,3\n",
        "date,y,date,r\n1999Q4,0.5,1999Q4,-1\n2000Q1,,2000Q1,2e-3\n2000Q2,1.25,2000Q2,3\n",
        ",1999Q4,2000Q1,2000Q2\ny,0.5,:,1.25\nr,-1,2e-3,3\n",
        *(CLEAN.replace(",,", f",{marker},") for marker in ("NA", "NaN", ".", "#N/A", "n/a")),
    ],
)
def test_ways_of_saving_the_same_table(read, content):
    data = read(content)
    assert list(data.columns) == ["y", "r"]
    assert data.index.equals(pd.period_range("1999Q4", periods=3, freq="Q"))
    np.testing.assert_array_equal(data.to_numpy(), VALUES)


@pytest.mark.parametrize(
    ("dates", "first", "frequency"),
    [
        (["1966-Q4", "1967 q1"], "1966Q4", "Q"),
        (["1966M12", "1967m1"], "1966-12", "M"),
        (["1966-10-01", "1967-01-01"], "1966Q4", "Q"),
        (["1966-12-31", "1967-03-31", "1967-06-30"], "1966Q4", "Q"),
        (["1966-10-01 00:00:00", "1967-01-01T00:00:00Z"], "1966Q4", "Q"),
        (["1966-01-31", "1966-02-28"], "1966-01", "M"),
        (["1966-01", "1966-02"], "1966-01", "M"),
        (["1966-01-01", "1967-01-01"], "1966", "Y"),
        (["1966", "1967"], "1966", "Y"),
        (["1999:4", "2000:1"], "1999Q4", "Q"),
        (["1999:12", "2000:01"], "1999-12", "M"),
        (["Q4 1999", "Q1 2000"], "1999Q4", "Q"),
        (["4Q99", "1Q00"], "1999Q4", "Q"),
        (["1999 IV", "2000 I"], "1999Q4", "Q"),
        (["1999 Q2", "Q3", "Q4", "2000 Q1", "Q2"], "1999Q2", "Q"),
        (["1999.25", "1999.5", "1999.75", "2000"], "1999Q2", "Q"),
        (["1999.917", "2000", "2000.083"], "1999-12", "M"),
        (["1999.3", "1999.4", "2000.1"], "1999Q3", "Q"),
        (["1999年第4季度", "2000年第1季度"], "1999Q4", "Q"),
        (["1999年四季度", "2000年一季度"], "1999Q4", "Q"),
        (["1999年12月", "2000年1月"], "1999-12", "M"),
        (["Dec-99", "Jan-00"], "1999-12", "M"),
        (["01/07/1999", "01/10/1999", "01/01/2000"], "1999Q3", "Q"),
        (["7/1/1999", "10/1/1999", "1/1/2000"], "1999Q3", "Q"),
        (["30.9.1999", "31.12.1999"], "1999Q3", "Q"),
        (["19991001", "20000101"], "1999Q4", "Q"),
        (["36342", "36434"], "1999Q3", "Q"),
    ],
)
def test_dates_become_periods(read, dates, first, frequency):
    expected = pd.period_range(first, periods=len(dates), freq=frequency)
    assert read(dated(*dates)).index.equals(expected)


def test_spelled_out_dates_win_over_a_year_column(read):
    data = read("year,y,when\n1966,1,1966Q1\n1966,2,1966Q2\n")
    assert list(data.columns) == ["year", "y"]
    assert str(data.index[1]) == "1966Q2"


@pytest.mark.parametrize("content", ["gdp,y\n1966,1\n1967,2\n", "period,y\n1,1\n2,2\n"])
def test_other_numbers_are_not_taken_for_years(read, content):
    assert read(content).index.equals(pd.RangeIndex(2))


def test_an_undated_row_of_empty_cells_is_a_missing_period(read):
    with pytest.warns(DSGEWarning, match="line 3.*an empty row is read as a period"):
        np.testing.assert_array_equal(read("y,r\n1,2\n,\n3,4\n")["y"], [1, np.nan, 3])


def test_a_skipped_period_is_a_missing_observation(read):
    with pytest.warns(DSGEWarning, match="line 3.*missing observations: 1966Q2, 1966Q3"):
        data = read(dated("1966Q1", "1966Q4"))
    assert data.index.equals(pd.period_range("1966Q1", "1966Q4", freq="Q"))
    np.testing.assert_array_equal(data["y"], [0.5, np.nan, np.nan, 1.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (dated("1966Q1", "1966Q2", "Total"), "line 4: the row 'Total' is not a period"),
        ("y,r\n1,2\n\n3,4\n", "line 3.*a blank line is not read as a period"),
        ("y;r\n1.234;1\n2.000;2\n", "line 2.*'1.234' is read with a decimal point.*decimal="),
        ("y,r\n1,5%\n2,6%\n", "line 2, column 'r': '5%' is not a plain number"),
        (dated("spring", "summer"), "not read as dates"),
        ("date,y,day,r\n1966Q1,1,1966Q2,2\n1966Q2,3,1966Q3,4\n", "'1966Q2' is not the row's date"),
    ],
)
def test_what_is_passed_over_is_reported(read, content, message):
    with pytest.warns(DSGEWarning, match=message):
        assert len(read(content)) == 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('y,r\n"1,234.5",1\n"2,000",2\n', [1234.5, 2000]),
        ("y;r\n1.234;1,5\n2.000;2\n", [1234, 2000]),
        ("y;r\n1,234;1,5\n2,000;2\n", [1.234, 2]),
        ("y;r\n1\u00a0234,5;1\n2 000;2\n", [1234.5, 2000]),
        ("y,r\n1.234,1\n2.000,2\n", [1.234, 2]),
        ("y;r\n1.234;0.125\n2.000;2\n", [1.234, 2]),
        ("y,r\n100,1\n100.125,2\n", [100, 100.125]),
        ("y\n1,5\n2,25\n", [1.5, 2.25]),
        ("y r\n1.5 2.5\n3.5 4.5\n", [1.5, 3.5]),
        ("y,r\n--,--\n1,2\n", [1]),
        ("y,GDP growth\nindex,percent\n1,2\n", [1]),
        ('"y" "r"\n"1" 5 6\n"2" 7 8\n"3" 9 1\n', [5, 7, 9]),
    ],
)
def test_undated_numbers(read, content, expected):
    assert read(content)["y"].tolist() == expected


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("国内生产总值", "gbk"),
        ("úroková míra", "cp1250"),
        ("Größe", "cp1252"),
        ("ставка", "cp1251"),
    ],
)
def test_code_pages(read, name, encoding):
    assert list(read(f"{name},y\n1,2\n".encode(encoding))) == [name, "y"]


def test_a_doubtful_code_page_is_reported_and_can_be_named(read):
    content = "ΑΕΠ ανά κάτοικο,y\n1,2\n".encode("cp737")
    with pytest.warns(DSGEWarning, match="encoding="):
        read(content)
    assert "ΑΕΠ ανά κάτοικο" in read(content, encoding="cp737")


@pytest.mark.parametrize(
    ("content", "option", "value", "first", "y"),
    [
        ("y;r\n1,234;1\n", "decimal", ",", "0", 1.234),
        ("y;r\n1,234;1\n", "decimal", ".", "0", 1234),
        (dated("1999:2", "1999:3"), "dates", "quarters", "1999Q2", 0.5),
        (dated("1999:2", "1999:3"), "dates", "months", "1999-02", 0.5),
        (dated("01/04/1966", "01/07/1966"), "dates", "dmy", "1966Q2", 0.5),
        (dated("04/01/1966", "07/01/1966"), "dates", "mdy", "1966Q2", 0.5),
        ("y,y\n1,2\n", "cells", "B1:B2", "0", 2),
    ],
)
def test_a_refusal_names_the_option_that_resolves_it(read, content, option, value, first, y):
    with pytest.raises(DataError, match=f"line 2, column .*{option}="):
        read(content)
    data = read(content, **{option: value})
    assert (str(data.index[0]), data["y"].iloc[0]) == (first, y)


@pytest.mark.parametrize(
    "option", [{"decimal": ";"}, {"dates": "iso"}, {"cells": "B2"}, {"encoding": "x"}, {"sheet": 1}]
)
def test_wrong_options(read, option):
    with pytest.raises(ArgumentError):
        read(CLEAN, **option)


def test_notes_stay_text(read):
    data = read('y;"notes, mine"\n1;"oil; again"\n2;\n')
    assert data["notes, mine"].tolist() == ["oil; again", ""]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("y,r\n", "line 1: there are no observations"),
        ("1966Q1,0.5\n1966Q2,0.6\n", "line 1: the file starts with values"),
        ("US,1966Q1,0.5\nUS,1966Q2,0.6\n", "line 1: the file starts with values"),
        ("1966Q1,NA,0.5\n1966Q2,1,0.6\n", "line 1: the file starts with values"),
        ("y,0.5,0.25\nr,1.5,0.6\n", "line 1: the file starts with values"),
        ("y,r\n993,0.5\n1.004,0.6\n", "line 3.*'1.004' would be 1.004, but beside '993'"),
        ("y;r\n1,004;0,5\n993;0,6\n", "line 2.*its comma seems to stand between thousands"),
        ("y,r,y\n1,2,3\n", "two columns are named 'y'"),
        ("y,,r\n1,2,3\n", "column 2: the column has values but no name"),
        ("y,r\n1,2\n3\n", "line 3: the number of cells is 1"),
        ("y,r\n1,5,2,5\n", "line 2: the number of cells is 4"),
        ("y\n1\n\n2\n", "line 3.*without dates, a blank line"),
        ("y,r\na,b\nc,d\n", "no column of numbers|no observations"),
        ("real gdp\n1 234\n2 345\n", "unclear which separates"),
        ("y\n1\n2\n3x\n", "line 4, column 'y': '3x' is not a number"),
        ("y,r\n1.o5,2x\n2,3\n4,5\n", "line 2, column 'y': '1.o5' is not a number"),
        ("date,y,date,r\n1966Q1,1,1966Q2,2\n1966Q2,3,1966Q3,4\n", "line 2.*not the row's date"),
        ("y,r\n1,2\ntbc,tbc\n", "line 3, column 'y': 'tbc' is not a number"),
        ("<html><table>", "web page"),
        ('y,r\n1,"2\n3,4\n', "line 2: this is not valid CSV"),
        ("y,r\n1,2\n3,tbc\n", "line 3, column 'r': 'tbc' is not a number"),
        ("y,r\n1,2\n3,1_0\n", "line 3, column 'r': '1_0' is not a number"),
        ('y,n\n1,"a\nb"\nx,c\n2,d\n', "line 4, column 'y'"),
        ("y,r\n1,-inf\n", "line 2, column 'r': '-inf' is infinite"),
        ("y,r\n1,1e999\n", "line 2, column 'r': '1e999' is infinite"),
        ("y;r\n1;2,5\n2;3.5\n", "line 3, column 'r': '3.5' has a decimal point, but '2,5'"),
        (b"\xef\xbb\xbfy,r\n1,2\n3,\xe9\n", "line 3: the text is not UTF-8"),
        (b"PK\x03\x04\x00\x00", "cannot be read as an Excel workbook"),
        (dated("1966Q1", "1966Q2", "2966Q3"), "line 4.*jump from 1966Q2 to 2966Q3"),
        (dated("1966Q1", "1966Q3", "1966Q2", "1966Q4"), "line 4.*1966Q2 comes after 1966Q3"),
        (dated("1966Q1", "1966Q1"), "line 3.*1966Q1 appears twice"),
        (dated("1966", "1966", name="year"), "a column named 'quarter'"),
        (dated("1966Q4", "1966Q5"), "line 3.*'1966Q5' is not read as a date"),
        (dated("1966Q1", ""), "line 3.*the date is missing"),
        (dated("1966Q1", "1966M04"), "line 3.*another kind of date"),
        (dated("1966-01-01", "1966-01-02"), "not a month, a quarter or a year apart"),
        (dated("3", "2", "1"), "time runs backwards"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(DataError, match=rf"data\.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(("name", "kind"), [("d.ods", "OpenDocument"), ("d.RDS", "an R file")])
def test_other_formats_are_refused_by_name(read, name, kind):
    with pytest.raises(DataError, match=rf"{kind}.*Save the data as CSV"):
        read(CLEAN, name)


def test_a_path_that_is_not_a_file(tmp_path):
    with pytest.raises(DataError, match=r"no data file .*absent\.csv"):
        read_data(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="is a folder"):
        read_data(tmp_path)


@SEEDED
@given(
    rows=st.lists(st.tuples(*[st.floats(allow_infinity=False)] * 2), min_size=2, max_size=8),
    frequency=st.sampled_from("QMY"),
    as_days=st.booleans(),
    newest_first=st.booleans(),
    title=st.sampled_from(["", "Simulated data, 2020\n\n"]),
    note=st.sampled_from(["", "\nSource: none; see above\n"]),
    decimal=st.sampled_from(".,"),
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_pandas_writes_is_read_exactly(
    read, rows, frequency, as_days, newest_first, title, note, decimal, separator, ending, encoding
):
    index = pd.period_range("1999-11", periods=len(rows), freq=frequency)
    frame = pd.DataFrame(rows, columns=["y", "r"], index=index)
    written = frame.to_timestamp() if as_days else frame
    written = written.iloc[::-1] if newest_first else written
    text = title + written.to_csv(sep=separator, lineterminator=ending, decimal=decimal) + note
    pd.testing.assert_frame_equal(
        read(text.encode(encoding), decimal=decimal), frame, check_exact=True
    )


@SEEDED
@given(
    edits=st.lists(
        st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 4), st.text(',;\t\r\n" .-019Qey\0é')),
        max_size=3,
    )
)
def test_a_damaged_file_gives_data_or_a_data_error(read, edits):
    text = CLEAN
    for position, removed, inserted in edits:
        text = text[:position] + inserted + text[position + removed :]
    try:
        with warnings.catch_warnings(action="ignore", category=DSGEWarning):
            data = read(text)
    except DataError as error:
        assert "data.csv" in str(error)
        assert "\n" not in str(error)
    else:
        assert len(data) > 0
        assert not np.isinf(data.select_dtypes("number").to_numpy()).any()
