"""Work out the types of an operation once, where Numba would at every use and on every pass.

To type `a + b`, Numba tries each of the many things that can be added until one fits. The kernels
get their own copies of those things, so that no other function sees what was chosen for them.
"""

import copy
from functools import cache
from typing import Any

from numba import types
from numba.extending import models, register_model


class _Remembering(types.Function):
    """An operator or a function that keeps the signature that it found for some arguments."""

    def __init__(self, templates: Any) -> None:
        super().__init__(templates)
        self._signatures: dict[Any, Any] = {}

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        key = tuple(args), tuple(dict(kws).items())
        if key not in self._signatures:
            self._signatures[key] = super().get_call_type(context, args, kws)
        return self._signatures[key]


register_model(_Remembering)(models.OpaqueModel)


def _compiled_by(compiler: type, template: Any) -> Any:
    """Numba writes `max`, `np.empty` and the like in Python. Have a copy compiled as a kernel."""
    if not hasattr(template, "_jit_options") or not template._inline.is_never_inline:
        return template
    ours = {"pipeline_class": compiler, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    own = {
        "_jit_options": template._jit_options | ours,
        "_impl_cache": {},
        "_compiled_overloads": {},
    }
    return type(template)(template.__name__, (template,), own)


@cache
def remembering_context(numbas: Any, compiler: type) -> Any:
    """A view of Numba's typing context, in which every function remembers its signatures."""

    @cache
    def remembering(templates: Any) -> Any:
        return _Remembering([_compiled_by(compiler, template) for template in templates])

    def resolve_value_type(value: Any) -> Any:
        kind = numbas.resolve_value_type(value)
        return remembering(kind.templates) if type(kind) is types.Function else kind

    def resolve_function_type(function: Any, args: Any, kws: Any) -> Any:
        resolve = type(numbas).resolve_function_type
        if not isinstance(function, types.Type):  # then the arguments may be values, not types
            return resolve(context, function, args, kws)
        key = function, tuple(args), tuple(dict(kws).items())
        if signatures.get(key) is None:
            signatures[key] = resolve(context, function, args, kws)
        return signatures[key]

    context, signatures = copy.copy(numbas), dict[Any, Any]()
    context.resolve_function_type = resolve_function_type
    context.resolve_value_type = resolve_value_type
    return context
