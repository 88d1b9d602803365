"""The `pymc-dsge` command."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from pymc_dsge.cli import terminal
from pymc_dsge.cli.arguments import build_parser
from pymc_dsge.errors import DSGEError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        options = build_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        with warnings.catch_warnings():
            terminal.show_warnings_plainly()
            # Imported here, so that --help answers at once.
            return import_module(f"{__name__}.{options.command}").run(options)
    except KeyboardInterrupt:
        kept = getattr(options, "checkpoint", None)
        if kept and kept.exists():
            terminal.tell(f"\nInterrupted. The same command resumes from {kept}.")
        elif options.command != "estimate":
            terminal.tell("\nInterrupted.")
        else:
            terminal.tell("\nInterrupted before there were any draws. Nothing was written.")
        return terminal.INTERRUPTED
    except DSGEError as error:
        terminal.tell(f"error: {error}")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        terminal.tell(
            f"error: unexpected {type(error).__name__}: {terminal.one_line(error)}. This may be a "
            "bug in pymc-dsge: run the command again with PYTHONDEVMODE=1 to see where it arises."
        )
    return terminal.FAILED
