"""Other systems as far as Linux can stand in for them, and what we rely on in other packages."""

import ast
import ctypes
import errno
import gc
import io
import os
import re
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import arviz as az
import numba
import pymc as pm
import pytensor
import pytest

import pymc_dsge as dsge
from pymc_dsge.bayes.density.plain import density_of
from pymc_dsge.cli import terminal
from pymc_dsge.kernels import cache_folder, calls, compiling
from pymc_dsge.kernels.linalg import dense, lapack
from pymc_dsge.kernels.solve import linearisation
from tests.support import TESTS, load, simulated_data

PACKAGE = TESTS.parent / "pymc_dsge"


def python(script, **environment):
    environment = os.environ | {"PYTHONPATH": str(TESTS.parent)} | environment
    return subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )


def test_every_package_that_is_imported_is_declared():
    project = tomllib.loads((TESTS.parent / "pyproject.toml").read_text())["project"]
    declared = {re.split(r"\W", line)[0] for line in project["dependencies"]}
    imported = set()
    for node in (
        x for path in PACKAGE.rglob("*.py") for x in ast.walk(ast.parse(path.read_bytes()))
    ):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = (
                [node.module] if isinstance(node, ast.ImportFrom) else [x.name for x in node.names]
            )
            imported |= {module.partition(".")[0] for module in modules}
    assert imported - sys.stdlib_module_names - declared == {"pymc_dsge", "distributed"}  # an extra


def test_a_files_own_priors_still_need_no_graph():
    """This rests on the nodes that `pt.stack` makes. If they change, we are merely slow."""
    model = load("ar1")
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", model, dsge.priors(model), simulated_data(model, 5))
    assert density_of(context).pointer() is not None


def test_kernels_are_cached_under_the_fingerprint_of_their_source():
    """Or an upgrade would run stale code, or every process would compile."""
    script = """if True:
        import pymc_dsge as dsge
        from pymc_dsge.bayes.mcmc.nuts import NUTS
        from pymc_dsge.kernels.sampling import density
        dsge.load_model("dai_nk").loglik(data=dsge.example_data("us"))
        density._link(), NUTS.compile()
    """
    exec(script, {})
    done = python(script)
    assert (done.returncode, done.stderr) == (0, "")
    for name in ("evaluate_into", "_likelihood_at"):
        assert any(
            Path(calls.evaluate_into.stats.cache_path).glob(
                f"*.{name}_{compiling.fingerprint()}-*.nbi"
            )
        )


short_cuts = pytest.mark.skipif(not compiling.SHORT_CUTS, reason="an untested release of Numba")


@short_cuts
def test_cached_kernels_run_without_waking_the_compiler():
    """Nor may they need a symbol that only the compiler's own modules would have linked."""
    script = """if True:
        import sys, numpy as np, pymc_dsge as dsge
        from pymc_dsge.kernels.filters.smoother import compile_smoother
        from pymc_dsge.kernels.sampling import density, nuts
        model = dsge.load_model("dai_nk")
        model.solve(), model.loglik(data=dsge.example_data("us"), init="diffuse")
        density._link(), compile_smoother()
        start = 0, 0, np.zeros((2, 2)), np.ones((1, 1)), 1.0, 0, 0, np.random.default_rng(0)
        nuts.transition(*start, np.empty(len(nuts.REPORT)))
    """
    exec(script, {})
    done = python(script + "    print('numba.np.linalg' in sys.modules)")
    assert (done.stdout, done.stderr) == ("False\n", "")


@short_cuts
def test_a_kernel_takes_the_short_way_and_a_users_function_numbas():
    def steps(function):
        (compiled,) = function.overloads.values()
        return list(compiled.metadata["pipeline_times"])

    inner = compiling.kernel(lambda x: x + 1)
    theirs = numba.njit(lambda x: inner(x))
    assert theirs(1) == 2 and gc.isenabled()
    assert (steps(inner), steps(theirs)) == (["short"], ["nopython"])


@short_cuts
def test_the_kernels_that_are_named_as_shared_have_their_own_cache_entries():
    load("ar1").solve()
    shared = [linearisation.linearise, dense._gemm]  # noqa: SLF001
    assert tuple(kernel.__name__ for kernel in shared) == compiling.SHARED
    assert all(kernel.stats.cache_path and kernel.signatures for kernel in shared)


@short_cuts
def test_a_cached_caller_finds_a_shared_kernel_that_was_compiled_again(tmp_path):
    (tmp_path / "pair.py").write_text(
        textwrap.dedent("""
        from numba import int64
        from pymc_dsge.kernels import compiling
        compiling.SHARED = ("triple",)

        @compiling.kernel
        def triple(x):
            return 3 * x

        @compiling.entry_point
        def entry(x):
            return triple(x) + 1

        def plain(x):
            return entry(x) + 1
        """)
    )
    script = f"""if True:
        import ctypes, sys
        sys.path.insert(0, {str(tmp_path)!r})
        from pair import *
        address = compiling.c_function(plain, int64(int64))
        print(ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(address)(5))
        print(len(entry.overloads), len(triple.stats.cache_misses))
    """
    cache = tmp_path / "cache"
    assert python(script, NUMBA_CACHE_DIR=str(cache)).stdout.split() == ["17", "1", "1"]
    for path in cache.rglob("*triple*"):
        path.unlink()
    assert python(script, NUMBA_CACHE_DIR=str(cache)).stdout.split() == ["17", "0", "1"]


def test_with_an_untested_numba_kernels_are_compiled_in_its_own_way(monkeypatch, tmp_path):
    monkeypatch.setattr(compiling, "SHORT_CUTS", False)
    monkeypatch.setattr(cache_folder, "_choose", lambda: str(tmp_path))
    inner = compiling.kernel(lambda x: x + 1)
    assert compiling.entry_point(lambda x: inner(x))(1) == 2
    assert list(inner.overloads[numba.int64,].metadata["pipeline_times"]) == ["nopython"]
    address = compiling.c_function(lambda x: 2 * x, numba.int64(numba.int64))
    assert ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(address)(4) == 8


def test_a_kernel_is_compiled_once_for_all_integer_constants():
    inner = compiling.kernel(lambda x: x + 1)
    assert numba.njit(lambda: inner(1) + inner(2))() == 5
    assert inner.signatures == [(numba.int64,)]


def test_arviz_0_still_has_its_switch_for_numba():
    assert not az.__version__.startswith("0.") or isinstance(az.Numba.numba_flag, bool)


def test_a_lapack_with_other_integers_is_refused(monkeypatch):
    wide = SimpleNamespace(__pyx_capi__={"dgetrf": "void (int64_t *, int64_t *, d *)"})
    monkeypatch.setattr(lapack, "import_module", lambda _: wide)
    with pytest.raises(dsge.DSGEError, match="64-bit"):
        lapack._link("lapack", "dgetrf")  # noqa: SLF001


def test_with_no_writable_folder_kernels_go_uncached(monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(cache_folder, "rehearse", refuse)
    monkeypatch.setattr(cache_folder, "_choose", cache_folder._choose.__wrapped__)  # noqa: SLF001
    double = compiling.entry_point(lambda x: 2 * x)
    assert double(2) == 4 and double.stats.cache_path is None
    assert "NUMBA_CACHE_DIR" in cache_folder.how_often()


def test_a_read_only_package_caches_in_the_home_folder(monkeypatch, tmp_path):
    def refuse_the_package(folder):
        if not folder.is_relative_to(tmp_path):
            raise PermissionError

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(cache_folder, "rehearse", refuse_the_package)
    monkeypatch.setattr(cache_folder, "_choose", cache_folder._choose.__wrapped__)  # noqa: SLF001
    before = numba.config.CACHE_DIR
    assert Path(compiling.entry_point(lambda x: 2 * x).stats.cache_path).is_relative_to(tmp_path)
    assert before == numba.config.CACHE_DIR


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_memory_that_is_refused_is_an_error_and_no_crash():
    script = """if True:
        import resource, numpy as np, psutil, pymc_dsge as dsge
        from pymc_dsge.kernels.filters.initialisation import Initialisation
        from pymc_dsge.likelihood.kalman import KalmanLikelihood
        from pymc_dsge.model import compiled_of
        model, y = dsge.load_model("dai_nk"), np.zeros((100_000, 7))
        y[0, 0] = np.nan
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        for start in list(Initialisation)[:2]:
            likelihood = KalmanLikelihood(compiled_of(model), 0, init=start)
            theta = compiled_of(model).space.vector({})
            likelihood.evaluate(theta, y[:9], np.ones(9))
            resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, -1))
            try:
                likelihood.evaluate(theta, y, np.ones(len(y)))
            except MemoryError:
                print("refused")
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    """
    assert python(script).stdout.split() == ["refused"] * 2


def test_without_a_c_compiler_only_pymc_5_needs_a_warning(monkeypatch, recwarn):
    monkeypatch.setattr(pytensor.config, "cxx", "")
    model = load("ar1")
    with pm.Model():
        dsge.dsge_likelihood("obs", model, dsge.priors(model), simulated_data(model, 5))
    warned = any("'mode': 'NUMBA'" in str(x.message) for x in recwarn)
    assert warned == pm.__version__.startswith("5.")


def test_a_reader_that_leaves_on_windows(monkeypatch, tmp_path):
    class Closed(io.TextIOWrapper):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb"), encoding="utf-8") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        terminal.show("unread")
        assert os.path.samestat(os.fstat(stream.fileno()), Path(os.devnull).stat())


def test_a_path_is_quoted_for_the_users_shell(monkeypatch):
    assert terminal.quoted(Path("-a $b")) == "'./-a $b'"
    monkeypatch.setattr(terminal, "os", SimpleNamespace(name="nt", sep="\\"))
    assert terminal.quoted(PureWindowsPath("results/nk")) == "results\\nk"
    assert terminal.quoted(PureWindowsPath("my runs/a&b")) == '"my runs\\a&b"'
