"""The steps from a Python function to a kernel or an entry point.

Numba has some 25 steps, most of them for features that kernels do not use. A function is first
tried with four. If they fail, as when one variable holds values of two kinds, it gets them all.
"""

import dis
import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.errors import TypingError
from numba.core.interpreter import Interpreter
from numba.core.rewrites import rewrite_registry
from numba.core.transforms import canonicalize_cfg
from numba.core.typed_passes import NativeLowering, NoPythonBackend, NopythonTypeInference

from pymc_dsge.kernels.pipeline.linking import Unfinished, Whole
from pymc_dsge.kernels.pipeline.lowering import LeanLower, mark_releases
from pymc_dsge.kernels.pipeline.signatures import remembering_context


class _Reader(Interpreter):
    def post_process(self, peepholes: Any, func_ir: Any) -> Any:
        """Without the slow searches for `with` and dictionaries, which take the long way."""
        slow = "peep_hole_delete_with_exit", "peep_hole_fuse_dict_add_updates"
        return super().post_process([x for x in peepholes if x.__name__ not in slow], func_ir)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Statements(FunctionPass):
    """Turn bytecode into statements, and mark the indices, powers and errors that are constant."""

    _name = "pymc_dsge_statements"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir = _Reader(state.func_id).interpret(state.bc)
        blocks = code.blocks = canonicalize_cfg(code.blocks)
        for kind in rewrite_registry.rewrites["before-inference"]:
            rewrite = kind(state)
            for label in blocks:
                while rewrite.match(code, blocks[label], None, None):
                    blocks[label] = rewrite.apply()
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Types(NopythonTypeInference):
    """Infer one type for each variable, and fail unless every value that it is given has that type.

    Numba first makes a new variable for each assignment, which is slow, and then changes nothing.
    """

    _name = "pymc_dsge_types"

    def run_pass(self, state: Any) -> bool:
        assignments = _reassignments(state.func_ir)
        super().run_pass(state)
        for assignment in assignments:
            kinds = (state.typemap[x.name] for x in (assignment.target, assignment.value))
            if len(set(map(types.unliteral, kinds))) > 1:
                raise TypingError(f"{assignment.target.name} holds values of two types")
        return True


def _reassignments(code: Any) -> list[Any]:
    """The assignments to variables that have several. Each is made to go by way of a new one."""
    blocks = code.blocks.values()
    counts = Counter(x.target.name for block in blocks for x in block.find_insts(ir.Assign))
    found = []
    for block in blocks:
        statements, block.body = block.body, []
        for statement in statements:
            if isinstance(statement, ir.Assign) and counts[statement.target.name] > 1:
                if not isinstance(statement.value, ir.Var):
                    between = block.scope.make_temp(statement.loc)
                    block.body.append(ir.Assign(statement.value, between, statement.loc))
                    statement.value = between
                found.append(statement)
            block.body.append(statement)
    return found


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "pymc_dsge_lowering"
    lowering_class = LeanLower

    def run_pass(self, state: Any) -> bool:
        mark_releases(state.func_ir, state.typemap)
        return bool(super().run_pass(state))


class EntryCompiler(CompilerBase):
    """Compiles a function to machine code, with the kernels that it calls."""

    library: type = Whole

    def compile_extra(self, func: Any) -> Any:
        state = self.state
        context = remembering_context(state.typingctx, KernelCompiler)
        state.typingctx = state.targetctx.typing_context = context
        state.library = self.library(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        with _collector_paused():
            result = super().compile_extra(func)
        # Numba would raise the short way's error, and leaves `reload_init` out of a C function.
        return result._replace(typing_error=None, reload_init=list(result.library._reload_init))

    def define_pipelines(self) -> list[Any]:
        numbas, function = DefaultPassBuilder.define_nopython_pipeline, self.state.func_id
        if not _is_plain(function.code):
            return [numbas(self.state)]
        short = PassManager("short")
        for step in _Statements, _Types, _Lowering, NoPythonBackend:
            short.add_pass(step)
        short.finalize()
        return [short, numbas(self.state)]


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


def _is_plain(code: CodeType) -> bool:
    """Whether a function is free of inner functions, `yield`, `with` and dictionaries."""
    operations = {dis.opname[byte] for byte in code.co_code[::2]}
    marks = "MAKE_FUNCTION", "YIELD", "WITH", "LOAD_SPECIAL", "MAP", "DICT"
    return not any(mark in operation for operation in operations for mark in marks)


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
