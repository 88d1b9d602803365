"""The text of a file, and the errors and warnings that point into it."""

import warnings

from lark import Token

from pymc_dsge.errors import DSGEWarning, ModFileError
from pymc_dsge.modfile.decoding import TOO_LARGE
from pymc_dsge.modfile.description import Place
from pymc_dsge.modfile.limits import MAX_BYTES

_LONGEST_QUOTED_LINE = 300
_DOS_END_OF_FILE = "\x1a"


class Source:
    def __init__(self, text: str, file: str) -> None:
        if len(text) > MAX_BYTES:
            raise ModFileError(TOO_LARGE, file)
        if "\0" in text:
            raise ModFileError(
                "This is not a text file. Give the .mod file itself, saved as plain text (UTF-8).",
                file,
            )
        text = text.removeprefix("\ufeff").rstrip(_DOS_END_OF_FILE)
        if not text.strip():
            raise ModFileError("The file is empty. Give a .mod file that holds a model.", file)
        self.file = file
        self.text = text.replace("\r\n", "\n").replace("\r", "\n")
        # str.splitlines would also break at \x85 and \x0c, which occur inside comments.
        self._lines = self.text.split("\n")

    def place(self, token: Token) -> Place:
        return self._line(token.line or 1)

    def place_at(self, position: int) -> Place:
        return self._line(self.text.count("\n", 0, position) + 1)

    def error(self, token: Token, problem: str) -> ModFileError:
        return self.place(token).error(problem)

    def _line(self, number: int) -> Place:
        text = self._lines[number - 1]
        if len(text) > _LONGEST_QUOTED_LINE:
            text = text[:_LONGEST_QUOTED_LINE] + " ..."
        return Place(self.file, number, text)


def warn(place: Place, reservation: str) -> None:
    warnings.warn(f"{place.file}, line {place.line}: {reservation}", DSGEWarning, stacklevel=2)
