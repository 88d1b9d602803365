"""Run Dynare once on a file, as far as its first solution and its first likelihood.

Octave executes the file's MATLAB lines: read them first. The search for commands that reach
outside the folder is a courtesy, and no protection.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

DYNARE = Path(os.environ.get("DYNARE", "/usr/lib/dynare"))
_SECONDS = 90
_REACHES_OUTSIDE = re.compile(
    r"^[^%\n]*(\b(system|unix|dos|shell_cmd|popen|delete|rmdir|unlink|movefile|copyfile|url\w+"
    r"|web\w+|ftp|sendmail|pyrun)\b *[('\w])|^\s*!",
    re.MULTILINE,
)
_SOLVE = re.compile(r"^\[info, oo_, options_, M_\] = stoch_simul\(", re.MULTILINE)
_ESTIMATE = re.compile(r"^oo_recursive_=dynare_estimation\(.*", re.MULTILINE)
_NOT_NEEDED = re.compile(
    r"^(dynare_identification|dynare_sensitivity|write_latex_\w+|collect_latex_files).*", re.M
)


def results_folder(path: Path) -> Path:
    return path.with_suffix(".dynare")


def run_dynare(path: Path) -> Path:
    """The folder with log.txt and, where Dynare got so far, solution.mat and likelihood.mat."""
    results = results_folder(path).resolve()
    if not (results / "log.txt").exists():
        results.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            work = Path(scratch, "above", "model")
            shutil.copytree(path.parent, work, ignore=shutil.ignore_patterns("*.dynare"))
            (results / "log.txt").write_text(_run(work, path.stem, results))
    return results


def prepare(work: Path, name: str, results: Path) -> tuple[str, str]:
    """The preprocessor's messages, and the script for Octave, which is empty if it failed."""
    preprocessor = DYNARE / "preprocessor" / "dynare-preprocessor"
    log = _output([preprocessor, f"{name}.mod", "nograph", "nointeractive", "noclearall"], work)
    driver = work / f"+{name}" / "driver.m"
    if not driver.exists() or "Preprocessing completed" not in log:
        return log, ""
    script = _NOT_NEEDED.sub("", driver.read_text("latin-1"))
    solution = f"record_solution(M_, options_, oo_, '{results}/solution.mat');"
    if _ESTIMATE.search(script):
        script = _SOLVE.sub(rf"{solution} options_.order = 1; \g<0>", script)
        return log, _ESTIMATE.sub(f"record_likelihood('{results}'); quit;", script)
    return log, _SOLVE.sub(rf"{solution} quit; \g<0>", script)


def _run(work: Path, name: str, results: Path) -> str:
    log, script = prepare(work, name, results)
    if not script:
        return log
    (work / f"{name}.m").unlink(missing_ok=True)  # left by an old Dynare, and hides the new script
    called = (p for p in work.rglob("*.m") if p.stem in script or "steadystate" in p.stem)
    for code in (script, *(p.read_text("latin-1") for p in called if p.stem != "driver")):
        if found := _REACHES_OUTSIDE.search(code):
            return f"error: not run, because of {found[0].strip()}"
    (work / f"+{name}" / "driver.m").write_text(script, "latin-1")
    commands = (
        f"addpath('{DYNARE}/matlab', '{Path(__file__).parent.resolve()}'); dynare_config(); "
        f"set(0, 'defaultfigurevisible', 'off'); {name}.driver"
    )
    return log + _output(["octave", "--no-gui", "--norc", "--quiet", "--eval", commands], work)


def _output(command: list, folder: Path) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return f"error: no result in {_SECONDS} s"
    return done.stdout.decode(errors="replace")[-5000:]
