"""The time and memory of one call of PyMC's compiled density, at two lengths of data."""

import ctypes
import re
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import pymc_dsge as dsge
from benchmarks.case import pymc_model, simulated
from benchmarks.measure import report, seconds_per_call
from benchmarks.tools.pymc_density import compile_density, flat_point
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total
from pymc_dsge.model import compiled_of

_NO_HUGE_PAGES = 41


def _status_bytes(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def peak_bytes(y):
    """How far a gradient raises a fresh process's memory. The kernels keep what they take."""
    ctypes.CDLL(None).prctl(_NO_HUGE_PAGES, 1, 0, 0, 0)  # which would round it up to 2 MB
    model = dsge.load_model("dai_nk")
    likelihood = KalmanLikelihood(compiled_of(model), 0)
    call = partial(evaluate_total, likelihood, compiled_of(model).space.vector({}))
    call(y[:1], np.ones(1))
    ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse pages that are already resident
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _status_bytes("VmRSS")
    call(y, np.ones(1))
    return _status_bytes("VmHWM") - before


def measure(model, periods):
    data = simulated(model, periods)
    context, y = pymc_model(model, data), np.array(data, order="C")
    z, figures = flat_point(context, model.parameters), {"periods": periods}
    for key in ("value", "gradient"):
        call = partial(compile_density(context, gradient=key == "gradient"), z)
        if not call()[0] > -float("inf"):
            raise ArithmeticError("The density is zero, so the filter would not be timed.")
        figures[key] = seconds_per_call(call, budget=10)
    with get_context("spawn").Pool(1) as fresh:
        figures["bytes"] = fresh.apply(peak_bytes, (y,))
    return figures


if __name__ == "__main__":
    model = dsge.load_model("dai_nk")
    report(short=measure(model, 156), long=measure(model, 1560))
