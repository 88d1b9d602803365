"""How large a data file may be. Each limit is checked before the work that it bounds."""

from pymc_dsge.errors import DataError

MAX_BYTES = 50_000_000
MAX_XLS_BYTES = 12_000_000  # its cells cannot be counted beforehand, and each takes 6 bytes or more
MAX_SCRIPT_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 10_000
MAX_CELLS = 2_000_000
MAX_STYLE_TAGS = 1_000_000
# A short file may skip this many periods, and a longer one as many as it has.
SKIPPED_PERIODS = 40


def too_large(source: object, limit: int, unit: str) -> DataError:
    return DataError(
        f"{source} has more than {limit:,} {unit}, the limit for a data file. Save the series "
        "that you need in a file of their own, or load it with pandas and pass the DataFrame."
    )


def check_size(source: object, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise too_large(source, limit, unit)
