from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from pymc_dsge import DataError, DSGEWarning, read_data
from tests.data.files import rewrite, write_workbook, write_xls

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")

QUARTERS = pd.period_range("1999Q4", periods=3, freq="Q")
TABLE = pd.DataFrame({"y": [0.1 + 0.25, np.nan, 1.234], "r": [-1.0, 0.002, 3]}, index=QUARTERS)
DAYS = [date(1999, 10, 1), date(2000, 1, 1), date(2000, 4, 1)]
SHEET = "xl/worksheets/sheet1.xml"


def rows(dates=DAYS):
    cells = TABLE.astype(object).fillna("#N/A").to_numpy().tolist()
    return [["date", "y", "r"], *([when, *row] for when, row in zip(dates, cells, strict=True))]


def assert_is_the_table(data):
    pd.testing.assert_frame_equal(data, TABLE, check_exact=True, check_names=False)


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        ["1999Q4", "2000Q1", "2000Q2"],
        [36434, 36526, 36617],
        [timedelta(hours=when.year, minutes=when.quarter) for when in QUARTERS],
    ],
)
def test_a_workbook_with_a_title_and_notes(tmp_path, dates):
    header, *body = ([None, *row] for row in rows(dates))
    sheet = [["Simulated"], [], header, [None, None, "%", "%"], [], *body, [], ["Source: none"]]
    assert_is_the_table(read_data(write_workbook(tmp_path / "d.xlsx", data=sheet)))


def test_an_old_workbook(tmp_path):
    assert_is_the_table(read_data(write_xls(tmp_path / "d.xls", rows())))


def test_text_that_is_named_like_a_workbook(tmp_path):
    TABLE.to_csv(tmp_path / "d.xls", sep="\t")
    assert_is_the_table(read_data(tmp_path / "d.xls"))


def test_choosing_a_sheet_and_cells(tmp_path):
    other = [["a", "b"], [1, 2], [3, 4]]
    book = write_workbook(tmp_path / "d.xlsx", notes=[["Read me"]], Data=rows(), other=other)
    with pytest.warns(DSGEWarning, match="'Data' was read, but 'other' has data too"):
        assert_is_the_table(read_data(book))
    for sheet in ("Data", "data ", 2, "2"):
        assert_is_the_table(read_data(book, sheet=sheet))
    assert read_data(book, sheet="other", cells="B1:B2").to_dict("list") == {"b": [2]}
    with pytest.raises(DataError, match=r"no sheet 'othr'\. Did you mean 'other'"):
        read_data(book, sheet="othr")


@pytest.mark.parametrize(
    ("cell", "message"),
    [("#DIV/0!", "is not a number"), (True, "is not a number"), ("=B2*2", "no stored value")],
)
def test_a_faulty_cell_is_named(tmp_path, cell, message):
    sheet = rows()
    sheet[2][2] = cell
    with pytest.raises(DataError, match=f"sheet 'data', cell C3.*{message}"):
        read_data(write_workbook(tmp_path / "d.xlsx", data=sheet))


def test_a_formula_gives_its_stored_value(tmp_path):
    book = write_workbook(tmp_path / "d.xlsx", data=[["y"], [1], ["=A2*7"]])
    rewrite(book, SHEET, lambda xml: xml.replace(b"<v />", b"<v/>").replace(b"<v/>", b"<v>7</v>"))
    assert read_data(book)["y"].tolist() == [1, 7]


def test_a_sheet_that_overstates_its_size(tmp_path):
    book = write_workbook(tmp_path / "d.xlsx", data=rows())
    assert_is_the_table(read_data(rewrite(book, SHEET, lambda x: x.replace(b":C4", b":XFD999999"))))


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    frame = TABLE.to_timestamp().rename_axis("when")
    frame.to_stata(tmp_path / "d.dta", convert_dates={"when": "tq"}, version=version)
    assert_is_the_table(read_data(tmp_path / "d.dta"))


@pytest.mark.parametrize(
    "variables",
    [
        {"dates": np.array(QUARTERS.astype(str), dtype=object), **TABLE.to_dict("list"), "T": 3},
        {"INIT__": "1999Q4", "NAMES__": np.array(["y", "r"], dtype=object), "DATA__": TABLE.values},
    ],
)
def test_a_mat_file(tmp_path, variables):
    savemat(tmp_path / "d.mat", variables)
    assert_is_the_table(read_data(tmp_path / "d.mat"))


def test_a_script_says_what_it_leaves_out(tmp_path):
    script = "INIT__ = '1999Q4'; d = [0.35 -1; NaN 2e-3; 1.234 3];\ny = d(:,1); r = d(:,2)';\n"
    (tmp_path / "d.m").write_text(script + "k = [1 2];\nz = mine(y);\n")
    with pytest.warns(DSGEWarning) as caught:
        assert_is_the_table(read_data(tmp_path / "d.m"))
    unknown, shorter = (str(warning.message) for warning in caught)
    assert "line 4" in unknown
    assert "left out: k." in shorter
