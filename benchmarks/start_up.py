"""The CPU time of `check`, and of a first `pm.sample` with an empty PyTensor cache, for dai_nk.

The kernels are cached. With --baseline, another checkout is timed too, and the table has the ratio.
"""

import argparse
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.process import ROOT, one_thread, run
from benchmarks.table import markdown, seconds

_LIMIT = 1200  # seconds
_CHECKS = 5
_ROWS = {
    "check": "`pymc-dsge check dai_nk --data us`",
    "gradient": "From the file to the first density and gradient in `pm.sample`",
    "draw": "To its first draw",
    "checked": "The same with `check_start_vals`",
}


def _in_checkout(checkout, *words, **variables):
    environment = one_thread() | {"PYTHONPATH": str(checkout)} | variables
    process = run([sys.executable, *words], _LIMIT, checkout, environment)
    if process.timed_out:
        sys.exit(f"{checkout} took more than {_LIMIT} seconds.")
    return process


def _check(checkout):
    return _in_checkout(checkout, "-m", "pymc_dsge", "check", "dai_nk", "--data", "us").cpu_seconds


def _first_sample(checkout, *words):
    script = ROOT / "benchmarks" / "tools" / "our_start.py"
    with tempfile.TemporaryDirectory() as empty:
        flags = f"base_compiledir={empty}"
        return _in_checkout(checkout, script, *words, PYTENSOR_FLAGS=flags).figures


def _measure(checkouts):
    # The checkouts take turns. The first round may compile kernels, and is then not the fastest.
    rounds = [[_check(checkout) for checkout in checkouts] for _ in range(1 + _CHECKS)]
    figures = []
    for checkout, checks in zip(checkouts, zip(*rounds, strict=True), strict=True):
        _first_sample(checkout, 2)  # two parameters are enough to compile the other kernels
        figures.append({"check": min(checks)} | _first_sample(checkout))
    return figures


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.start_up", description=__doc__)
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another checkout")
    baseline = parser.parse_args().baseline
    ours, *others = _measure([path.resolve() for path in (ROOT, baseline) if path])
    rows = []
    for key, words in _ROWS.items():
        rows.append([words, seconds(ours[key])])
        for theirs in others:
            rows[-1] += [seconds(theirs[key]), f"{theirs[key] / ours[key]:.1f}x"]
    header = [f"PyMC {version('pymc')}", "CPU time", *(["Baseline", "Ratio"] if others else [])]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
