import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_dsge import DataError, read_data

CLEAN = "date,y,r\n1999Q4,0.5,-1\n2000Q1,,2e-3\n2000Q2,1.25,3\n"
VALUES = [[0.5, -1], [np.nan, 0.002], [1.25, 3]]
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="data.csv"):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(folder / name)

    return read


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
    np.testing.assert_array_equal(read("y,r\n1,2\n,\n3,4\n")["y"], [1, np.nan, 3])


def test_notes_stay_text(read):
    data = read('y;"notes, mine"\n1;"oil; again"\n2;\n')
    assert data["notes, mine"].tolist() == ["oil; again", ""]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("y,r\n", "line 1: there are no observations"),
        ("1966Q1,0.5\n1966Q2,0.6\n", "line 1: the file starts with values"),
        ("y,r,y\n1,2,3\n", "line 1: columns 1 and 3 are both named 'y'"),
        ("y,,r\n1,2,3\n", "line 1: column 2 has values but no name"),
        ("y,r\n1,2\n3\n", "line 3: the number of cells is 1"),
        ("y,r\n1,5,2,5\n", "line 2: the number of cells is 4.*decimal point"),
        ("y\n1\n\n2\n", "line 3: without dates, a blank line"),
        ("y r\n1 2\n", "no column of numbers"),
        ("y,r;s\n1,2;3\n", "unclear which separates"),
        ('y,r\n1,"2\n3,4\n', "line 2: this is not valid CSV"),
        ("y,r\n1,2\n3,tbc\n", "line 3, column 'r': 'tbc' is not a number"),
        ("y,r\n1,2\n3,1_0\n", "line 3, column 'r': '1_0' is not a number"),
        ('y,n\n1,"a\nb"\nx,c\n', "line 4, column 'y'"),
        ("y,r\n1,-inf\n", "line 2, column 'r': '-inf' is infinite"),
        ("y,r\n1,1e999\n", "line 2, column 'r': '1e999' is infinite"),
        ("y;r\n1;2,5\n", "line 2, column 'r': '2,5' has a decimal comma"),
        ('y,r\n1,"1,234.5"\n', "thousands separator"),
        (b"y,r\n1,2\n3,\xe9\n", "line 3: the text is not UTF-8"),
        (b"PK\x03\x04\x00\x00", "not UTF-8 text"),
        (dated("1966Q1", "1966Q3"), "line 3, column 'date': the dates jump from 1966Q1 to 1966Q3"),
        (dated("1966Q2", "1966Q1"), "line 3.*1966Q1 comes after 1966Q2"),
        (dated("1966Q1", "1966Q1"), "line 3.*1966Q1 appears twice"),
        (dated("1966", "1966", name="year"), "same cell as the year"),
        (dated("1966Q4", "1966Q5"), "line 3.*'1966Q5' is not read as a date"),
        (dated("1966Q1", ""), "line 3.*the date is missing"),
        (dated("1966Q1", "1966M04"), "line 3.*another kind of date"),
        (dated("1966-01-01", "1966-04-01", "1966-10-01"), "line 4.*jump from 1966Q2 to 1966Q4"),
        (dated("1966-01-01", "1966-01-02"), "not a month, a quarter or a year apart"),
        (dated("01/04/1966", "01/07/1966", name="obs"), "'01/04/1966' is not read as a date"),
        (dated("36342", "36434"), "'36342' is not read as a date"),
        (dated("1966.5", "1966.25", "1966.0"), "time runs backwards"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(DataError, match=rf"data\.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(("name", "kind"), [("d.xlsx", "Excel"), ("d.MAT", "MATLAB")])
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
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_pandas_writes_is_read_exactly(
    read, rows, frequency, as_days, separator, ending, encoding
):
    index = pd.period_range("1999-11", periods=len(rows), freq=frequency)
    frame = pd.DataFrame(rows, columns=["y", "r"], index=index)
    written = frame.to_timestamp() if as_days else frame
    text = written.to_csv(sep=separator, lineterminator=ending)
    pd.testing.assert_frame_equal(read(text.encode(encoding)), frame, check_exact=True)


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
        data = read(text)
    except DataError as error:
        assert "data.csv" in str(error)
        assert "\n" not in str(error)
    else:
        assert len(data) > 0
        assert not np.isinf(data.select_dtypes("number").to_numpy()).any()
