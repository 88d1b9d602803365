"""Time the README's main command with each sampler, and compare their posteriors."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.process import run, run_module
from benchmarks.table import markdown, megabytes, rounded, seconds

_SAMPLERS = ("nuts", "metropolis")
_LIMIT = 3600


def _estimate(sampler, out, extra, environment):
    words = ["estimate", "dai_nk", "--data", "us", "--sampler", sampler, "--out", out, *extra]
    return run([sys.executable, "-m", "pymc_dsge", *words], _LIMIT, environment=environment)


def _row(sampler, outcome, figures):
    return [
        sampler,
        seconds(outcome.wall_seconds),
        f"{figures['rhat']:.4f}",
        f"{figures['ess']:,.0f}",
        rounded(figures["ess"] / outcome.wall_seconds),
        megabytes(outcome.peak_bytes),
    ]


def main():
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.main_command",
        description=__doc__,
        epilog="Other options, such as --seed, go to pymc-dsge estimate.",
        allow_abbrev=False,
    )
    parser.add_argument("--cold", action="store_true", help="also time the kernels' compilation")
    options, extra = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        # One short run fills every cache that the command uses.
        short = ["--draws", "20", "--tune", "20", "--chains", "2"]
        warm = _estimate("nuts", folder / "warm", short, os.environ)
        if options.cold:
            warm = _estimate("nuts", folder / "warm_again", short, os.environ)
            empty = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
            cold = _estimate("nuts", folder / "cold", short, empty)
            extra_time = seconds(cold.wall_seconds - warm.wall_seconds)
            print(f"An empty kernel cache adds {extra_time}.\n", flush=True)
        runs = {name: _estimate(name, folder / name, extra, os.environ) for name in _SAMPLERS}
        files = [folder / name / "posterior.nc" for name in _SAMPLERS]
        figures = run_module("tools.our_posteriors", *files, limit=_LIMIT).figures
    header = ["Sampler", "Wall time", "Largest R-hat", "Smallest bulk ESS", "ESS a second"]
    rows = map(_row, runs, runs.values(), figures["convergence"])
    print(markdown([*header, "Largest process"], rows))
    print(
        f"\nThe largest difference between their means is {figures['gap']:.2f} combined Monte "
        f"Carlo standard errors ({figures['where']}). Of {figures['count']} standard normal "
        f"numbers, the largest in size exceeds {figures['critical']:.2f} one time in a hundred."
    )
    if figures["gap"] > figures["critical"]:
        sys.exit("The samplers disagree.")


if __name__ == "__main__":
    main()
