"""Rebuild reference_dynare.csv with Dynare 5.3 under Octave: `python make_reference.py`."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from cases import CASES, HERE, write_data, write_model

MORE = (
    ", mode_compute=0, mh_replic=0, cova_compute=0, plot_priors=0, nograph, smoother, forecast=3, "
    "consider_all_endogenous"
)

# Octave cannot open the workbook that pandas writes, so it writes the same cells itself.
WORKBOOK = (
    "pkg load io; delete book.xlsx; cells = csv2cell('full.csv');"
    "xlswrite('book.xlsx', cells(1:3, :), 'first');"
    "xlswrite('book.xlsx', cells, 'second', 'B3:G27');"
)


def main(work):
    write_data(work)
    (work / "reference_dynare.csv").write_text("case,quantity,name,values\n")
    code = f"addpath /usr/lib/dynare/matlab {HERE}; {WORKBOOK}"
    for case in CASES:
        path = write_model(work, case, MORE)
        exact = path.read_text().replace("estimation(", "options_.riccati_tol = 0;\nestimation(")
        path.write_text(exact)
        code += f"dynare {path.stem} nolog; write_results('{case}');"
    subprocess.run(["octave", "--no-gui", "-q", "--eval", code], cwd=work, check=True)
    shutil.copy(work / "reference_dynare.csv", HERE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
