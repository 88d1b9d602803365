"""The `pymc-dsge` command."""

import gc
import signal
import warnings
from collections.abc import Sequence
from importlib import import_module

from pymc_dsge.cli import terminal
from pymc_dsge.cli.arguments import parse
from pymc_dsge.common.interrupts import guarded

__all__ = ["main"]

# Imports make half a million objects that live to the end. At Python's own threshold the garbage
# collector would walk them again and again, and once more on the way out.
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    whole_process = argv is None
    if whole_process:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        options = parse(argv)
    except SystemExit as request:
        return int(request.code or 0)
    with guarded(pass_on=False) as stop, warnings.catch_warnings():
        try:
            terminal.show_warnings_plainly()
            # Imported here, so that --help answers at once.
            status = import_module(f"{__name__}.{options.command}").run(options)
        except (KeyboardInterrupt, Exception) as error:
            stop.hold()
            interruption = "Interrupted."
            if options.command == "estimate":  # once it has written anything, it says so itself
                interruption += " Nothing was written."
            status = terminal.explain(error, stop, interruption)
    if whole_process:
        if stop.asked:  # one more Ctrl-C, as the process ends, would print a traceback
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        gc.freeze()
    return int(status)
