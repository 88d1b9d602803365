"""Results go to standard output; progress, warnings and errors to standard error."""

import math
import os
import shutil
import sys
import textwrap
import warnings
from typing import TextIO

from pymc_dsge.errors import SamplingWarning

FAILED, MISUSED, INTERRUPTED = 1, 2, 130


def width() -> float:
    """The terminal's columns; a pipe or a file has no limit."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf


def show(text: str) -> None:
    _write(sys.stdout, text)


def show_paragraph(text: str) -> None:
    columns = int(min(width(), sys.maxsize))
    show("\n" + textwrap.fill(text, columns, break_long_words=False, break_on_hyphens=False))


def tell(text: str) -> None:
    _write(sys.stderr, text)


def one_line(message: object) -> str:
    return " ".join(str(message).split())


def show_warnings_plainly() -> None:
    """Call inside `warnings.catch_warnings()`, which undoes it."""

    shown: list[str] = []

    def show_warning(message: Warning | str, *_where: object, **_how: object) -> None:
        text = one_line(message)
        if not any(text in earlier for earlier in shown):
            shown.append(text)
            tell(f"warning: {text}")

    warnings.showwarning = show_warning
    # These speak to the authors of a program, not to those who run it.
    warnings.simplefilter("ignore", FutureWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    warnings.simplefilter("ignore", SamplingWarning)


def _write(stream: TextIO, text: str) -> None:
    # Text from a user's file must not steer the terminal, nor fail in its encoding.
    text = "".join(c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        # The reader has left, as `head` does. The files are still to be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
