"""Columns of cells as numbers, with the decimal mark that the file shows."""

import math
from collections.abc import Sequence

import numpy as np

from pymc_dsge.data.cells import DECORATED, INFINITY, MISSING, is_missing, is_number, parse_number
from pymc_dsge.data.table import Column, Stored, quote, warn

_MARKS = {".": "point", ",": "comma"}
_CORRECT = "Correct it, or leave the cell empty if the observation is missing."


def holds_numbers(column: Column) -> bool:
    """Whether this is a series, perhaps with faults, and not a column of text such as notes."""
    filled = [at for at, cell in enumerate(column.cells) if not is_missing(cell)]
    if not filled:
        return all(cell.lower() in MISSING for cell in column.cells)
    words = [at for at in filled if not is_number(column.cells[at])]
    words = [at for at in words if not INFINITY.fullmatch(column.cells[at])]
    if 2 * len(words) <= len(filled):
        return True
    if all(DECORATED.fullmatch(column.cells[at]) for at in words):
        warn(
            f"{column.place(words[0])}: {quote(column.cells[words[0]])} is not a plain number, "
            "so the column stays text. Write numbers as in -1234.5, without % or brackets."
        )
    return False


def parse_numbers(
    columns: Sequence[Column], decimal: str | None, witnesses: Sequence[Column] = ()
) -> list[np.ndarray]:
    """Each column as floats.

    1,234 and 1.234 fit either decimal mark. The column's other cells then decide, or else those of
    the other columns and of the `witnesses`.
    """
    if decimal:
        return [_floats(column, decimal) for column in columns]
    shown = [_marks_shown(column) for column in columns]
    everywhere = set().union(*shown, *map(_marks_shown, witnesses))
    if not everywhere and not any(_first_unclear(column, ",") is not None for column in columns):
        everywhere = {"."}
    return [
        _floats(column, _decimal_mark(column, own, everywhere))
        for column, own in zip(columns, shown, strict=True)
    ]


def _marks_shown(column: Column) -> dict[str, int]:
    """The decimal marks that some cell demands, each with the first such cell."""
    shown: dict[str, int] = {}
    for position, cell in enumerate(column.cells):
        if isinstance(cell, Stored) or ("." in shown and "," not in cell and cell.count(".") < 2):
            continue
        fitting = [mark for mark in _MARKS if parse_number(cell, mark) is not None]
        if len(fitting) == 1:
            shown.setdefault(fitting[0], position)
    return shown


def _first_unclear(column: Column, marks: str) -> int | None:
    for position, cell in enumerate(column.cells):
        if not isinstance(cell, Stored) and any(mark in cell for mark in marks):
            point, comma = parse_number(cell), parse_number(cell, ",")
            if point is not None and comma is not None and point != comma:
                return position
    return None


def _decimal_mark(column: Column, own: dict[str, int], everywhere: set[str]) -> str:
    if len(own) == 2:
        (mark, first), (other, second) = own.items()
        raise column.error(
            second,
            f"{quote(column.cells[second])} has a decimal {_MARKS[other]}, but "
            f"{quote(column.cells[first])} has a decimal {_MARKS[mark]}. Use one of them.",
        )
    if len(marks := own or everywhere) == 1:
        return next(iter(marks))
    if (position := _first_unclear(column, ".,")) is not None:
        cell = column.cells[position]
        raise column.error(
            position,
            f"{quote(cell)} could be {parse_number(cell):g} or {parse_number(cell, ','):g}. Give "
            "read_data decimal='.' or decimal=',', or write numbers as in 1234.5.",
        )
    return "."


def _floats(column: Column, decimal: str) -> np.ndarray:
    values = np.full(len(column.cells), np.nan)
    for position, cell in enumerate(column.cells):
        value = parse_number(cell, "." if isinstance(cell, Stored) else decimal)
        if value is not None and math.isfinite(value):
            values[position] = value
        elif value is not None or INFINITY.fullmatch(cell):
            problem = "is infinite, perhaps from the log of zero"
            raise column.error(position, f"{quote(cell)} {problem}. {_CORRECT}")
        elif not is_missing(cell):
            mark = f" with a decimal {_MARKS[decimal]}" if is_number(cell) else ""
            raise column.error(position, f"{quote(cell)} is not a number{mark}. {_CORRECT}")
    return values
