"""The time of `pymc-dsge check`, and its false alarms on data simulated at each file's values."""

import argparse
import sys
import tempfile
from pathlib import Path

import pymc_dsge as dsge
from benchmarks.process import run
from benchmarks.real_series import paper_sample
from benchmarks.table import markdown, seconds
from pymc_dsge.bundled import model_files


def _row(name, count, folder):
    model, quarters = dsge.load_model(name), paper_sample(name)
    samples = [
        dsge.simulate_data(model, len(quarters), start=quarters[0], random_seed=seed)
        for seed in range(1, count + 1)
    ]
    results = [dsge.check(model, data) for data in samples]
    samples[0].to_csv(file := folder / "simulated.csv")
    command = run([sys.executable, "-m", "pymc_dsge", "check", name, "--data", file], 60)
    errors, warned = (
        sum(bool(getattr(x, kind)) for x in results) for kind in ("errors", "warnings")
    )
    row = [f"`{name}`", seconds(command.cpu_seconds), str(errors), f"{warned / count:.1%}"]
    print(" | ".join(row), file=sys.stderr)
    return row


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.check", description=__doc__)
    parser.add_argument("--datasets", type=int, default=200, help="for each model (default: 200)")
    count = parser.parse_args().datasets
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(name, count, Path(folder)) for name in model_files()]
    print(markdown(["Model", "The whole command", "Errors", "Any warning"], rows))


if __name__ == "__main__":
    main()
