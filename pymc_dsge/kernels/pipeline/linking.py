"""Optimise and emit machine code once for each entry point, and never for a kernel by itself.

Numba finishes every function on its own: it links in all that the function calls, optimises the
whole and emits it. A kernel at the foot of a deep tree of calls is so compiled many times over.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.environment import lookup_environment

# Kernels that are called from everywhere, and do enough to repay a call. A copy at each place would
# have to be optimised and emitted.
_NEVER_INLINED = {
    *("empty", "zeros", "copy", "take", "take_rows", "product", "transposed"),
    *("add", "assign", "transpose", "symmetrise"),
}


class _Library(JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        self._reload_init.update(library._reload_init)

    def link_callees(self, module: Any, seen: set[Any]) -> None:
        """Add to `module` the code that this library calls, however indirectly."""
        for library in self._linking_libraries:
            if library not in seen:
                seen.add(library)
                if isinstance(library, Unfinished):
                    library.link_into(module, seen)
                else:
                    module.link_in(library._get_module_for_linking(), preserve=True)


class Unfinished(_Library):
    """A kernel's LLVM code as it was written, and the libraries that it calls."""

    def finalize(self) -> None:
        self._finalized = True

    def add_ir_module(self, ir_module: Any) -> None:
        if self.name in _NEVER_INLINED:
            for function in ir_module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
        self._final_module = _parsed(ir_module)  # a kernel has one

    def link_into(self, module: Any, seen: set[Any]) -> None:
        module.link_in(self._final_module, preserve=True)
        self.link_callees(module, seen)

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its own way, such as PyTensor's code."""
        module = self._final_module.clone()
        self.link_callees(module, set())
        for function in _defined(module):
            function.linkage = "linkonce_odr"  # the caller may get it from another kernel too
        return module


class Whole(_Library):
    """An entry point with all the kernels that it reaches."""

    def add_ir_module(self, ir_module: Any) -> None:
        self._final_module.link_in(_parsed(ir_module))

    def finalize(self) -> None:
        module = self._final_module
        exported = {x.name for x in [*_defined(module), *module.global_variables]}
        self.link_callees(module, set())
        environments = [x for x in module.global_variables if lookup_environment(x.name)]
        for value in _defined(module) + environments:
            if value.name not in exported:
                value.linkage = "linkonce_odr"  # which lets the optimiser drop it
        self._linking_libraries.clear()
        super().finalize()
        for variable in module.global_variables:  # a kernel needs its environment to print
            if environment := lookup_environment(variable.name):
                self.codegen.set_env(variable.name, environment)

    def _optimize_final_module(self) -> None:
        passes, builder = self.codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _parsed(ir_module: Any) -> Any:
    module = llvm.parse_assembly(cgutils.normalize_ir_text(str(ir_module)))
    module.verify()
    return module


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
