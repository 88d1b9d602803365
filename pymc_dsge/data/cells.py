"""A column of text cells as numbers."""

import math
import re

import numpy as np

from pymc_dsge.data.table import Column, quote

_MISSING = frozenset(
    {"", ".", "..", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none"}
)
# float() alone would also take '1_0', 'infinity' and the digits of other scripts.
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
_WITH_COMMA = re.compile(r"[+-]?[\d.' ]*,\d[\d,.]*(e[+-]?\d+)?", re.IGNORECASE)


def parse_number(cell: str) -> float | None:
    """The number in a cell, NaN for a missing one, None for anything else."""
    if cell.lower() in _MISSING:
        return math.nan
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return float(cell) if _NUMBER.fullmatch(cell) else None


def parse_numbers(column: Column) -> np.ndarray | None:
    """The column as floats, or None if it is a column of text, such as notes."""
    values = [_parse_cell(column, position) for position in range(len(column.cells))]
    words = [position for position, value in enumerate(values) if value is None]
    if not words:
        return np.array(values, dtype=np.float64)
    if len(words) > sum(value is not None and not math.isnan(value) for value in values):
        return None
    raise column.error(
        words[0],
        f"{quote(column.cells[words[0]])} is not a number. "
        "Correct it, or leave the cell empty if the observation is missing.",
    )


def _parse_cell(column: Column, position: int) -> float | None:
    cell = column.cells[position]
    if _WITH_COMMA.fullmatch(cell):
        raise column.error(
            position,
            f"{quote(cell)} has a decimal comma or a thousands separator. "
            "Save numbers with a decimal point and no separator, as in 1234.5.",
        )
    value = math.inf if _INFINITY.fullmatch(cell) else parse_number(cell)
    if value is not None and math.isinf(value):
        raise column.error(
            position,
            f"{quote(cell)} is infinite, perhaps from the log of zero. "
            "Correct it, or leave the cell empty if the observation is missing.",
        )
    return value
