"""Tables with a row for each series and a column for each period, as offices publish them."""

import re
from functools import partial
from itertools import pairwise

from pymc_dsge.data.cells import Kind, kind
from pymc_dsge.data.dating import YEAR
from pymc_dsge.data.table import Column, Row, Table
from pymc_dsge.errors import DataError

_EUROSTAT_CORNER = re.compile(r"\\time", re.IGNORECASE)
_EUROSTAT_FLAGS = re.compile(r"(?<=[\d:]) @?[a-z]{1,3}$", re.IGNORECASE)
_MOST_TITLE_ROWS = 100


def wide_columns(table: Table) -> list[Column] | None:
    """The dates and then each series, or None if periods do not run from left to right."""
    if not (found := _row_of_dates(table.rows)):
        return None
    header, periods = found
    flagged = any(map(_EUROSTAT_CORNER.search, header.cells))
    below = [
        Row(row.line, [_EUROSTAT_FLAGS.sub("", cell) for cell in row.cells]) if flagged else row
        for row in table.rows
        if row.line > header.line
    ]
    rows = [row for row in below if _is_series(row, periods[0])]
    names = _names(rows, periods[0])
    if not names:
        return None
    dated = set(periods)
    for row in rows:
        if len(row.cells) <= periods[-1]:
            raise DataError(
                f"{table.row_place(row.line)}: there are fewer cells than dates in line "
                f"{header.line}. Leave an empty cell for a missing observation."
            )
        for at in range(periods[0], len(row.cells)):
            if at not in dated and kind(row.cells[at]) is Kind.NUMBER:
                raise DataError(
                    f"{table.place(row.line, at)}: this number has no date above it. "
                    "Give it one, or give read_data the table's cells=."
                )

    def place(row: Row, name: str, position: int) -> str:
        return table.place(row.line, periods[position], name if table.is_sheet else "")

    return [
        Column(name, [row.cells[at] for at in periods], partial(place, row, name))
        for name, row in zip(["", *names], [header, *rows], strict=True)
    ]


def _row_of_dates(rows: list[Row]) -> tuple[Row, list[int]] | None:
    """The first row of dates above all rows of numbers, and where its dates are."""
    for row in rows[:_MOST_TITLE_ROWS]:
        kinds = [kind(cell) for cell in row.cells]
        values = [at for at, found in enumerate(kinds) if found in (Kind.NUMBER, Kind.DATE)]
        if len(values) < 2:
            continue
        if Kind.NUMBER in kinds and not _are_years([row.cells[at] for at in values]):
            return None
        if values[0] > 0 and len({row.cells[at] for at in values}) > 1:
            # A cell that is not a date among the dates is kept, to be refused by name.
            return row, [at for at in range(values[0], values[-1] + 1) if row.cells[at]]
    return None


def _are_years(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(map(YEAR.fullmatch, cells)):
        return False
    steps = [int(right) - int(left) for left, right in pairwise(cells)]
    return 2 * max(steps.count(1), steps.count(-1)) > len(steps)


def _is_series(row: Row, first: int) -> bool:
    return any(kind(cell) is Kind.NUMBER for cell in row.cells[first:])


def _names(rows: list[Row], first: int) -> list[str] | None:
    """The first column of labels that tells the series apart, or else all labels joined."""
    labels = [[row.cells[at] for row in rows] for at in range(first)]
    for column in labels:
        if any(kind(cell) is Kind.DATE or YEAR.fullmatch(cell) for cell in column):
            return None  # dates both ways, as in a table of vintages
    for column in labels:
        if all(kind(cell) is Kind.TEXT for cell in column) and len(set(column)) == len(rows):
            return column
    joined = [" ".join(filter(None, row.cells[:first])) for row in rows]
    return joined if all(kind(name) is Kind.TEXT for name in joined) else None
