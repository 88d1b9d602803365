"""The series that Dynare would read from an `estimation` command's `datafile`."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pymc_dsge.data.cells import is_number
from pymc_dsge.data.columns import Columns
from pymc_dsge.data.dating import find_dates
from pymc_dsge.data.files import WORKBOOKS, read_columns
from pymc_dsge.data.names import positions
from pymc_dsge.data.numbers import parse_numbers
from pymc_dsge.data.table import Column, warn
from pymc_dsge.errors import DataError
from pymc_dsge.matlab.folder import find_file

_EXTENSIONS = (".m", ".mat", ".csv", ".xls", ".xlsx")
_AS_DYNARE = (
    "As in Dynare, the rows are taken in the file's order as consecutive periods, without their "
    "dates. To go by the dates, pass read_data(path) as the data."
)


def read_observables(
    path: str | os.PathLike[str],
    names: Sequence[str],
    *,
    sheet: str | int | None = None,
    cells: str | None = None,
) -> pd.DataFrame:
    """The named series, one row for each of the file's, so that rows count as in Dynare.

    The index is the file's dates if they rise by one period a row. If they do anything else the
    rows stay as they are, numbered from 0, with a warning. Faults in other columns do not matter.
    """
    file = _with_extension(Path(path).expanduser())
    if file.suffix.lower() in WORKBOOKS:
        found = read_columns(file, sheet=sheet or None, cells=cells or None, wanted=names)
    else:  # Dynare ignores xls_sheet and xls_range here
        found = read_columns(file, wanted=names)
    headings = [column.name for column in found.columns]
    places = positions(headings, names, f"The data in {found.source}")
    rows = _rows(found)
    found.warn_of_empty_rows(rows)
    series = [found.columns[at].take(rows) for at in places]
    others = [column for at, column in enumerate(found.columns) if at not in places]
    dates, witnesses = _dates([column.take(rows) for column in others])
    values = parse_numbers(series, None, witnesses)
    return pd.DataFrame(dict(zip(names, values, strict=True)), index=dates)


def _rows(found: Columns) -> list[int]:
    rows = found.without_blank_lines()
    if not found.is_sheet:
        return rows
    # MATLAB and Octave trim a sheet to the rows from its first number to its last.
    numbered = [at for at in rows if any(is_number(column.cells[at]) for column in found.columns)]
    if not numbered:
        raise DataError(f"{found.source} has no numbers. Check xls_sheet and xls_range.")
    return rows[numbered[0] : numbered[-1] + 1]


def _dates(columns: list[Column]) -> tuple[pd.PeriodIndex | None, list[Column]]:
    """The rows' dates if they are regular, and the columns that are known not to be dates."""
    try:
        dating = find_dates(columns, None)
    except DataError as error:
        warn(f"{str(error).split('. Give read_data')[0].removesuffix('.')}. {_AS_DYNARE}")
        return None, []
    if dating is None:
        return None, columns
    index, rest = dating.index, [column for column in columns if column is not dating.column]
    if (breaks := np.diff(index.asi8) != 1).any():
        at = int(breaks.argmax()) + 1
        warn(f"{dating.column.place(at)}: {index[at]} comes after {index[at - 1]}. {_AS_DYNARE}")
        return None, rest
    return index, rest


def _with_extension(path: Path) -> Path:
    """The file, in any letter case: many models were written on Windows."""
    if path.suffix and (file := find_file(path.parent, path.name)):
        return file
    found = [x for ending in _EXTENSIONS if (x := find_file(path.parent, path.name + ending))]
    if not found and path.suffix:
        if os.path.exists(path) and not path.is_dir():  # noqa: PTH110
            raise DataError(f"{path} is a pipe or a device. Name an ordinary data file.")
        return path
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
