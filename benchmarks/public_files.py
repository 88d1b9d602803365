"""Estimate public files on their own data, by the command line and with no option but a seed.

public_files.csv lists them. None is distributed: FOLDER/<owner>/<name> must hold each repository
at its commit.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

from benchmarks.command import HEADER, LIMIT, estimate
from benchmarks.table import markdown


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.public_files", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--seed", type=int, default=1)
    add("--keep", type=Path, metavar="DIR", help="an existing folder for the results")
    options = parser.parse_args()
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8") as file:
        listed = list(csv.DictReader(file))
    paths = [options.folder.resolve() / row["repository"] / row["path"] for row in listed]
    if missing := [str(path) for path in paths if not path.is_file()]:
        sys.exit("\n".join(["These files are missing:", *missing]))
    rows, met = [], 0
    with tempfile.TemporaryDirectory() as temporary:
        for i, (row, path) in enumerate(zip(listed, paths, strict=True)):
            outcome = estimate(
                (options.keep or Path(temporary)) / str(i), path, "--seed", options.seed
            )
            name = f"{row['repository'].partition('/')[0]}: `{path.stem}`"
            rows.append([name, str(len(outcome.summary)), *outcome.cells()])
            met += outcome.converged and outcome.seconds < LIMIT
            print(*rows[-1], outcome.history, sep=" | ", file=sys.stderr)
    print(markdown(["File", "Parameters", *HEADER], rows))
    print(f"\n{met} of {len(rows)} converged within {LIMIT} s.")
    sys.exit(met < len(rows))


if __name__ == "__main__":
    main()
