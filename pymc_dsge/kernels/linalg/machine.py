"""The two types that kernels are written in. All LLVM code is here and in `tiles`.

At the size of a DSGE model a BLAS call, or a NumPy slice, costs more than its arithmetic. So:

Vector : WIDTH doubles, which LLVM maps to the CPU's own registers (AVX-512, AVX2, NEON).
Matrix : an address, `rows`, `columns` and a row `stride`, with no bounds check and no reference
    count. `A[i, j]` is an entry; `A.T` is a view that can only be read entry by entry.

Rows are padded to a whole number of vectors. The padding holds arbitrary numbers that never reach
a real entry, and a store to a row also overwrites its padding.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

WIDTH = 8
POOL_SIZE = 64  # how many closed arenas can be kept for reuse

# For annotations: these exist only inside compiled code.
Matrix = Any
Indices = Any

_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_FIELDS = ("address", "rows", "columns", "stride")


class VectorType(types.Type):
    pass


class MatrixType(types.Type):
    pass


_vector = VectorType("Vector")
_matrix, _transposed = MatrixType("Matrix"), MatrixType("Matrix.T")
_int, _float = types.int64, types.float64


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


@register_model(MatrixType)
class _MatrixModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, ir.LiteralStructType([_INT64] * len(_FIELDS)))


def primitive(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *values)` into a function that kernels can call."""

    def define(emit: Callable[..., Any]) -> Any:
        def call(*_: Any) -> Any:
            raise TypeError(f"{emit.__name__} exists only inside compiled code")

        type_callable(call)(lambda _: _typer(signature))
        lower_builtin(call, *signature.args)(
            lambda context, builder, _, values: emit(builder, *values) or context.get_dummy_value()
        )
        return call

    return define


def _typer(signature: Any) -> Callable[..., Any]:
    """Numba inspects a typer's parameters, so each number of arguments needs its own."""
    typers: list[Callable[..., Any]] = [
        lambda a: signature,
        lambda a, b: signature,
        lambda a, b, c: signature,
        lambda a, b, c, d: signature,
        lambda a, b, c, d, e: signature,
    ]
    return typers[len(signature.args) - 1]


def _pack(b: Any, *fields: Any) -> Any:
    return cgutils.make_anonymous_struct(b, fields)


def entry_pointer(b: Any, A: Any, i: Any, j: Any, kind: Any = _DOUBLE) -> Any:
    """Emit the address of A[i, j], as a pointer to `kind`. `b` is always LLVM's builder."""
    base = b.inttoptr(b.extract_value(A, 0), _DOUBLE.as_pointer())
    offset = b.add(b.mul(i, b.extract_value(A, 3)), j)
    return b.bitcast(b.gep(base, [offset], inbounds=True), kind.as_pointer())


def _lanes(kind: Any, values: Any) -> Any:
    values = list(values)
    return ir.Constant(ir.VectorType(kind, len(values)), values)


def repeat(b: Any, x: Any, width: int = WIDTH) -> Any:
    """Emit a vector with x in every lane."""
    first = b.insert_element(ir.Constant(ir.VectorType(x.type, width), None), x, _INT32(0))
    return b.shuffle_vector(first, first, _lanes(_INT32, [0] * width))


def is_view_of_transpose(kind: Any) -> bool:
    return bool(kind == _transposed)


@primitive(_matrix(_int, _int, _int, _int))
def matrix_at(b: Any, address: Any, rows: Any, columns: Any, stride: Any) -> Any:
    """The matrix whose first entry is at `address`. Nothing is copied."""
    return _pack(b, address, rows, columns, stride)


@infer_getattr
class _MatrixAttributes(AttributeTemplate):
    key = MatrixType

    def generic_resolve(self, _: Any, name: str) -> Any:
        if name == "T":
            return _transposed
        return _int if name in _FIELDS else None


@lower_getattr_generic(MatrixType)
def _attribute(_: Any, b: Any, kind: Any, A: Any, name: str) -> Any:
    if name == "T":
        return _pack(b, *(b.extract_value(A, field) for field in (0, 2, 1, 3)))
    return b.extract_value(A, _FIELDS.index(name))


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    return lambda A, at: _float(A, types.UniTuple(_int, 2)) if isinstance(A, MatrixType) else None


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    signature = types.void(_matrix, types.UniTuple(_int, 2), _float)
    return lambda A, at, x: signature if _matrix == A else None


@lower_builtin(operator.getitem, MatrixType, types.UniTuple)
def _getitem(_: Any, b: Any, signature: Any, values: Any) -> Any:
    i, j = cgutils.unpack_tuple(b, values[1])
    if is_view_of_transpose(signature.args[0]):
        i, j = j, i
    return b.load(entry_pointer(b, values[0], i, j))


@lower_builtin(operator.setitem, MatrixType, types.UniTuple, types.Float)
def _setitem(context: Any, b: Any, _: Any, values: Any) -> Any:
    b.store(values[2], entry_pointer(b, values[0], *cgutils.unpack_tuple(b, values[1])))
    return context.get_dummy_value()


@primitive(_vector(_matrix, _int, _int))
def load(b: Any, A: Any, i: Any, j: Any) -> Any:
    """A[i, j : j + WIDTH]."""
    return b.load(entry_pointer(b, A, i, j, _VECTOR), align=8)


@primitive(_vector(_matrix, _int, _int))
def load_inside(b: Any, A: Any, i: Any, j: Any) -> Any:
    """`load`, with zeros in place of the padding."""
    left = repeat(b, b.sub(b.extract_value(A, 2), j))
    inside = b.icmp_signed("<", _lanes(_INT64, range(WIDTH)), left)
    return b.select(inside, b.load(entry_pointer(b, A, i, j, _VECTOR), align=8), _VECTOR(None))


@primitive(types.void(_matrix, _int, _int, _vector))
def store(b: Any, A: Any, i: Any, j: Any, v: Any) -> None:
    b.store(v, entry_pointer(b, A, i, j, _VECTOR), align=8)


@primitive(types.void(_matrix, _int, _int))
def prefetch(b: Any, A: Any, i: Any, j: Any) -> None:
    """Start to bring A[i, j] into the cache."""
    address = entry_pointer(b, A, i, j, ir.IntType(8))
    prototype = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
    function = b.module.declare_intrinsic("llvm.prefetch", [address.type], prototype)
    b.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])  # to read, to keep, data


@primitive(_vector(_float))
def splat(b: Any, x: Any) -> Any:
    """A vector with x in every lane."""
    return repeat(b, x)


@primitive(_vector(_vector, _vector, _vector))
def fma(b: Any, x: Any, y: Any, z: Any) -> Any:
    """x y + z."""
    return b.fadd(b.fmul(x, y, flags=["contract"]), z, flags=["contract"])


@primitive(_vector(_vector, _vector))
def times(b: Any, x: Any, y: Any) -> Any:
    """x y, lane by lane."""
    return b.fmul(x, y)


@primitive(_vector(_vector, _int, _float))
def with_lane(b: Any, v: Any, lane: Any, x: Any) -> Any:
    """v with x in that lane; v itself if there is no such lane."""
    chosen = b.icmp_signed("==", _lanes(_INT64, range(WIDTH)), repeat(b, lane))
    return b.select(chosen, repeat(b, x), v)


@primitive(_float(_vector))
def total(b: Any, v: Any) -> Any:
    """The sum of the lanes, added in pairs."""
    terms = [b.extract_element(v, _INT32(lane)) for lane in range(WIDTH)]
    while len(terms) > 1:
        terms = [b.fadd(x, y) for x, y in zip(terms[::2], terms[1::2], strict=True)]
    return terms[0]


@primitive(types.void(_matrix, _matrix, _int, _int))
def transpose_tile(b: Any, out: Any, A: Any, i: Any, j: Any) -> None:
    """out[j : j + 4, i : i + 4] = A[i : i + 4, j : j + 4]'."""
    quad = ir.VectorType(_DOUBLE, 4)
    rows = [b.load(entry_pointer(b, A, b.add(i, _INT64(r)), j, quad), align=8) for r in range(4)]
    low, high = (b.shuffle_vector(*rows[r : r + 2], _lanes(_INT32, range(8))) for r in (0, 2))
    for c in range(4):
        column = b.shuffle_vector(low, high, _lanes(_INT32, range(c, 16, 4)))
        b.store(column, entry_pointer(b, out, b.add(j, _INT64(c)), i, quad), align=8)


@primitive(types.CPointer(_int)(_int))
def integers_at(b: Any, address: Any) -> Any:
    return b.inttoptr(address, _INT64.as_pointer())


@primitive(types.CPointer(_float)(_int))
def floats_at(b: Any, address: Any) -> Any:
    return b.inttoptr(address, _DOUBLE.as_pointer())


@primitive(_int(_int, _int))
def swap_with_pool(b: Any, slot: Any, value: Any) -> Any:
    """Atomically exchange a value with one of POOL_SIZE integers that outlast the call."""
    name = "pymc_dsge_pool"
    if name not in b.module.globals:
        pool = ir.GlobalVariable(b.module, ir.ArrayType(_INT64, POOL_SIZE), name)
        pool.linkage, pool.initializer = "common", pool.value_type(None)
    return b.atomic_rmw("xchg", b.gep(b.module.globals[name], [_INT64(0), slot]), value, "seq_cst")


@primitive(_float(_int))
def float_from_bits(b: Any, bits: Any) -> Any:
    """The double that has the same 64 bits as an integer."""
    return b.bitcast(bits, _DOUBLE)


@primitive(_int(_int, _int, _int, _int, _int))
def call_at(b: Any, address: Any, *arguments: Any) -> Any:
    """Call the C function of four integers that is at `address`."""
    return b.call(
        b.inttoptr(address, ir.FunctionType(_INT64, [_INT64] * 4).as_pointer()), arguments
    )


@intrinsic(prefer_literal=True)
def call_fortran(_: Any, symbol: Any, arguments: Any) -> Any:
    """Call a routine that takes every argument by reference. Characters go as their codes."""

    def emit(context: Any, b: Any, signature: Any, values: Any) -> Any:
        addresses = []
        for kind, value in zip(signature.args[1], cgutils.unpack_tuple(b, values[1]), strict=True):
            if isinstance(kind, MatrixType):
                addresses.append(b.extract_value(value, 0))
            elif isinstance(kind, types.Array):
                addresses.append(
                    b.ptrtoint(context.make_array(kind)(context, b, value).data, _INT64)
                )
            else:
                scalar = b.trunc(value, _INT32) if isinstance(kind, types.Integer) else value
                addresses.append(b.ptrtoint(cgutils.alloca_once_value(b, scalar), _INT64))
        prototype = ir.FunctionType(ir.VoidType(), [_INT64] * len(addresses))
        b.call(cgutils.get_or_insert_function(b.module, prototype, symbol.literal_value), addresses)
        return context.get_dummy_value()

    return (types.void(symbol, arguments), emit) if isinstance(symbol, types.Literal) else None


@intrinsic(prefer_literal=True)
def call_through(_: Any, symbol: Any, first: Any, rest: Any) -> Any:
    """Call the C function whose address is kept at `symbol`.

    It gets two integers: `first`, and the address of the tuple `rest`.
    """

    def emit(context: Any, b: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_INT64, [_INT64, _INT64]).as_pointer()
        kept = ir.GlobalVariable(b.module, kind, symbol.literal_value)
        address = b.ptrtoint(cgutils.alloca_once_value(b, values[2]), _INT64)
        return b.call(b.load(kept), [values[1], address])

    return (_int(symbol, _int, rest), emit) if isinstance(symbol, types.Literal) else None


@intrinsic
def is_transposed(_: Any, A: Any) -> Any:
    """Whether A is a `.T` view, which is known when the kernel is compiled."""
    return types.boolean(A), lambda *_: ir.IntType(1)(is_view_of_transpose(A))


@intrinsic
def keep_alive(_: Any, arrays: Any) -> Any:
    """Mention arrays, since Numba frees one after its last mention, though its address is used."""
    return types.void(arrays), lambda context, *_: context.get_dummy_value()
