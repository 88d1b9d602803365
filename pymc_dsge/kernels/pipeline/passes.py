"""The steps from a Python function to a kernel or an entry point."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from pymc_dsge.kernels.pipeline.linking import Unfinished, Whole
from pymc_dsge.kernels.pipeline.lowering import LeanLower
from pymc_dsge.kernels.pipeline.signatures import remembering_context


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "pymc_dsge_lowering"
    lowering_class = LeanLower


class EntryCompiler(CompilerBase):
    """Compiles a function to machine code, with the kernels that it calls."""

    library: type = Whole

    def compile_extra(self, func: Any) -> Any:
        state = self.state
        state.typingctx = state.targetctx.typing_context = remembering_context(state.typingctx)
        state.library = self.library(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        with _collector_paused():
            return super().compile_extra(func)

    def define_pipelines(self) -> list[Any]:
        skipped = [NopythonRewrites]  # they fuse NumPy's operations on whole arrays
        if not any(isinstance(x, CodeType) for x in self.state.func_id.code.co_consts):
            skipped.append(InlineClosureLikes)
        passes = PassManager("nopython")
        for step, description in DefaultPassBuilder.define_nopython_pipeline(self.state).passes:
            if step not in skipped:
                passes.add_pass(_Lowering if step is NativeLowering else step, description)
        passes.finalize()
        return [passes]


class KernelCompiler(EntryCompiler):
    """Stops short of machine code, which is left to the kernel's callers."""

    library = Unfinished

    def compile_extra(self, func: Any) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(func)
        # Numba files a compiled function under the built-in function by which Python calls it.
        # Any will do that is this kernel's alone.
        handle = result.library.__sizeof__
        self.state.targetctx.insert_user_function(handle, result.fndesc, [result.library])
        return result._replace(entry_point=handle)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, which Python would search again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
