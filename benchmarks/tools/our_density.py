"""Our log density and gradient, as PyMC compiles them."""

import json
import sys
from pathlib import Path

import pymc as pm

import pymc_dsge as dsge
from benchmarks.case import pymc_model
from benchmarks.measure import report
from benchmarks.tools.pymc_density import time_density

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    model, data = dsge.load_model(folder / "economy.mod"), dsge.read_data(folder / "data.csv")
    report(version=f"pymc_dsge {dsge.__version__} on PyMC {pm.__version__}")
    time_density(pymc_model(model, data), json.loads((folder / "case.json").read_text())["point"])
