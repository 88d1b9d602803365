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

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}

# With any other release of Numba, the kernels are compiled in its own way, which takes longer.
SHORT_CUTS = (0, 65) <= numba.version_info.short <= (0, 68)

_ENTRY_OPTIONS = dict(OPTIONS)
_KERNEL_OPTIONS = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
if SHORT_CUTS:
    from pymc_dsge.kernels.pipeline.passes import EntryCompiler, KernelCompiler

    _ENTRY_OPTIONS["pipeline_class"] = EntryCompiler
    _KERNEL_OPTIONS["pipeline_class"] = KernelCompiler

_C_FUNCTIONS: list[Any] = []  # an address is good only while its function lives


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    dispatcher = numba.njit(**_KERNEL_OPTIONS)(function)
    if dispatcher is function:
        raise DSGEError("pymc_dsge runs only compiled. Unset NUMBA_DISABLE_JIT.")
    template = dispatcher.get_call_template
    # Numba would otherwise compile a copy for every integer constant that a caller passes.
    dispatcher.get_call_template = lambda args, kws: template(
        tuple(numba.types.unliteral(arg) for arg in args), kws
    )
    return dispatcher


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL and is cached on disk.

    It must return only numbers. Numba runs Python code to return an array, and a Ctrl-C that
    arrives there turns into a `SystemError`.
    """
    with caching() as cached:
        decorate = numba.njit(cache=cached, nogil=True, no_cfunc_wrapper=True, **_ENTRY_OPTIONS)
        return decorate(_versioned(function))


def c_function(function: Callable[..., Any], signature: Any) -> int:
    """Compile a C function now, or load it from the cache. Returns its address."""
    with caching() as cached:
        compiled = numba.cfunc(signature, cache=cached, **_ENTRY_OPTIONS)(_versioned(function))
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
