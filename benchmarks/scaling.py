"""How time and memory grow with the periods, and whether memory grows with the evaluations."""

import argparse
import sys
from pathlib import Path

from benchmarks.process import run_module
from benchmarks.table import markdown, megabytes, seconds


def _periods_table(figures):
    short, long = figures["short"], figures["long"]
    rows = [
        [title, show(short[key]), show(long[key]), f"{long[key] / short[key]:.1f}"]
        for title, key, show in [
            ("Log density", "value", seconds),
            ("With its gradient", "gradient", seconds),
            ("Memory of a call with gradient", "bytes", megabytes),
        ]
    ]
    return markdown(
        ["`dai_nk`", *(f"{x['periods']:,} periods" for x in (short, long)), "Ratio"], rows
    )


def _evaluations_table(figures):
    marks = figures["resident"]
    return markdown(
        ["Evaluations", *(f"{count:,}" for count, _ in marks)],
        [["Resident memory", *(f"{size / 1e6:.2f} MB" for _, size in marks)]],
    )


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--evaluations", type=int, default=1_000_000)
    count = parser.parse_args().evaluations
    if not Path("/proc/self/statm").exists():
        sys.exit("This benchmark reads resident memory from Linux's /proc.")
    print(_periods_table(run_module("tools.our_periods", limit=3600).figures), end="\n\n")
    figures = run_module("tools.our_endurance", count, limit=3600).figures
    print(_evaluations_table(figures))
    print(
        f"\nHalf were with the gradient, and {figures['failed']:,} had no unique stable solution."
    )


if __name__ == "__main__":
    main()
