"""The series that Dynare would read from an `estimation` command's `datafile`."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pymc_dsge.data.observations import observation_matrix
from pymc_dsge.data.reader import read_data
from pymc_dsge.errors import DataError

_EXTENSIONS = (".m", ".mat", ".csv", ".xls", ".xlsx")


def read_observables(
    path: str | os.PathLike[str],
    names: Sequence[str],
    *,
    sheet: str | int | None = None,
    cells: str | None = None,
) -> pd.DataFrame:
    """The named series, one row for each of the file's, so that rows count as in Dynare."""
    frame = read_data(_with_extension(Path(path).expanduser()), sheet=sheet, cells=cells)
    return pd.DataFrame(observation_matrix(frame, names), frame.index, list(names))


def _with_extension(path: Path) -> Path:
    if path.suffix:
        return path
    found = [file for ending in _EXTENSIONS if (file := Path(f"{path}{ending}")).is_file()]
    if not found:
        raise DataError(
            f"There is no data file {path} with any of the extensions {', '.join(_EXTENSIONS)} "
            f"(looked in {path.absolute().parent}). Check the path."
        )
    if len(found) > 1:
        raise DataError(
            f"The data file {path} could be {' or '.join(file.name for file in found)}. "
            "Add the extension of the one to read."
        )
    return found[0]
