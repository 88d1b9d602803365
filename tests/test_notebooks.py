import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import TESTS

FEW_DRAWS = "DRAWS, TUNE, CHAINS = 150, 50, 2"


@pytest.mark.parametrize("name", ["getting_started", "model_comparison"])
def test_notebook_runs_with_few_draws(name, tmp_path, monkeypatch):
    notebook = nbformat.read(TESTS.parent / "notebooks" / f"{name}.ipynb", as_version=4)
    (settings,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    settings.source = FEW_DRAWS
    monkeypatch.delenv("MPLBACKEND", raising=False)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) >= 2
