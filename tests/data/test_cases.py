"""Simulated files in the forms that offices publish and people type, each beside its content."""

from contextlib import nullcontext

import h5py
import numpy as np
import pandas as pd
import pytest

from pymc_dsge import DataError, DSGEWarning, load_model, read_data
from pymc_dsge.data import read_observables
from tests.support import TESTS

CASES = TESTS / "cases"
pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")


def file_of(case):
    (file,) = (CASES / case).glob("data.*")
    return file


def assert_is_expected(data, case):
    expected = pd.read_csv(CASES / case / "expected.csv", index_col=0)
    assert list(map(str, data.index)) == list(map(str, expected.index))
    np.testing.assert_allclose(data[expected.columns], expected, rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        ("coded_dates_newest_first", None),
        ("data_script_functions", None),
        ("long_table", None),
        ("metadata_rows_with_dates", None),
        ("observation_taken_as_names", "cell [E-H]2.*this second table with cells="),
        ("short_year_labels_newest_first", None),
        ("summary_rows_as_observations", "row 16: the row 'Mean' holds the mean.*rows 16 to 17"),
        ("wide_dates_not_recognised", None),
        ("wide_first_period_dropped", None),
        ("wide_year_and_quarter_rows", None),
    ],
)
def test_the_file_gives_its_series(case, warning):
    with pytest.warns(DSGEWarning, match=warning) if warning else nullcontext():
        assert_is_expected(read_data(file_of(case)), case)


def test_points_between_thousands():
    with pytest.raises(DataError, match=r"line 6, column 'hours'.*beside '993'.*--decimal"):
        read_data(file_of("thousands_dots"))
    assert_is_expected(read_data(file_of("thousands_dots"), decimal=","), "thousands_dots")


def test_the_second_table_is_read_by_its_names():
    data = read_data(file_of("observation_taken_as_names"), names=["y", "infl"])
    assert (str(data.index[0]), data["y"].iloc[0], len(data)) == ("1961", -0.42, 11)


def test_a_complex_vector_is_named():
    file = file_of("mat_complex_dropped")
    with pytest.warns(DSGEWarning, match="complex numbers were left out: infl"):
        data = read_data(file)
    expected = pd.read_csv(file.with_name("expected.csv"))
    assert data.to_dict("list") == {"y": expected["y"].tolist()}
    with pytest.raises(DataError, match="'infl' has complex numbers"):
        read_observables(file, ["y", "infl"])


def test_complex_numbers_in_the_other_formats(tmp_path):
    pair = np.dtype([("real", float), ("imag", float)])
    with h5py.File(tmp_path / "new.mat", "w") as file:
        file["y"] = np.array([[(1, 0), (2, 0)]], pair)
        file["z"] = np.array([[(1, 0), (2, 3)]], pair)
    (tmp_path / "text.mat").write_text(
        "# name: y\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n\n"
        "# name: z\n# type: complex matrix\n# rows: 1\n# columns: 2\n (1,0) (2,3)\n"
    )
    for name in ("new.mat", "text.mat"):
        with pytest.warns(DSGEWarning, match="complex numbers were left out: z"):
            assert read_data(tmp_path / name).to_dict("list") == {"y": [1, 2]}


def test_a_models_labels_in_the_central_european_code_page():
    model = load_model(CASES / "model_code_page" / "model.mod")
    assert model.long_names["y"] == "Mezera výstupu, čtvrtletní změna"


@pytest.mark.parametrize(
    ("label", "encoding", "doubtful"),
    [
        ("Größe, Gößling", "cp1252", False),
        ("relação", "cp1252", False),
        ("Luka popytowa, różnica", "cp1250", False),
        ("Разрыв выпуска", "cp1251", False),
        ("modèle", "cp1252", True),
    ],
)
def test_a_models_labels_in_other_code_pages(tmp_path, label, encoding, doubtful):
    text = f"var y (long_name='{label}'); varexo e; model; y = e; end;"
    (tmp_path / "m.mod").write_bytes(text.encode(encoding))
    with pytest.warns(DSGEWarning, match="is not UTF-8") if doubtful else nullcontext():
        assert load_model(tmp_path / "m.mod").long_names["y"] == label
