"""Run a command of pymc-dsge, and report the CPU time in which Numba compiled its kernels.

It imports nothing of the benchmarks, so that it runs with any checkout of the package. What
PyTensor and ArviZ have Numba compile is not counted.
"""

import json
import sys
import threading
import time

from numba.core import event

import pymc_dsge
from pymc_dsge.cli import main

spells = []


class Spell(threading.local):
    """One thread's time under the compiler's lock, and the module of what it came to compile."""

    depth, start, module = 0, 0.0, ""


spell = Spell()


class LockListener(event.Listener):
    def on_start(self, _):
        if not spell.depth:
            spell.start, spell.module = time.thread_time(), ""
        spell.depth += 1

    def on_end(self, _):
        spell.depth -= 1
        if not spell.depth and spell.module.startswith("pymc_dsge.kernels"):
            spells.append(time.thread_time() - spell.start)
            report()


class PassListener(event.Listener):
    def on_start(self, step):
        spell.module = spell.module or step.data["module"] or "unknown"

    def on_end(self, _):
        pass


def report():
    """After each spell, since a command may end its process without Python's farewells."""
    figures = {"seconds": sum(spells), "package": pymc_dsge.__path__[0]}
    print(f"\n@figure {json.dumps(figures)}", file=sys.__stdout__, flush=True)


if __name__ == "__main__":
    event.register("numba:compiler_lock", LockListener())
    event.register("numba:run_pass", PassListener())
    sys.exit(main())
