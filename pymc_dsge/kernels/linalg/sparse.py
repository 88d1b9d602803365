"""Linear systems in a matrix that is mostly zeros, as a model's Jacobian is.

Each step of the elimination takes the equation with the fewest unknowns left, and in it a large
entry whose unknown is in few other equations, so that the zeros stay (Markowitz 1957). An equation
in one unknown is therefore solved by itself, and exogenous variables get exact zeros.
"""

import math
from typing import NamedTuple

import numpy as np

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty
from pymc_dsge.kernels.linalg.machine import (
    WIDTH,
    Indices,
    Matrix,
    fma,
    load,
    matrix_at,
    splat,
    store,
    times,
)

_THRESHOLD = 0.1  # a pivot is at least this share of the largest entry in its row
_DONE = 1 << 40  # as the count of a row that has been a pivot's
_TARGET, _SOURCE, _FACTOR = range(3)


class Elimination(NamedTuple):
    """The operations on rows that leave one entry in each row and each column of a matrix."""

    steps: Matrix  # (any, 3): from row _TARGET subtract _FACTOR times row _SOURCE
    row_of: Indices  # by column, the row of its entry
    inverses: Matrix  # (1, n): by column, one over that entry
    regular: bool


@kernel
def eliminate(arena: Arena, A: Matrix, cancelling: float) -> Elimination:
    """Factorise A, (n, n), and destroy it.

    A difference below the share `cancelling` of its terms is taken for zero. The matrix is not
    `regular` if that empties a row, or if a pivot is not finite.
    """
    n = A.rows
    in_row, in_column = _count_entries(A)
    row_of, found, others = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    inverses, steps = empty(arena, 1, n), matrix_at(empty(arena, n, 3 * n).address, n * n, 3, 3)
    # Elimination fills `steps` from the top, and back substitution from the bottom.
    top, bottom = 0, steps.rows
    for _ in range(n):
        i = _sparsest(in_row)
        count = _nonzero(A, i, found)
        q = _choose_pivot(A, i, found, count, in_column)
        if q < 0:
            return Elimination(steps, row_of, inverses, False)
        in_row[i], row_of[q], inverses[0, q] = _DONE, i, 1 / A[i, q]
        for c in range(count):
            j = found[c]
            in_column[j] -= 1
            if j != q:
                bottom -= 1
                steps[bottom, _TARGET], steps[bottom, _SOURCE] = float(i), float(j)
                steps[bottom, _FACTOR] = A[i, j]
        for r in range(_nonzero(A.T, q, others) if in_column[q] else 0):
            target = others[r]
            if in_row[target] != _DONE:
                factor = A[target, q] * inverses[0, q]
                steps[top, _TARGET], steps[top, _SOURCE] = float(target), float(i)
                steps[top, _FACTOR] = factor
                top += 1
                for c in range(count):
                    j = found[c]
                    old = A[target, j]
                    new = old - factor * A[i, j]
                    new = 0.0 if (abs(new) <= cancelling * abs(old)) | (j == q) else new
                    A[target, j], change = new, int(new != 0) - int(old != 0)
                    in_row[target] += change
                    in_column[j] += change
    for s in range(bottom, steps.rows):
        j = int(steps[s, _SOURCE])
        steps[top, _TARGET], steps[top, _SOURCE] = steps[s, _TARGET], float(row_of[j])
        steps[top, _FACTOR] = steps[s, _FACTOR] * inverses[0, j]
        top += 1
    return Elimination(matrix_at(steps.address, top, 3, 3), row_of, inverses, True)


@kernel
def _count_entries(A: Matrix) -> tuple[Indices, Indices]:
    """How many entries are not zero, in each row and in each column."""
    in_row, in_column = np.empty(A.rows, np.int64), np.empty(A.rows, np.int64)
    for j in range(A.rows):
        in_column[j] = 0
    for i in range(A.rows):
        count = 0
        for j in range(A.rows):
            count += A[i, j] != 0
            in_column[j] += A[i, j] != 0
        in_row[i] = count
    return in_row, in_column


@kernel
def _sparsest(counts: Indices) -> int:
    """The position of the smallest count."""
    least = _DONE << 20
    for i in range(len(counts)):
        key = (counts[i] << 20) + i  # as one minimum, this compiles to vector instructions
        least = key if key < least else least
    return least & ((1 << 20) - 1)


@kernel
def _nonzero(A: Matrix, i: int, found: Indices) -> int:
    """Put the columns of row i that are not zero at the start of `found`. Returns their number."""
    count = 0
    for j in range(A.columns):
        found[count] = j
        count += A[i, j] != 0
    return count


@kernel
def _choose_pivot(A: Matrix, i: int, found: Indices, count: int, in_column: Indices) -> int:
    """The sparsest of the `found` columns whose entry in row i is large enough, or else -1."""
    largest = 0.0
    for c in range(count):
        size = abs(A[i, found[c]])
        if not size < math.inf:
            return -1
        largest = size if size > largest else largest
    best, fewest = -1, _DONE
    for c in range(count):
        j = found[c]
        # A column with no other entry needs no elimination, and so any pivot will do.
        if in_column[j] < fewest and (in_column[j] == 1 or abs(A[i, j]) >= _THRESHOLD * largest):
            best, fewest = j, in_column[j]
    return best


@kernel
def substitute(X: Matrix, factors: Elimination, B: Matrix) -> None:
    """X = A^-1 B, for the matrix A of the `factors`. B is destroyed."""
    steps = factors.steps
    for s in range(steps.rows):
        _subtract_row(B, int(steps[s, _TARGET]), int(steps[s, _SOURCE]), steps[s, _FACTOR])
    for j in range(B.rows):
        _scale_row(X, j, B, factors.row_of[j], factors.inverses[0, j])


@kernel
def substitute_transposed(X: Matrix, factors: Elimination, B: Matrix) -> None:
    """X = A'^-1 B, for the matrix A of the `factors`."""
    steps = factors.steps
    for j in range(B.rows):
        _scale_row(X, factors.row_of[j], B, j, factors.inverses[0, j])
    for s in range(steps.rows - 1, -1, -1):
        _subtract_row(X, int(steps[s, _SOURCE]), int(steps[s, _TARGET]), steps[s, _FACTOR])


@kernel
def _subtract_row(A: Matrix, target: int, source: int, factor: float) -> None:
    for j in range(0, A.columns, WIDTH):
        store(A, target, j, fma(splat(-factor), load(A, source, j), load(A, target, j)))


@kernel
def _scale_row(out: Matrix, target: int, A: Matrix, source: int, factor: float) -> None:
    for j in range(0, A.columns, WIDTH):
        store(out, target, j, times(splat(factor), load(A, source, j)))
