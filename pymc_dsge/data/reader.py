"""Read a data file."""

import os
from pathlib import Path

import pandas as pd
from openpyxl.utils import range_boundaries

from pymc_dsge.data.cells import parse_number, parse_numbers
from pymc_dsge.data.dates import find_dates, parse_dates
from pymc_dsge.data.periods import parse_period
from pymc_dsge.data.table import Column, Row, quote, read_rows
from pymc_dsge.errors import DataError


def read_data(
    path: str | os.PathLike[str], *, sheet: str | int | None = None, cells: str | None = None
) -> pd.DataFrame:
    """Read a CSV file that has a line of names and then one line a period, oldest first.

    A column of dates (`1966Q1`, `1966M01`, ISO dates, years) becomes a `PeriodIndex`. Numbers
    become floats, with NaN for an empty cell or a marker such as `NA`; columns of text stay text.

    Raises `DataError`, naming the line and the column, for anything that could be misread.
    """
    file = Path(path).expanduser()
    workbook = file.suffix.lower() in (".xls", ".xlsx") and file.is_file()
    header, *rows = _sheet_rows(file, sheet, cells) if workbook else read_rows(file)
    _check_header(file, header, rows)
    columns = _columns(file, header, [row for row in rows if any(row.cells)])
    dates = find_dates(columns)
    if dates is None:
        _refuse_blank_lines(file, rows)
        columns = _columns(file, header, rows)
    index = None if dates is None else parse_dates(dates)
    # pandas and R write their row numbers under an empty name.
    named = [column for column in columns if column.name and column is not dates]
    numbers = {column.name: parse_numbers(column) for column in named}
    if all(values is None for values in numbers.values()):
        raise DataError(
            f"{file} has no column of numbers. Separate the columns with commas, semicolons or "
            "tabs, and write numbers plainly, as in 1234.5."
        )
    text = {column.name: column.cells for column in named if numbers[column.name] is None}
    return pd.DataFrame(numbers | text, index=index)


def _check_header(file: Path, header: Row, rows: list[Row]) -> None:
    where = f"{file}, line {header.line}"
    if all(parse_number(cell) is not None or parse_period(cell) for cell in header.cells):
        raise DataError(
            f"{where}: the file starts with values. Put a line with the columns' names above it."
        )
    if not rows:
        raise DataError(f"{where}: there are no observations below the names. Add a line a period.")
    seen: dict[str, int] = {}
    for number, name in enumerate(header.cells, start=1):
        if name and seen.setdefault(name, number) != number:
            raise DataError(
                f"{where}: columns {seen[name]} and {number} are both named {quote(name)}. "
                "Rename or remove one."
            )


def _columns(file: Path, header: Row, rows: list[Row]) -> list[Column]:
    width = max(number for number, name in enumerate(header.cells, start=1) if name)
    for row in rows:
        _check_width(file, header, row, width)
    lines = [row.line for row in rows]
    columns = [
        Column(file, name, at + 1, lines, [row.cells[at] if any(row.cells) else "" for row in rows])
        for at, name in enumerate(header.cells[:width])
    ]
    for column in columns[1:]:
        if not column.name and any(column.cells):
            raise DataError(
                f"{file}, line {header.line}: column {column.number} has values but no name. "
                "Name it or remove it."
            )
    return [column for column in columns if column.name or any(column.cells)]


def _check_width(file: Path, header: Row, row: Row, width: int) -> None:
    if any(row.cells[width:]):
        cure = (
            "Name every column, remove any title above the names, and write numbers with a "
            "decimal point and no thousands separator."
        )
    elif any(row.cells) and len(row.cells) < width:
        cure = "Leave an empty cell for a missing observation, and remove any notes."
    else:
        return
    raise DataError(
        f"{file}, line {row.line}: the number of cells is {len(row.cells)}, but the number of "
        f"names in line {header.line} is {width}. {cure}"
    )


def _refuse_blank_lines(file: Path, rows: list[Row]) -> None:
    for row in rows:
        if not row.cells:
            raise DataError(
                f"{file}, line {row.line}: without dates, a blank line could be a missing period "
                "or nothing. Remove it, or write NA in each column."
            )


def _sheet_rows(file: Path, sheet: str | int | None, cells: str | None) -> list[Row]:
    chosen = sheet if isinstance(sheet, str) else (sheet or 1) - 1
    grid = pd.read_excel(file, chosen, header=None, dtype=str, na_filter=False)
    if cells:
        left, top, right, bottom = range_boundaries(cells)
        grid = grid.iloc[top - 1 : bottom, left - 1 : right]
    return [Row(at + 1, [cell.strip() for cell in row]) for at, *row in grid.itertuples()]
