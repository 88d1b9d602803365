"""The README's main command over many seeds: does it converge, and to one posterior, SMC's?"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.command import estimate

_MAIN = ["dai_nk", "--data", "us"]
_HARD_SEED = 841675369  # one that has led a chain into a minor mode
_AGREEMENT = 0.25  # posterior standard deviations


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.seeds", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=int, default=30)
    add("--first", type=int, default=1, help="the seeds count up from here")
    add("--jobs", type=int, default=2, help="runs at a time, each on one core")
    add("--smc", type=Path, metavar="DIR", help="results of the command with --sampler smc")
    add("--keep", type=Path, metavar="DIR", help="an existing folder for the results")
    options = parser.parse_args()
    seeds = [_HARD_SEED, *range(options.first, options.first + options.seeds - 1)]
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(temporary)

        def one(seed):
            outcome = estimate(folder / str(seed), *_MAIN, "--seed", seed, "--cores", 1)
            print(seed, *outcome.cells(), outcome.history, sep=" | ", file=sys.stderr)
            return outcome

        if options.smc is None:
            pool.submit(
                estimate, folder / "smc", *_MAIN, "--sampler", "smc", "--seed", 1, "--cores", 1
            )
        runs = list(pool.map(one, seeds))
        pool.shutdown()
        smc = pd.read_csv((options.smc or folder / "smc") / "summary.csv", index_col="parameter")
    means = np.array([run.summary["mean"] for run in runs])
    sd = np.mean([run.summary["sd"] for run in runs], axis=0)
    spread = (np.ptp(means, axis=0) / sd).max()
    gap = (abs(means - smc["mean"].to_numpy()) / sd).max()
    print(f"Converged: {sum(run.converged for run in runs)} of {len(runs)}")
    extended = [run.attrs["draws_made"] > 1000 or "afresh" in run.history for run in runs]
    print(f"Extended: {sum(extended)}")
    print(f"Met a new mode: {sum('missed' in run.history for run in runs)}")
    print(f"Smallest bulk ESS: {min(run.summary['ess_bulk'].min() for run in runs):,.0f}")
    print(f"Most divergent: {max(run.divergent for run in runs):.2%}")
    print(f"Largest gap between two seeds' means: {spread:.2f} sd; from SMC's: {gap:.2f} sd")
    if not all(run.converged for run in runs) or max(spread, gap) > _AGREEMENT:
        sys.exit("The seeds do not all give the same converged posterior.")


if __name__ == "__main__":
    main()
