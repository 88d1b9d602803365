"""Run Dynare once on each file, as far as its first solution and its first likelihood.

Octave executes the files' MATLAB lines: read them first. The search for commands that reach
outside the folder is a courtesy, and no protection.
"""

import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

DYNARE = Path(os.environ.get("DYNARE", "/usr/lib/dynare"))
_SECONDS = 45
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
_SILENCED = "figure plot subplot title legend xlabel ylabel hold axis grid pause keyboard clc"


def results_folder(path: Path) -> Path:
    """It holds log.txt and, where Dynare got so far, solution.mat and likelihood.mat."""
    return path.with_suffix(".dynare").resolve()


def run_dynare(paths: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        octave = _Octave(Path(scratch))
        try:
            for number, path in enumerate(paths):
                results = results_folder(path)
                if not (results / "log.txt").exists():
                    results.mkdir(exist_ok=True)
                    work = Path(scratch, str(number), "model")
                    shutil.copytree(path.parent, work, ignore=shutil.ignore_patterns("*.dynare"))
                    log, ready = _prepare(work, path.stem, results)
                    log += octave.run(work, path.stem) if ready else ""
                    (results / "log.txt").write_text(log)
                    shutil.rmtree(work)
        finally:
            octave.stop()


def _prepare(work: Path, name: str, results: Path) -> tuple[str, bool]:
    """The preprocessor's messages, and whether it left a script that Octave should run."""
    preprocessor = DYNARE / "preprocessor" / "dynare-preprocessor"
    command = ["timeout", str(_SECONDS), preprocessor, f"{name}.mod", "nograph", "noclearall"]
    done = subprocess.run(command, cwd=work, capture_output=True, check=False)
    log, driver = (done.stdout + done.stderr).decode(errors="replace"), work / f"+{name}/driver.m"
    if done.returncode or not driver.exists():
        return log, False
    script = _NOT_NEEDED.sub("", driver.read_text("latin-1"))
    folder = os.fsencode(results).decode("latin-1")  # so that the script holds the path's own bytes
    solution = f"record_solution(M_, options_, oo_, '{folder}/solution.mat');"
    if _ESTIMATE.search(script):
        script = _SOLVE.sub(rf"{solution} options_.order = 1; options_.irf = 0; \g<0>", script)
        script = _ESTIMATE.sub(f"record_likelihood('{folder}'); return;", script)
    elif _SOLVE.search(script):
        script = _SOLVE.sub(rf"{solution} return; \g<0>", script)
    else:
        return "error: the file has no stoch_simul or estimation", False
    (work / f"{name}.m").unlink(missing_ok=True)  # left by an old Dynare, and hides the new script
    called = (p for p in work.rglob("*.m") if p.stem in script or "steadystate" in p.stem)
    for code in (script, *(p.read_text("latin-1") for p in called if p.stem != "driver")):
        if found := _REACHES_OUTSIDE.search(code):
            return f"error: not run, because of {found[0].strip()}", False
    driver.write_text(script, "latin-1")
    return log, True


class _Octave:
    """One process for many files. It is started again after a file that stops or stalls it."""

    def __init__(self, scratch: Path) -> None:
        self.log, self.process = scratch / "log.txt", None
        self.stubs = scratch / "silenced"
        self.stubs.mkdir()
        for name in _SILENCED.split():
            code = f"function varargout = {name}(varargin)\nvarargout = cell(1, nargout);\nend\n"
            (self.stubs / f"{name}.m").write_text(code)

    def run(self, work: Path, name: str) -> str:
        if self.process is None or self.process.poll() is not None:
            self._start()
        start, finished = self.log.stat().st_size, work / "finished"
        self._send(
            f"clear all; cd('{work}'); try, eval('{name}.driver'); catch failure, "
            "disp(['error: ' failure.message]); end; fflush(stdout); "
            f"cd('{self.stubs}'); fclose(fopen('{finished}', 'w'));"
        )
        deadline = time.monotonic() + _SECONDS
        while not finished.exists() and self.process.poll() is None:
            if time.monotonic() > deadline:
                self.stop()
                return f"error: no result in {_SECONDS} s"
            time.sleep(0.05)
        return self.log.read_bytes()[start:].decode(errors="replace")[-5000:]

    def stop(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def _start(self) -> None:
        with self.log.open("ab") as log:
            command = ["octave-cli", "--norc", "--quiet"]
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        here = Path(__file__).parent.resolve()
        self._send(f"addpath('{DYNARE}/matlab', '{here}', '{self.stubs}'); dynare_config();")
        self._send("try, pkg load io statistics; end")

    def _send(self, line: str) -> None:
        self.process.stdin.write(f"{line}\n".encode())
        self.process.stdin.flush()
