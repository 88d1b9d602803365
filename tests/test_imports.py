"""No circle of imports, and nothing slow imported before it is needed.

The order of the packages is in pyproject.toml, where `lint-imports` checks it.
"""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import pymc_dsge as dsge

PACKAGE = Path(dsge.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(module):
    """Also inside functions, and under TYPE_CHECKING."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if name in MODULES else node.module for name in names)
    return found & MODULES.keys()


def test_the_only_circle_is_the_annotation_of_a_solutions_model():
    imports = {module: imported_by(module) for module in MODULES}
    with pytest.raises(CycleError):
        TopologicalSorter(imports).prepare()
    imports["pymc_dsge.model.solution"].remove("pymc_dsge.model.model")
    TopologicalSorter(imports).prepare()


def test_check_needs_no_scipy_stats_and_the_pymc_model_no_plots():
    script = """if True:
        import contextlib, io, sys, pymc_dsge as dsge
        from pymc_dsge.cli import main
        with contextlib.redirect_stdout(io.StringIO()):
            main(["check", "textbook_nk", "--data", "us"])
        print(sorted({"xarray", "pymc", "scipy.stats", "scipy.optimize"} & sys.modules.keys()))
        dsge.priors, dsge.dsge_likelihood
        print(sorted({"pymc_dsge.plots", "pymc_dsge.bayes.sampling"} & sys.modules.keys()))
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["[]", "[]"]


def test_a_likelihood_needs_no_xarray_and_a_solution_no_pymc():
    script = """if True:
        import sys, pymc_dsge as dsge
        slow = {"xarray", "pymc", "pytensor", "arviz", "matplotlib"}
        model = dsge.load_model("textbook_nk")
        model.loglik(data=dsge.example_data("us"))
        print(sorted(slow & sys.modules.keys()))
        solution = model.solve()
        solution.irf(), solution.decision_rule, solution.eigenvalues, solution.state_space
        print(sorted(slow & sys.modules.keys()))
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["[]", "['xarray']"]
