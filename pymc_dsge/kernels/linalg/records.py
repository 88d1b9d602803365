"""Named tuples of matrices and integers, kept in the arena for a backward pass."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty
from pymc_dsge.kernels.linalg.machine import Matrix, MatrixType

_MOST_WORDS = 64  # of a record. A matrix takes four.


@kernel
def new_records(arena: Arena, count: int) -> Matrix:
    """A table with a row for each record."""
    return empty(arena, count, _MOST_WORDS)


@kernel
def place(records: Matrix, i: int) -> int:
    """The address of record i."""
    return records.address + 8 * i * _MOST_WORDS


@intrinsic
def write_record(_: Any, address: Any, record: Any) -> Any:
    def emit(context: Any, b: Any, signature: Any, values: Any) -> Any:
        kind = values[1].type
        if context.get_abi_sizeof(kind) > 8 * _MOST_WORDS:
            raise TypeError(f"{record} is too large for a record")
        b.store(values[1], b.inttoptr(values[0], kind.as_pointer()))
        return context.get_dummy_value()

    return types.void(types.int64, record), emit


@intrinsic
def read_record(_: Any, address: Any, kind: Any) -> Any:
    """The record at `address`, which must be of the class `kind`."""

    def emit(context: Any, b: Any, signature: Any, values: Any) -> Any:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        return b.load(b.inttoptr(values[0], pointer))

    return _type_of(kind.instance_class)(types.int64, kind), emit


def _type_of(annotation: Any) -> Any:
    if annotation is Matrix:
        return MatrixType("Matrix")
    if annotation is int:
        return types.int64
    fields = [_type_of(field) for field in annotation.__annotations__.values()]
    return types.BaseTuple.from_types(fields, annotation)
