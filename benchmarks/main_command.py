"""Time the README's main command, and the same for a three-equation model, as whole processes.

With --baseline, another checkout runs each of them too, turn about with this one.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.command import estimate
from benchmarks.process import ROOT, run_module
from benchmarks.table import markdown, megabytes, rounded, seconds

# By its path, since an older checkout may not bundle it.
_MODELS = {"dai_nk": "dai_nk", "textbook_nk": ROOT / "models" / "textbook_nk.mod"}
_SHORT = ["--draws", 20, "--tune", 20, "--chains", 2]
_HEADER = ["Wall time", "Largest R-hat", "Smallest bulk ESS", "ESS a second", "Memory"]
_OURS, _THEIRS = "this checkout", "baseline"


def _wall_time(runs):
    return statistics.median(run.seconds for run in runs)


def _ess(runs):
    return statistics.median(run.summary["ess_bulk"].min() for run in runs)


def _cells(runs):
    return [
        seconds(_wall_time(runs)),
        f"{max(run.summary['r_hat'].max() for run in runs):.4f}",
        f"{_ess(runs):,.0f}",
        rounded(_ess(runs) / _wall_time(runs)),
        megabytes(max(run.peak_bytes for run in runs)),
    ]


def _ratios(ours, theirs):
    speed, ess = _wall_time(theirs) / _wall_time(ours), _ess(ours) / _ess(theirs)
    return [f"{speed:.2f}x", "", f"{ess:.2f}x", f"{speed * ess:.2f}x", ""]


def _time_model(name, checkouts, seeds, folder):
    """The table's rows for one model. Run n of checkout c is left in folder/c/n."""
    words, runs = [_MODELS[name], "--data", "us"], {title: [] for title in checkouts}
    for title, checkout in checkouts.items():  # one short run fills every cache
        estimate(folder / title / "short", *words, *_SHORT, checkout=checkout)
    for seed in range(1, seeds + 1):
        for title, checkout in checkouts.items():
            run = estimate(folder / title / str(seed), *words, "--seed", seed, checkout=checkout)
            runs[title].append(run)
            print(name, title, f"seed {seed}", *_cells([run]), sep=" | ", file=sys.stderr)
    rows = [[f"`{name}`", title, *_cells(runs[title])] for title in checkouts]
    if _THEIRS in runs:
        rows.append([f"`{name}`", "times better", *_ratios(runs[_OURS], runs[_THEIRS])])
    return rows


def _compare_with_metropolis(name, folder):
    """Returns whether the two samplers agree."""
    words = [_MODELS[name], "--data", "us", "--seed", 1, "--sampler", "metropolis"]
    run = estimate(folder / "metropolis", *words)
    files = [place / "posterior.nc" for place in (folder / _OURS / "1", folder / "metropolis")]
    figures = run_module("tools.our_posteriors", *files, limit=600).figures
    print(
        "\n"
        + markdown(["Model", "Sampler", *_HEADER], [[f"`{name}`", "metropolis", *_cells([run])]])
    )
    print(
        f"\nThe largest difference from the means of NUTS is {figures['gap']:.2f} combined Monte "
        f"Carlo standard errors ({figures['where']}). Of {figures['count']} standard normal "
        f"numbers, the largest in size exceeds {figures['critical']:.2f} one time in a hundred."
    )
    return figures["gap"] <= figures["critical"]


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.main_command", description=__doc__)
    add = parser.add_argument
    add("--baseline", type=Path, metavar="DIR", help="a checkout to compare with")
    add("--models", nargs="+", choices=_MODELS, default=list(_MODELS))
    add("--seeds", type=int, default=3, help="seeds 1, 2, ...; the table has their medians")
    add("--metropolis", action="store_true", help="also run that sampler on the first model")
    options = parser.parse_args()
    checkouts = {_OURS: ROOT}
    if options.baseline:
        if not (options.baseline / "pymc_dsge").is_dir():
            parser.error(f"{options.baseline} has no folder pymc_dsge")
        checkouts[_THEIRS] = options.baseline.resolve()
    with tempfile.TemporaryDirectory() as temporary:
        rows = []
        for name in options.models:
            rows += _time_model(name, checkouts, options.seeds, Path(temporary, name))
        print(markdown(["Model", "Code", *_HEADER], rows), flush=True)
        first = options.models[0]
        if options.metropolis and not _compare_with_metropolis(first, Path(temporary, first)):
            sys.exit("The samplers disagree.")


if __name__ == "__main__":
    main()
