"""How each tool is run on a case. A figure is a number, or the reason why there is none."""

import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.measure import TOLERANCE, agrees
from benchmarks.process import run, run_module

_PROGRAMS = Path(__file__).parent / "tools"
OUR_LIMIT = 1800


def why_absent(peer, options):
    """None for a peer that can run."""
    if peer == "dynare":
        if not shutil.which("octave-cli"):
            return "octave-cli is not on the PATH"
        found = (options.dynare / "dynare.m").exists()
        return None if found else f"there is no dynare.m in {options.dynare} (see --dynare)"
    python, module = (options.geconpy, "gEconpy") if peer == "geconpy" else (sys.executable, peer)
    if not python or not shutil.which(python):
        return "--geconpy names no Python interpreter"
    probe = f"import importlib.util as u; exit(not u.find_spec('{module}'))"
    return f"{python} has no {module}" if subprocess.call([python, "-c", probe]) else None


def _checked(outcome, expected, tool):
    found = outcome.figures.get("loglik")
    if "loglik" in outcome.figures and (found is None or not agrees(found, expected)):
        sys.exit(f"{tool} gives a log likelihood of {found}, but ours is {expected}.")
    return outcome


def _figures(outcome, limit):
    """What a process that timed the likelihood reported, and the limit for what it did not."""
    figures = defaultdict(lambda: f"over the {limit:g} s limit", outcome.figures)
    if not outcome.timed_out:
        figures.setdefault("memory", outcome.peak_bytes)
    return figures


def ours(folder, expected, options):
    def start(program):
        outcome = run_module(f"tools.{program}", folder, limit=OUR_LIMIT)
        return _checked(outcome, expected, program)

    first = start("our_first").figures
    figures = _figures(start("our_density"), OUR_LIMIT)
    figures["first"] = first["first"]
    figures |= {"ess": "not run"} if options.no_sampling else start("our_sampling").figures
    return figures


def statsmodels(folder, expected, options):
    outcome = run_module("tools.statsmodels_filter", folder, limit=options.limit)
    figures = _figures(_checked(outcome, expected, "statsmodels"), options.limit)
    return figures | dict.fromkeys(("gradient", "first", "first_density", "ess"), "n/a")


def dynare(folder, expected, options):
    def start(task, text):
        place = folder / f"dynare_{task}"
        place.mkdir()
        (place / "economy.mod").write_text(text)
        for name in ("data.csv", "case.json"):
            shutil.copy(folder / name, place)
        call = f"time_dynare('{task}', {TOLERANCE})"
        paths = ["--path", options.dynare.resolve(), "--path", _PROGRAMS]
        outcome = run(["octave-cli", "--norc", "-q", *paths, "--eval", call], options.limit, place)
        return _figures(_checked(outcome, expected, "Dynare"), options.limit)

    text = (folder / "economy.mod").read_text()
    first = start("first", text)["first"]
    if shutil.which("mkoctfile"):  # compiling the model delays the start, then saves time
        text = text.replace("model(linear);", "model(linear, use_dll);")
        text = text.replace("\nmodel;", "\nmodel(use_dll);")
    return start("speed", text) | {"first": first, "first_density": "n/a"}


def geconpy(folder, expected, options):
    limit = options.limit
    outcome = run_module("tools.geconpy_density", folder, limit=limit, python=options.geconpy)
    figures = _figures(_checked(outcome, expected, "gEconpy"), limit)
    return figures | {"first": figures["first_density"]}


PEERS = {"statsmodels": statsmodels, "dynare": dynare, "geconpy": geconpy}
