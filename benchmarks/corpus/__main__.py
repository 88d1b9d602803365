"""Print a verdict for each .mod file under a folder, and the totals."""

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.corpus.comparison import compare
from benchmarks.corpus.dynare import run_dynare

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="Dynare's results are kept beside each file")
folder = parser.parse_args().folder
paths = sorted(folder.rglob("*.mod"))
run_dynare(paths)
totals = Counter()
for path in paths:
    for what, verdict, detail in compare(path):
        totals[what, verdict] += 1
        print(f"{what:10} {verdict:12} {path.relative_to(folder)}: {detail}", flush=True)
for (what, verdict), count in sorted(totals.items()):
    print(f"{count:4} {what} {verdict}")
