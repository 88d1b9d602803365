"""Rebuild the CSV files here with Dynare 5.3 under Octave: `python make_reference.py`."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pymc as pm

import pymc_dsge as dsge

HERE = Path(__file__).resolve().parent
CALIBRATION = "estimated_params_init(use_calibration); end;"
COMMON = "datafile='us.csv', mh_replic=0, plot_priors=0, nograph"


def our_mode(model, data):
    """Octave would need hours to climb from the priors of a large model."""
    with pm.Model():
        dsge.dsge_likelihood("obs", model, dsge.priors(model), data)
        mode = dsge.find_mode(starts=3)
    lines = [f"{k.replace('stderr_', 'stderr ')}, {x!r};" for k, x in mode.params.items()]
    return "\n".join(["estimated_params_init;", *lines, "end;"])


def run(work, path, start, options, script):
    text = path.read_text().split("\nsteady;")[0]
    command = f"options_.riccati_tol = 0;\nestimation({COMMON}, {options});"
    (work / path.name).write_text(f"{text}\n{start}\n{command}\n")
    code = f"addpath /usr/lib/dynare/matlab {HERE}; dynare {path.stem} nolog; {script}"
    subprocess.run(["octave", "--no-gui", "-q", "--eval", code], cwd=work, check=True)


def main(work):
    data = dsge.example_data("us")
    data.to_csv(work / "us.csv", index=False)
    small, large = HERE / "nk_three_shocks.mod", HERE.parents[2] / "models" / "dai_nk.mod"
    headers = {
        "likelihood.csv": "model,weight,lags,constant,lags_counted,value",
        "var.csv": "quantity,row,column,value",
        "laplace.csv": "model,quantity,parameter,value",
    }
    for name, header in headers.items():
        (work / name).write_text(f"{header}\n")
    fixed = "dsge_var=1, dsge_varlag=4, first_obs=5, mode_compute=0, cova_compute=0"
    for path in (small, large):
        run(work, path, CALIBRATION, fixed, "write_likelihood")
    run(work, small, "", "mode_compute=4, optim=('TolFun', 1e-10)", "write_laplace")
    start = our_mode(dsge.load_model(large), data)
    run(work, large, start, "mode_compute=4, optim=('MaxIter', 3)", "write_laplace")
    for name in headers:
        shutil.copy(work / name, HERE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
