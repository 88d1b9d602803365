"""Run `pymc-dsge estimate` as a user would, and read what it wrote."""

import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

from benchmarks.process import ROOT, run
from benchmarks.table import megabytes, seconds
from pymc_dsge.diagnosis.convergence import DIVERGENT_LIMIT, has_converged

LIMIT = 600  # seconds
HEADER = ["Wall time", "Draws a chain", "R-hat", "Bulk ESS", "Jumps a draw", "Divergent", "Memory"]


@dataclass(frozen=True)
class Outcome:
    summary: pd.DataFrame
    stats: xr.Dataset
    attrs: dict
    seconds: float
    peak_bytes: int

    @property
    def divergent(self):
        return float(self.stats["diverging"].mean())

    @property
    def converged(self):
        """By the product's own rule, and with as few divergences as it allows."""
        good = has_converged(self.summary["r_hat"], self.summary["ess_bulk"]).all()
        return bool(good) and self.divergent < DIVERGENT_LIMIT

    @property
    def history(self):
        return " ".join(json.loads(self.attrs["history"]))

    def cells(self):
        return [
            seconds(self.seconds),
            f"{self.attrs['draws_made']:,}",
            f"{self.summary['r_hat'].max():.4f}",
            f"{self.summary['ess_bulk'].min():,.0f}",
            f"{float(self.stats['jumps'].mean()):.2f}",
            f"{self.divergent:.2%}",
            megabytes(self.peak_bytes),
        ]


def estimate(out: Path, *words, checkout=ROOT):
    """`python -m` takes the package from the folder that it runs in, which is `checkout`."""
    command = [sys.executable, "-m", "pymc_dsge", "estimate", *words, "--out", out]
    process = run(command, 6 * LIMIT, checkout, environment=os.environ)
    return Outcome(
        pd.read_csv(out / "summary.csv", index_col="parameter"),
        xr.load_dataset(out / "posterior.nc", group="sample_stats"),
        xr.load_dataset(out / "posterior.nc", group="posterior").attrs,
        process.wall_seconds,
        process.peak_bytes,
    )
