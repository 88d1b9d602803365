"""Resident memory over many calls of PyMC's compiled density, at points that may not solve."""

import mmap
import sys
import tempfile
from pathlib import Path

import numpy as np

import pymc_dsge as dsge
from benchmarks.case import pymc_model, simulated
from benchmarks.measure import report
from benchmarks.sectors import sectors_model
from benchmarks.tools.pymc_density import compile_density, flat_point


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE


def small_model():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "small.mod")
        path.write_text(sectors_model(2))
        return dsge.load_model(path)


def main(count):
    model = small_model()
    context = pymc_model(model, simulated(model, 20))
    functions = [compile_density(context, gradient) for gradient in (False, True)]
    centre, rng = flat_point(context, model.parameters), np.random.default_rng(0)
    marks, failed = [], 0
    for done in range(1, count + 1):
        # Wide enough that the response to inflation is often below one.
        z = centre + rng.standard_normal(len(centre))
        failed += not functions[done % 2](z)[0] > -np.inf
        if done == 1000 or done % max(1, count // 4) == 0:
            marks.append((done, resident_bytes()))
    report(resident=marks, failed=failed)


if __name__ == "__main__":
    main(int(sys.argv[1]))
