"""One thing that a check has to say, and the words that findings share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]

_MOST_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Finding:
    """code : the kind of finding, for a program to test. docs/troubleshooting.md lists them.
    names : the variables, shocks or parameters that it is about.
    line : of the model file, if one line is to blame.
    """

    severity: Severity
    code: str
    message: str
    names: tuple[str, ...] = ()
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.severity}: {self.message}"


def in_words(names: Iterable[object], last: str = "and") -> str:
    """As in "a, b and c". A long list is cut short."""
    words = list(map(str, names))
    if (more := len(words) - _MOST_NAMES_SHOWN) > 1:
        words[_MOST_NAMES_SHOWN:] = [f"{more} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"
