import os

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from pymc_dsge import DataError, DSGEWarning
from pymc_dsge.data import read_observables
from tests.data.files import write_datafiles, write_workbook
from tests.support import TESTS

DYNARE = pd.read_csv(TESTS / "reference" / "datafiles" / "rows.csv", index_col="case")
NAMES = ["y", "r"]
DATED = [["date", *NAMES], ["1999Q4", 0.333333333333333, 2], ["2000Q1", None, 4]]


@pytest.mark.filterwarnings("ignore::pymc_dsge.DSGEWarning")
def test_rows_are_dynares(tmp_path):
    for case, (file, sheet, cells) in write_datafiles(tmp_path).items():
        data = read_observables(tmp_path / file, NAMES, sheet=sheet, cells=cells)
        np.testing.assert_allclose(data, DYNARE.loc[[case]], rtol=0, atol=1e-12, err_msg=case)


def test_only_regular_dates_become_the_index(tmp_path):
    write_datafiles(tmp_path)
    assert str(read_observables(tmp_path / "dated", NAMES).index[0]) == "1999Q4"
    for file in ("reversed", "skipped"):
        with pytest.warns(DSGEWarning, match="line 3.*in the file's order"):
            assert read_observables(tmp_path / file, NAMES).index.equals(pd.RangeIndex(3))


def test_faults_in_other_columns_do_not_matter(tmp_path):
    (tmp_path / "d.csv").write_text("y,x,x,r\n1,inf,2,3\n4,5,tbc,6\n")
    assert read_observables(tmp_path / "d", NAMES).to_numpy().tolist() == [[1, 3], [4, 6]]


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    book = write_workbook(tmp_path / "d.xlsx", notes=[["a", "b"], [8, 9]], data=[NAMES, [1, 2]])
    assert read_observables(book, NAMES).to_numpy().tolist() == [[1, 2]]


def test_finding_the_file(tmp_path):
    with pytest.raises(DataError, match=r"no data file .*us with any of the extensions \.m, "):
        read_observables(tmp_path / "us", NAMES)
    (tmp_path / "US.CSV").write_text("y,r\n1,2\n")
    for name in ("us", "us.csv"):
        assert len(read_observables(tmp_path / name, NAMES)) == 1


@pytest.mark.parametrize(
    ("variables", "reason"),
    [
        ({"y": [1 / 3, np.nan], "r": [2, 4]}, "their observations agree"),
        ({"y": [7, 8], "other": [2, 4]}, "it alone has all the observables"),
    ],
)
def test_a_name_may_fit_two_files_if_it_cannot_matter_which(tmp_path, variables, reason):
    write_workbook(tmp_path / "us.xlsx", data=DATED)
    savemat(tmp_path / "us.mat", variables)
    with pytest.warns(DSGEWarning, match=f"us.mat or us.xlsx. us.xlsx was read, as {reason}"):
        data = read_observables(tmp_path / "us", NAMES)
    np.testing.assert_allclose(data, [[1 / 3, 2], [np.nan, 4]], rtol=1e-14)
    assert str(data.index[0]) == "1999Q4"


def test_an_empty_workbook_is_no_rival(tmp_path):
    write_workbook(tmp_path / "us.xlsx", data=[])
    savemat(tmp_path / "us.mat", {"y": [1, 2], "r": [3, 4]})
    with pytest.warns(DSGEWarning, match="us.mat was read, as it alone"):
        assert read_observables(tmp_path / "us", NAMES)["r"].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("y = [1/3 NaN]; r = [2 4.0001];", "differ in row 2 of r"),
        ("y = [1/3 NaN 1]; r = [2 4 1];", "differ in their rows, 2 against 3"),
        ("y = [1/3 NaN]; r = [2 4]; time = [1980 1980.25]';", "differ in their dates"),
        ("y = [1/3 NaN]; r = mine(y);", "One cannot be read"),
    ],
)
def test_two_files_that_may_differ_are_refused(tmp_path, script, message):
    write_workbook(tmp_path / "us.xlsx", data=DATED)
    (tmp_path / "us.m").write_text(script)
    with pytest.raises(DataError, match=rf"could be us\.m or us\.xlsx.*{message}"):
        read_observables(tmp_path / "us", NAMES)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("y = [1 2];", "no column for the observable 'r'"),
        ("y = [1 2]; r = [1 2 3];", "'r' has 3 elements, but 'y' has 2"),
        ("y = [1 2]; r = [1 2; 3 4];", "'r' is not a vector"),
        ("y = [1 2]; r = [1 Inf];", "element 2 of 'r': 'inf' is infinite"),
        ("y = [1 2]; r = y;\nr = mine(r);", "'r' has no known value, as line 2"),
        ("load absent\ny = [1 2]; R = y;", "'r' has no known value, as line 1"),
    ],
)
def test_faults_in_a_script(tmp_path, script, message):
    (tmp_path / "d.m").write_text(script)
    with pytest.raises(DataError, match=message):
        read_observables(tmp_path / "d", NAMES)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="the system has no named pipes")
def test_a_model_cannot_make_the_reader_wait_on_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(DataError, match="is a pipe"):
        read_observables(tmp_path / "pipe.csv", NAMES)


def test_a_first_row_of_dashes_is_not_dropped_silently(tmp_path):
    (tmp_path / "d.csv").write_text("y,r\n-,-\n1,2\n3,4\n")
    with pytest.warns(DSGEWarning, match="line 2: the row of dashes"):
        assert len(read_observables(tmp_path / "d.csv", NAMES)) == 2
