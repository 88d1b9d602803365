"""From a model file and a data file to a likelihood, in a fresh process."""

import json
import sys
from pathlib import Path

import pymc_dsge as dsge
from benchmarks.measure import cpu_seconds, report

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    point = json.loads((folder / "case.json").read_text())["point"]
    model = dsge.load_model(folder / "economy.mod")
    report(loglik=model.loglik(point, dsge.read_data(folder / "data.csv")), first=cpu_seconds())
