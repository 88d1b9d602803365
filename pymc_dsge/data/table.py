"""A delimited text file as rows of text cells that remember their lines."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from pymc_dsge.errors import DataError

_SEPARATORS = ",;\t"
_DECLARED_SEPARATOR = re.compile(r"sep=([,;\t|])(?=[\r\n])")  # Excel's first line
_EXPORT = "Save the data as CSV, or load them with pandas and pass the DataFrame."
_OTHER_FORMATS = {
    **dict.fromkeys((".xls", ".xlsx", ".xlsm", ".xlsb"), "an Excel workbook"),
    **dict.fromkeys((".rds", ".rda", ".rdata"), "an R file"),
    **dict.fromkeys((".gz", ".zip"), "a compressed file"),
    ".ods": "an OpenDocument spreadsheet",
    ".mat": "a MATLAB data file",
    ".m": "a MATLAB script",
    ".mod": "a model file",
    ".dta": "a Stata file",
    ".json": "a JSON file",
    ".parquet": "a Parquet file",
}
_ENCODINGS = {  # UTF-32 comes first, because its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Column:
    """The cells under one name, with what it takes to point at one of them."""

    file: Path
    name: str
    number: int
    lines: list[int]
    cells: list[str]

    def error(self, position: int, problem: str) -> DataError:
        column = quote(self.name) if self.name else self.number
        return DataError(f"{self.file}, line {self.lines[position]}, column {column}: {problem}")


def quote(text: str) -> str:
    """A cell, short and on one line, for a message."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def read_rows(path: Path) -> list[Row]:
    """The rows from the first that has content to the last, their cells stripped of spaces."""
    text = _decode(path, _read_bytes(path))
    if declared := _DECLARED_SEPARATOR.match(text):
        rows = _split(path, text[declared.end() :], declared[1])
    else:
        rows = _split(path, text, _separator(path, text))
    filled = [position for position, row in enumerate(rows) if any(row.cells)]
    if not filled:
        raise DataError(f"{path} is empty. It needs a line of names, then one line a period.")
    return rows[filled[0] : filled[-1] + 1]


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Give the path of a CSV file.")
        if (kind := _OTHER_FORMATS.get(path.suffix.lower())) and path.exists():
            raise DataError(f"{path} is {kind}, and only CSV is read. {_EXPORT}")
        return path.read_bytes()
    except FileNotFoundError:
        raise DataError(
            f"There is no data file {path} (looked for {path.absolute()}). Check the path."
        ) from None
    except OSError as error:
        raise DataError(
            f"{path} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None


def _decode(path: Path, content: bytes) -> str:
    marked = (name for marks, name in _ENCODINGS.items() if content.startswith(marks))
    encoding = next(marked, "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content:
        raise DataError(f"{path} is not UTF-8 text, and only CSV is read. {_EXPORT}")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DataError(
            f"{path}, line {line}: the text is not UTF-8. Save the file again as 'CSV UTF-8'."
        ) from None


def _separator(path: Path, text: str) -> str:
    """The separator in the line of names; of several, the only one that splits every row alike."""
    first_line = re.match(r"[^\r\n]*", re.sub(r'"[^"]*"', "x", text).lstrip(" \r\n"))
    candidates = [mark for mark in _SEPARATORS if first_line and mark in first_line[0]]
    if len(candidates) > 1:
        even = [mark for mark in candidates if _splits_evenly(path, text, mark)]
        if len(even) != 1:
            marks = " and ".join(map(repr, candidates))
            raise DataError(
                f"{path}: the line of names has both {marks}, so it is unclear which separates "
                "the columns. Use one of them, and put names that contain the other in quotes."
            )
        return even[0]
    return candidates[0] if candidates else ","


def _splits_evenly(path: Path, text: str, separator: str) -> bool:
    try:
        return len({len(row.cells) for row in _split(path, text, separator) if any(row.cells)}) == 1
    except DataError:
        return False


def _split(path: Path, text: str, separator: str) -> list[Row]:
    lines = (line.rstrip(" \r\n") + "\n" for line in io.StringIO(text, newline=""))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(
            f"{path}, line {line}: this is not valid CSV ({error}). Check its quotation marks."
        ) from None
    return rows
