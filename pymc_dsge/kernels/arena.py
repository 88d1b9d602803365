"""Scratch memory for one evaluation: matrices are cut from large chunks and freed together."""

from typing import Any

from numba import types

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.machine import WIDTH, Matrix, integers_at, matrix_at, splat, store

Arena = Any

_CHUNK_BYTES = 4 << 20
# A vector or tile that starts inside the last matrix of a chunk may be read past its end.
_MARGIN_BYTES = 256
# Every chunk starts with the address of the next. The first also holds the free range.
_NEXT, _CURSOR, _END = 0, 1, 2

_malloc = types.ExternalFunction("malloc", types.int64(types.int64))
_free = types.ExternalFunction("free", types.void(types.int64))


@kernel
def open_arena() -> Arena:
    arena = _malloc(_CHUNK_BYTES + 2 * _MARGIN_BYTES)
    header = integers_at(arena)
    header[_NEXT] = 0
    header[_CURSOR] = (arena + _MARGIN_BYTES) & -64
    header[_END] = header[_CURSOR] + _CHUNK_BYTES
    return arena


@kernel
def close_arena(arena: Arena) -> None:
    while arena:
        chunk, arena = arena, integers_at(arena)[_NEXT]
        _free(chunk)


@kernel
def empty(arena: Arena, rows: int, columns: int) -> Matrix:
    """An uninitialised matrix, with room for whole vectors and whole 4 x 4 tiles."""
    stride = (columns + WIDTH - 1) & -WIDTH
    size = 8 * stride * ((rows + 3) & -4)
    header = integers_at(arena)
    if header[_CURSOR] + size > header[_END]:
        capacity = max(size, _CHUNK_BYTES)
        chunk = _malloc(capacity + 2 * _MARGIN_BYTES)
        integers_at(chunk)[_NEXT] = header[_NEXT]
        header[_NEXT] = chunk
        header[_CURSOR] = (chunk + _MARGIN_BYTES) & -64
        header[_END] = header[_CURSOR] + capacity
    header[_CURSOR] += size
    return matrix_at(header[_CURSOR] - size, rows, columns, stride)


@kernel
def zeros(arena: Arena, rows: int, columns: int) -> Matrix:
    A = empty(arena, rows, columns)
    clear(A)
    return A


@kernel
def clear(A: Matrix) -> None:
    for i in range(A.rows):
        for j in range(0, A.columns, WIDTH):
            store(A, i, j, splat(0.0))
