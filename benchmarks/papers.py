"""Estimate each bundled model on real series, by the command line and with its defaults."""

import argparse
import sys
import tempfile
from pathlib import Path

import pandas as pd
import xarray as xr

from benchmarks.process import run
from benchmarks.real_series import FOLDER, real_data
from benchmarks.table import markdown, seconds
from pymc_dsge.bundled import model_files

_R_HAT, _ESS, _SECONDS = 1.05, 200, 600


def _estimate(name, options, folder):
    data, out = real_data(name, options.series), folder / name
    data.to_csv(file := folder / f"{name}.csv")
    words = ["estimate", name, "--data", file, "--seed", str(options.seed), "--out", out]
    time = run([sys.executable, "-m", "pymc_dsge", *words], 6 * _SECONDS).wall_seconds
    summary = pd.read_csv(out / "summary.csv")
    stats = xr.load_dataset(out / "posterior.nc", group="sample_stats")
    r_hat, ess = summary["r_hat"].max(), summary["ess_bulk"].min()
    row = [
        f"`{name}`",
        f"{data.index[0]}-{data.index[-1]}",
        f"{(data.count() > 0).sum()} of {data.shape[1]}",
        seconds(time),
        f"{r_hat:.3f}",
        f"{ess:,.0f}",
        f"{float(stats['jumps'].mean()):.2f}",
        str(int(stats["diverging"].sum())),
    ]
    print(" | ".join(row), file=sys.stderr)
    return row, r_hat < _R_HAT and ess > _ESS and time < _SECONDS


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    add = parser.add_argument
    add("--models", nargs="+", choices=model_files(), default=list(model_files()))
    add("--series", type=Path, default=FOLDER, help="the folder that real_series.py reads")
    add("--seed", type=int, default=1)
    add("--keep", type=Path, metavar="DIR", help="an existing folder for the results")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        rows, met = zip(*(_estimate(name, options, folder) for name in options.models), strict=True)
    header = ["Model", "Sample", "Series", "Wall time", "Largest R-hat", "Smallest bulk ESS"]
    print(markdown([*header, "Jumps a draw", "Divergences"], rows))
    if not all(met):
        sys.exit(f"Not all have R-hat < {_R_HAT} and ESS > {_ESS} within {_SECONDS} s.")


if __name__ == "__main__":
    main()
