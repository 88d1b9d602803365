"""The time and memory of one call of PyMC's compiled density, at two lengths of data."""

import tracemalloc
from functools import partial

import pymc_dsge as dsge
from benchmarks.case import pymc_model, simulated
from benchmarks.measure import report, seconds_per_call
from benchmarks.tools.pymc_density import compile_density, flat_point


def peak_bytes(call):
    """Numba allocates through Python's allocator, so tracemalloc sees the kernels' arrays."""
    call()
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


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
