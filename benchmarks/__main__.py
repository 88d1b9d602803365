"""Time pymc_dsge beside its peers, after checking that all give the same likelihood."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import runners
from benchmarks.comparison import comparison
from benchmarks.process import run_module

MODELS = ("dai_nk", "czech_housing", "sectors")


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--models", nargs="+", choices=MODELS, default=MODELS)
    add("--peers", nargs="*", choices=runners.PEERS, default=list(runners.PEERS))
    add(
        "--geconpy",
        metavar="PYTHON",
        type=lambda path: Path(path).absolute(),  # resolving the link would leave the environment
        help="the interpreter of an environment that has gEconpy",
    )
    add(
        "--dynare",
        metavar="DIR",
        type=Path,
        default=Path("/usr/lib/dynare/matlab"),
        help="the folder of dynare.m (default: Debian's)",
    )
    add("--limit", type=float, default=90, help="seconds for each process of a peer (default: 90)")
    add("--no-sampling", action="store_true", help="leave out the effective draws")
    return parser.parse_args()


def main():
    options = parse_options()
    skipped = {peer: why for peer in options.peers if (why := runners.why_absent(peer, options))}
    tools = {"ours": runners.ours} | {
        p: runners.PEERS[p] for p in options.peers if p not in skipped
    }
    cases, results, start = {}, {}, time.perf_counter()
    for name in options.models:
        with tempfile.TemporaryDirectory() as folder:
            cases[name] = run_module("case", name, folder, limit=runners.OUR_LIMIT).figures
            results[name] = {}
            for tool, runner in tools.items():
                print(f"{time.perf_counter() - start:4.0f} s: {name}, {tool}", file=sys.stderr)
                results[name][tool] = runner(Path(folder), cases[name]["loglik"], options)
    print(comparison(cases, results, skipped))


if __name__ == "__main__":
    main()
