"""Views, copies and products of matrices.

An `out` argument must be a whole matrix, some of its rows, or its last columns from a multiple of
WIDTH on: results are written a vector at a time.
"""

from typing import Any

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.lapack import DGEMM, NO, TRANSPOSE
from pymc_dsge.kernels.linalg.machine import (
    WIDTH,
    Indices,
    Matrix,
    call_fortran,
    fma,
    is_transposed,
    load,
    load_inside,
    matrix_at,
    splat,
    store,
    total,
    transpose_tile,
)
from pymc_dsge.kernels.linalg.tiles import tile

# The number of multiplications from which BLAS, which copies its operands into blocks, is faster.
_BLAS_FROM = 150**3


@kernel
def rows(A: Matrix, start: int, count: int) -> Matrix:
    """A view of `count` rows, from `start` on."""
    return matrix_at(A.address + 8 * start * A.stride, count, A.columns, A.stride)


@kernel
def columns(A: Matrix, start: int, count: int) -> Matrix:
    """A view of `count` columns, from `start` on."""
    return matrix_at(A.address + 8 * start, A.rows, count, A.stride)


@kernel
def assign(out: Matrix, A: Matrix) -> None:
    """Copy A into the top left corner of `out`."""
    for j in range(0, A.columns, WIDTH):
        for i in range(A.rows):
            store(out, i, j, load_inside(A, i, j))


@kernel
def copy(arena: Arena, A: Matrix) -> Matrix:
    out = empty(arena, A.rows, A.columns)
    assign(out, A)
    return out


@kernel
def take_rows(arena: Arena, A: Matrix, chosen: Indices) -> Matrix:
    """A copy of the `chosen` rows."""
    out = empty(arena, len(chosen), A.columns)
    for i in range(len(chosen)):
        source = chosen[i]
        for j in range(0, A.columns, WIDTH):
            store(out, i, j, load(A, source, j))
    return out


@kernel
def take(arena: Arena, A: Matrix, chosen_rows: Indices, chosen_columns: Indices) -> Matrix:
    """A copy of the entries in those rows and columns."""
    out = empty(arena, len(chosen_rows), len(chosen_columns))
    for i in range(out.rows):
        for j in range(out.columns):
            out[i, j] = A[chosen_rows[i], chosen_columns[j]]
    return out


@kernel
def identity(arena: Arena, n: int) -> Matrix:
    out = zeros(arena, n, n)
    for i in range(n):
        out[i, i] = 1.0
    return out


@kernel
def diagonal(arena: Arena, A: Matrix) -> Matrix:
    """A copy of the diagonal, as a row."""
    out = empty(arena, 1, A.rows)
    for i in range(A.rows):
        out[0, i] = A[i, i]
    return out


@kernel
def add(out: Matrix, alpha: float, A: Matrix) -> None:
    """out += alpha A."""
    for j in range(0, A.columns, WIDTH):
        for i in range(A.rows):
            store(out, i, j, fma(splat(alpha), load_inside(A, i, j), load(out, i, j)))


@kernel
def transpose(out: Matrix, A: Matrix) -> None:
    """out = A', for a whole matrix `out`."""
    for i in range(0, A.rows, 4):
        for j in range(0, A.columns, 4):
            transpose_tile(out, A, i, j)


@kernel
def transposed(arena: Arena, A: Matrix) -> Matrix:
    out = empty(arena, A.columns, A.rows)
    transpose(out, A)
    return out


@kernel
def symmetrise(A: Matrix) -> None:
    """Replace the first A.rows columns by the mean of them and their transpose."""
    for i in range(A.rows):
        for j in range(i):
            A[i, j] = A[j, i] = 0.5 * (A[i, j] + A[j, i])


@kernel
def dot(A: Matrix, B: Matrix) -> float:
    """The sum of A[i, j] B[i, j]."""
    terms = splat(0.0)
    for j in range(0, A.columns, WIDTH):
        for i in range(A.rows):
            terms = fma(load_inside(A, i, j), load_inside(B, i, j), terms)
    return total(terms)


@kernel
def multiply(out: Matrix, alpha: float, A: Matrix, B: Matrix) -> None:
    """out = alpha A B. A may be a `.T` view."""
    _gemm(out, out, False, alpha, A, B)


@kernel
def product(arena: Arena, A: Matrix, B: Matrix) -> Matrix:
    """A B, as a new matrix. A may be a `.T` view."""
    out = empty(arena, A.rows, B.columns)
    _gemm(out, out, False, 1.0, A, B)
    return out


@kernel
def add_product(out: Matrix, C: Matrix, alpha: float, A: Matrix, B: Matrix) -> None:
    """out = C + alpha A B. C may be `out` itself, and A a `.T` view."""
    _gemm(out, C, True, alpha, A, B)


@kernel
def recur(X: Matrix, A: Matrix) -> None:
    """Add to each row of X the row before it times A, from the top down. A must be whole."""
    for t in range(1, X.rows):
        # Four vectors of sums keep the processor busy while each waits for its last term.
        for j in range(0, X.columns, 4 * WIDTH):
            a, b = load(X, t, j), load(X, t, j + WIDTH)
            c, d = load(X, t, j + 2 * WIDTH), load(X, t, j + 3 * WIDTH)
            for i in range(A.rows):
                x = splat(X[t - 1, i])
                a, b = fma(x, load(A, i, j), a), fma(x, load(A, i, j + WIDTH), b)
                c, d = fma(x, load(A, i, j + 2 * WIDTH), c), fma(x, load(A, i, j + 3 * WIDTH), d)
            store(X, t, j, a)
            if j + WIDTH < X.columns:
                store(X, t, j + WIDTH, b)
            if j + 2 * WIDTH < X.columns:
                store(X, t, j + 2 * WIDTH, c)
            if j + 3 * WIDTH < X.columns:
                store(X, t, j + 3 * WIDTH, d)


def _strip_of(widths: tuple[int, ...], tallest: int) -> Any:
    """A kernel for some columns of a product, from j on, in as few tiles as it can."""
    tall, four, three, two, one = (tile(height, widths) for height in (tallest, 4, 3, 2, 1))

    def strip(
        out: Matrix, C: Matrix, adding: bool, alpha: float, A: Matrix, B: Matrix, j: int
    ) -> None:
        i, left = 0, A.rows
        while left >= tallest + 3 or left == tallest:
            tall(out, C, adding, alpha, A, B, i, j)
            i, left = i + tallest, left - tallest
        while left >= 4:
            four(out, C, adding, alpha, A, B, i, j)
            i, left = i + 4, left - 4
        if left == 3:
            three(out, C, adding, alpha, A, B, i, j)
        elif left == 2:
            two(out, C, adding, alpha, A, B, i, j)
        elif left == 1:
            one(out, C, adding, alpha, A, B, i, j)

    strip.__qualname__ += f"_{sum(widths)}"
    return kernel(strip)


# Either tile takes 12 of the 16 registers of AVX2.
_strip, _wide_strip = _strip_of((WIDTH,), 6), _strip_of((WIDTH, 4), 4)


@kernel
def _gemm(out: Matrix, C: Matrix, adding: bool, alpha: float, A: Matrix, B: Matrix) -> None:
    """out = alpha A B, plus C if `adding`."""
    m, inner, n = A.rows, A.columns, B.columns
    if m * inner * n >= _BLAS_FROM:
        if adding and out.address != C.address:
            assign(out, C)
        # Fortran reads each matrix as its transpose, so it is asked for out' = B' A'.
        order, beta = TRANSPOSE if is_transposed(A) else NO, 1.0 if adding else 0.0
        call_fortran(
            DGEMM, (NO, order, n, m, inner, alpha, B, B.stride, A, A.stride, beta, out, out.stride)
        )
        return
    for j in range(0, n, WIDTH):
        if WIDTH < n - j <= WIDTH + 4:
            _wide_strip(out, C, adding, alpha, A, B, j)
            return
        _strip(out, C, adding, alpha, A, B, j)
