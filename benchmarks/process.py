"""Run a program on one thread under a time limit, and collect its figures.

Whatever calls this should import little: Linux counts the parent's memory in a child's peak.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import MARK

ROOT = Path(__file__).parents[1]
_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# Some machines set these two, which hold OpenBLAS to slower kernels than the processor has.
_UNSET = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


@dataclass(frozen=True)
class Run:
    """`peak_bytes` is the resident memory of the largest process, be it a descendant."""

    figures: dict
    cpu_seconds: float
    wall_seconds: float
    peak_bytes: int
    timed_out: bool


def one_thread():
    kept = {name: value for name, value in os.environ.items() if name not in _UNSET}
    # A fixed order of sets gives the same graph each time, which compile caches then recognise.
    return kept | {f"{name}_NUM_THREADS": "1" for name in _THREADS} | {"PYTHONHASHSEED": "0"}


def run_module(module, *arguments, limit, python=sys.executable):
    return run([python, "-m", f"benchmarks.{module}", *arguments], limit)


def run(command, limit, folder=ROOT, environment=None):
    """A program that fails ends the benchmark; one that is too slow is only stopped."""
    command = [str(word) for word in command]
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment or one_thread(),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        usage = _wait(process, limit)
        wall = time.perf_counter() - start
        output.seek(0)
        lines = output.read().splitlines()
    timed_out = process.returncode != 0 and wall >= limit
    if process.returncode and not timed_out:
        sys.exit("\n".join([*lines[-30:], f"Failed: {' '.join(command)}"]))
    figures = {}
    for line in lines:
        if line.startswith(MARK):
            figures |= json.loads(line.removeprefix(MARK))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(figures, usage.ru_utime + usage.ru_stime, wall, peak, timed_out)


def _wait(process, limit):
    timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
    timer.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
    except KeyboardInterrupt:
        os.killpg(process.pid, signal.SIGKILL)  # in its own session, it did not get the Ctrl-C
        raise
    finally:
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage
