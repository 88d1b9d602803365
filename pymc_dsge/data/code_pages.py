"""A table's bytes as text. Unlike a program's, its names depend on the right code page."""

import codecs
import re
from collections.abc import Iterator

from pymc_dsge.data.table import quote, warn
from pymc_dsge.decoding import marked_encoding
from pymc_dsge.errors import ArgumentError, DataError

_SIGNS = "\u00a0°€§©\u2013\u2014\u2018\u2019“”„…‰"
_ALPHABETS = {  # one for each language, since their union would fit almost any bytes
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "ąćęłńóśźż", "áéíóöőúüű"),
    "cp1252": ("äöüß", "àâçèéêëîïôùûœ", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åæøäöé", "£¥"),
}
_CYRILLIC_WORD = re.compile(r"(?<![A-Za-z])[\u0410-\u044f\u0451]{2,}(?![A-Za-z])")
_SAMPLE = 20_000
_CONVINCING = 0.8


def decode_table(source: str, content: bytes, encoding: str | None) -> str:
    """The text. A guess can change only names and notes: digits are the same in all code pages."""
    encoding = encoding or _evident(content) or _guess(source, content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ArgumentError(
            f"There is no encoding {encoding!r}. Give one such as 'utf-8', 'gbk' or 'cp1250'."
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"{source}, line {line}: the text is not {encoding.upper()}. "
            "Save the file again as 'CSV UTF-8', or give read_data its encoding=."
        ) from None
    if "\0" in text:
        raise DataError(
            f"{source} is not text, a workbook, a MATLAB file or a Stata file. "
            "Save the data as CSV, or load them with pandas and pass the DataFrame."
        )
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def _evident(content: bytes) -> str | None:
    if marked := marked_encoding(content):
        return marked
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8"
    start = content[:_SAMPLE]
    if b"\0" in start:
        even, odd = start[::2].count(0), start[1::2].count(0)
        if abs(even - odd) < len(start) / 4:
            return "latin-1"  # not text at all
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decoded(content, "utf-8") is not None else None


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _guess(source: str, content: bytes) -> str:
    """The code page in which the words look most like a language."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 40, 0) if first else 0
    fits = sorted(_fits(content, start), key=lambda fit: -fit[0])
    best, encoding, words = fits[0]
    rivals = [fit for fit in fits if fit[0] == best and fit[2] != words]
    if best < _CONVINCING or (rivals and encoding != "gb18030"):
        word = next((word for word in words if not word.isascii()), "")
        warn(
            f"{source} is not UTF-8, and was read as {encoding}, which gives {quote(word)}. "
            "If that is garbled, give read_data its encoding=, or save it as 'CSV UTF-8'."
        )
    return encoding


def _fits(content: bytes, start: int) -> Iterator[tuple[float, str, list[str]]]:
    """For each code page that decodes: the share of usual characters, its name, and some words."""
    for encoding in ("gb18030", "cp1250", "cp1252", "cp1251"):
        if _decoded(content, encoding) is None:
            continue
        text = content[start : start + _SAMPLE].decode(encoding, errors="ignore")
        rare = [letter for letter in text.lower() if not letter.isascii()]
        if encoding == "gb18030":  # up to this code: punctuation and the 3,755 commonest characters
            usual = sum(b"\xa1" < x.encode("gb2312", "ignore") < b"\xd8" for x in rare)
        elif encoding == "cp1251":
            usual = sum(map(len, _CYRILLIC_WORD.findall(text)))
        else:
            usual = max(
                sum(x in letters + _SIGNS for x in rare) for letters in _ALPHABETS[encoding]
            )
        yield usual / max(len(rare), 1), encoding, re.findall(r"[^\s,;]+", text)
    yield 0.0, "latin-1", re.findall(r"[^\s,;]+", content[start : start + 80].decode("latin-1"))
