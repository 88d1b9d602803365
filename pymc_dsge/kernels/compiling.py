"""How kernels are compiled and cached. Nothing is compiled before its first use."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from pymc_dsge.errors import DSGEError
from pymc_dsge.kernels.cache_folder import caching, how_often

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_ENTRY_OPTIONS = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
_KERNEL_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# With any other release of Numba, the kernels are compiled in its own way, which takes longer.
SHORT_CUTS = (0, 65) <= numba.version_info.short <= (0, 68)
if SHORT_CUTS:
    from pymc_dsge.kernels.pipeline import loading
    from pymc_dsge.kernels.pipeline.passes import EntryCompiler, KernelCompiler

# These large kernels serve several entry points. They are compiled and cached once, by themselves.
SHARED = ("linearise", "_gemm")

_C_FUNCTIONS: list[Any] = []  # an address is good only while its function lives


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    if numba.config.DISABLE_JIT:
        raise DSGEError("pymc_dsge runs only compiled. Unset NUMBA_DISABLE_JIT.")
    dispatcher = _kernel_dispatcher(function)
    template = dispatcher.get_call_template
    # Numba would otherwise compile a copy for every integer constant that a caller passes.
    dispatcher.get_call_template = lambda args, kws: template(
        tuple(numba.types.unliteral(arg) for arg in args), kws
    )
    return dispatcher


def _kernel_dispatcher(function: Callable[..., Any]) -> Any:
    if not SHORT_CUTS:
        return numba.njit(function, **_KERNEL_OPTIONS)
    with caching() as cached:
        if cached and function.__name__ in SHARED:
            whole = numba.njit(
                _versioned(function), pipeline_class=EntryCompiler, **_KERNEL_OPTIONS
            )
            return loading.with_cache(whole, loading.SharedCache)
    return numba.njit(function, pipeline_class=KernelCompiler, **_KERNEL_OPTIONS)


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL and is cached on disk.

    It must return only numbers. Numba runs Python code to return an array, and a Ctrl-C that
    arrives there turns into a `SystemError`.
    """
    with caching() as cached:
        if not SHORT_CUTS:
            return numba.njit(_versioned(function), cache=cached, **_ENTRY_OPTIONS)
        whole = numba.njit(_versioned(function), pipeline_class=EntryCompiler, **_ENTRY_OPTIONS)
        return loading.with_cache(whole, loading.QuickCache) if cached else whole


def c_function(function: Callable[..., Any], signature: Any) -> int:
    """Compile a C function now, or load it from the cache. Returns its address."""
    with caching() as cached:
        if SHORT_CUTS:
            compiled = loading.c_function(_versioned(function), signature, _OPTIONS, cached)
        else:
            compiled = numba.cfunc(signature, cache=cached, **_OPTIONS)(_versioned(function))
    _C_FUNCTIONS.append(compiled)
    return int(compiled.address)


def _versioned(function: Callable[..., Any]) -> Callable[..., Any]:
    """Tie a function's cache entry to every kernel, where Numba watches only its own file."""
    function.__qualname__ = f"{function.__name__}_{fingerprint()}"
    return function


@cache
def fingerprint() -> str:
    """A hash of the kernels' source."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


class _Notice(event.Listener):
    def __init__(self, what: str) -> None:
        self.what, self.given = what, False

    def on_start(self, _: event.Event) -> None:
        if not self.given:
            self.given = True
            print(f"Compiling {self.what}. {how_often()}", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


def announcing(what: str) -> Any:
    """A context that says what is being compiled, unless it comes from the cache."""
    return event.install_listener("numba:compile", _Notice(what))
