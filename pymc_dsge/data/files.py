"""From a path to columns of cells, whatever the format."""

from collections.abc import Sequence
from pathlib import Path

from pymc_dsge.data.code_pages import decode_table
from pymc_dsge.data.columns import Columns, table_columns
from pymc_dsge.data.delimited import split_text
from pymc_dsge.data.limits import MAX_BYTES, MAX_SCRIPT_BYTES, too_large
from pymc_dsge.data.stata import stata_columns
from pymc_dsge.data.table import Range
from pymc_dsge.data.variables import matlab_columns
from pymc_dsge.data.workbook import OLE, ZIP, read_sheet
from pymc_dsge.errors import ArgumentError, DataError

_OTHER_FORMATS = {
    **dict.fromkeys((".rds", ".rda", ".rdata"), "an R file"),
    **dict.fromkeys((".gz", ".zip"), "a compressed file"),
    ".xlsb": "a binary Excel workbook",
    ".ods": "an OpenDocument spreadsheet",
    ".wf1": "an EViews workfile",
    ".mod": "a model file",
    ".json": "a JSON file",
    ".parquet": "a Parquet file",
}
WORKBOOKS = (".xls", ".xlsx", ".xlsm")


def read_columns(
    path: Path,
    *,
    sheet: str | int | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    wanted: Sequence[str] = (),
) -> Columns:
    """A workbook is known by its content, since downloads named .xls are often text."""
    file, suffix, area = str(path), path.suffix.lower(), Range.parse(cells)
    content = _read_bytes(path)
    if content.startswith((ZIP, OLE)) or (
        suffix == ".xls" and content[:1] == b"\x09" and b"\0" in content[:8]
    ):
        sheet = 1 if sheet is None and cells else sheet
        return table_columns(read_sheet(file, content, sheet, area, wanted), wanted)
    if sheet is not None and suffix not in WORKBOOKS:
        raise ArgumentError(f"{file} is not a workbook, so it has no sheets. Do not name one.")
    if suffix not in (".dta", ".m", ".mat"):
        text = decode_table(file, content, encoding)
        return table_columns(split_text(file, text, area), wanted)
    if cells is not None:
        raise ArgumentError(f"{file} has variables, not cells. Leave out cells=.")
    if suffix == ".m" and len(content) > MAX_SCRIPT_BYTES:
        raise too_large(file, MAX_SCRIPT_BYTES // 1_000_000, "MB as a script")
    return stata_columns(file, content) if suffix == ".dta" else matlab_columns(path, wanted)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Give the path of a data file.")
        if (kind := _OTHER_FORMATS.get(path.suffix.lower())) and path.exists():
            raise DataError(
                f"{path} is {kind}, which is not read. "
                "Save the data as CSV, or load them with pandas and pass the DataFrame."
            )
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        where = f" (looked for {path.absolute()})" * (not path.is_absolute())
        raise DataError(f"There is no data file {path}{where}. Check the path.") from None
    except (OSError, ValueError) as error:
        raise DataError(
            f"{path} cannot be read: {getattr(error, 'strerror', error)}. "
            "Check the path and its permissions."
        ) from None
    if len(content) > MAX_BYTES:
        raise too_large(path, MAX_BYTES // 1_000_000, "MB")
    return content
