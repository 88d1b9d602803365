"""From a path to text, in whatever encoding the file was saved."""

import codecs
from pathlib import Path

from pymc_dsge.errors import ModFileError, did_you_mean
from pymc_dsge.modfile.limits import MAX_BYTES

TOO_LARGE = (
    f"The file is larger than {MAX_BYTES // 1_000_000} MB, the limit for a model. "
    "Check that it is the .mod file, and keep data in a file of their own."
)

# The mark of little-endian UTF-32 begins with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    try:
        if path.is_dir():
            raise ModFileError("This is a folder. Give the path of a .mod file.", str(path))
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        neighbours = (neighbour.name for neighbour in path.parent.glob("*.mod"))
        problem = f"There is no such file. Check the path.{did_you_mean(path.name, neighbours)}"
        raise ModFileError(problem, str(path)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        problem = f"The file cannot be opened ({reason}). Check its path and its permissions."
        raise ModFileError(problem, str(path)) from None
    if len(content) > MAX_BYTES:
        raise ModFileError(TOO_LARGE, str(path))
    return decode(content)


def decode(content: bytes) -> str:
    """Never fails: code is ASCII, so a wrong guess can only garble comments and labels."""
    for marks, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(marks):
            return content.decode(encoding, errors="replace")
    content = content.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "gb18030", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "gb18030" or _is_chinese(text):
            return text
    return content.decode("latin-1")


def _is_chinese(text: str) -> bool:
    """An accented letter and its neighbour often decode as GB18030, but to a rare character."""
    beyond_ascii = "".join(character for character in text if not character.isascii())
    common = len(beyond_ascii.encode("gb2312", errors="ignore")) // 2
    return common >= 0.7 * len(beyond_ascii)
