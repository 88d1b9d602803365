"""The time and memory of one call of PyMC's compiled density, at two lengths of data."""

import ctypes
import re
from functools import partial
from pathlib import Path

import pymc_dsge as dsge
from benchmarks.case import pymc_model, simulated
from benchmarks.measure import report, seconds_per_call
from benchmarks.tools.pymc_density import compile_density, flat_point


def _status_bytes(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def peak_bytes(call):
    """How far a call raises resident memory. The kernels use malloc, which tracemalloc misses."""
    call()
    ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse pages that are already resident
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _status_bytes("VmRSS")
    call()
    return _status_bytes("VmHWM") - before


def measure(model, periods):
    context = pymc_model(model, simulated(model, periods))
    z, figures = flat_point(context, model.parameters), {"periods": periods}
    for key in ("value", "gradient"):
        call = partial(compile_density(context, gradient=key == "gradient"), z)
        if not call()[0] > -float("inf"):
            raise ArithmeticError("The density is zero, so the filter would not be timed.")
        figures |= {key: seconds_per_call(call), f"{key}_bytes": peak_bytes(call)}
    return figures


if __name__ == "__main__":
    model = dsge.load_model("dai_nk")
    report(short=measure(model, 156), long=measure(model, 1560))
