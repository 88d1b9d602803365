"""Print a verdict for each .mod file under a folder, and the totals."""

import argparse
import csv
from collections import Counter
from pathlib import Path

from benchmarks.corpus.comparison import compare
from benchmarks.corpus.dynare import run_dynare


def listed_files(folder: Path) -> list[Path]:
    with Path(__file__).with_name("files.csv").open(encoding="utf-8", newline="") as file:
        return [folder / row["repository"] / row["path"] for row in csv.DictReader(file)]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="Dynare's results are kept beside each file")
parser.add_argument(
    "--listed",
    action="store_true",
    help="only the files in benchmarks/corpus/files.csv, with each repository in folder/OWNER/NAME",
)
arguments = parser.parse_args()
folder = arguments.folder
paths = listed_files(folder) if arguments.listed else sorted(folder.rglob("*.mod"))
if arguments.listed and (missing := [str(path) for path in paths if not path.is_file()]):
    parser.error("\n  ".join([f"missing {len(missing)} of {len(paths)} listed files:", *missing]))
run_dynare(paths)
totals = Counter()
for path in paths:
    for what, verdict, detail in compare(path):
        totals[what, verdict] += 1
        print(f"{what:10} {verdict:12} {path.relative_to(folder)}: {detail}", flush=True)
for (what, verdict), count in sorted(totals.items()):
    print(f"{count:4} {what} {verdict}")
