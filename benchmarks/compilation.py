"""The CPU time in which a command compiles the kernels, from an empty cache.

With --baseline, another checkout takes turns with this one, and the table has their ratio.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.process import ROOT, one_thread, run
from benchmarks.table import markdown, rounded, seconds

_ESTIMATE = ["estimate", "dai_nk", "--data", "us", "--draws", 20, "--tune", 20, "--chains", 1]
COMMANDS = {
    "check": ["check", "dai_nk", "--data", "us"],
    "estimate": [*_ESTIMATE, "--seed", 1],
    "diffuse": [*_ESTIMATE, "--seed", 1, "--init", "diffuse"],
}


def compiling_seconds(checkout, command):
    with tempfile.TemporaryDirectory() as folder:
        environment = one_thread() | {"NUMBA_CACHE_DIR": folder, "PYTHONPATH": str(checkout)}
        program = [sys.executable, "-P", ROOT / "benchmarks" / "tools" / "compile_clock.py"]
        figures = run([*program, *command], 1800, folder, environment).figures
    if Path(figures["package"]).parent != checkout:
        sys.exit(f"Python took pymc_dsge from {figures['package']}, and not from {checkout}.")
    return figures["seconds"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another checkout")
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--rounds", type=int, default=1, help="the fastest of them counts")
    options = parser.parse_args()
    checkouts = [path.resolve() for path in (ROOT, options.baseline) if path]
    rows = []
    for name in options.commands:
        rounds = [
            [compiling_seconds(checkout, COMMANDS[name]) for checkout in checkouts]
            for _ in range(options.rounds)
        ]
        ours, *baseline = map(min, zip(*rounds, strict=True))
        rows.append([name, seconds(ours)])
        for theirs in baseline:
            rows[-1] += [seconds(theirs), f"{rounded(theirs / ours, 2)}x"]
    header = ["Command", "Compiling"] + (["Baseline", "Ratio"] if options.baseline else [])
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
