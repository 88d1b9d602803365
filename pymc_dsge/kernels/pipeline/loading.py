"""Load compiled code without waking the compiler, and let entry points share a kernel's code."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.core.runtime import rtsys

from pymc_dsge.kernels.pipeline.passes import EntryCompiler


class QuickCache(FunctionCache):
    """Numba's cache, less its first step, which imports and registers all that it can compile."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            compiled = self._load_overload(sig, target_context)
            if compiled is not None:
                compiled.library._reload_init.update(compiled.reload_init)
            return compiled


class SharedCache(QuickCache):
    """The cache of a kernel that its callers reach by a symbol, and do not copy."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        compiled = super().load_overload(sig, target_context)
        if compiled is not None:
            self._share(compiled)
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        self._share(data)
        super().save_overload(sig, data)

    def _share(self, compiled: Any) -> None:
        compiled.library._shared_module = llvm.parse_assembly("")  # what a caller copies
        place = self._py_func.__module__, self._py_func.__name__
        link = partial(_link, *place, compiled.signature.args, compiled.fndesc.mangled_name)
        compiled.library._reload_init.add(link)  # what precedes the loading of a caller


def _link(module: str, name: str, arguments: Any, symbol: str) -> None:
    """Load or compile a shared kernel, under the symbol by which a cached caller knows it.

    Numba numbers its symbols as it goes, so the kernel's own may come from another process.
    """
    kernel = getattr(import_module(module), name)
    kernel.compile(arguments)
    compiled = kernel.overloads[arguments]
    engine = compiled.library.codegen._engine
    llvm.add_symbol(symbol, engine.get_function_address(compiled.fndesc.mangled_name))


def with_cache(dispatcher: Any, kind: type[QuickCache]) -> Any:
    dispatcher._cache = kind(dispatcher.__wrapped__)
    return dispatcher


def c_function(function: Callable[..., Any], signature: Any, options: Any, cached: bool) -> Any:
    """`numba.cfunc`, which would look in its own cache at once."""
    compiled = CFunc(function, (signature.args, signature.return_type), {}, options, EntryCompiler)
    if cached:
        with_cache(compiled, QuickCache)
    compiled.compile()
    return compiled
