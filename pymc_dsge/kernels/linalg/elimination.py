"""Gauss-Jordan elimination: linear systems, and pivoting on a covariance matrix."""

import math

import numpy as np

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import clear
from pymc_dsge.kernels.linalg.dense import dot, rows
from pymc_dsge.kernels.linalg.lapack import DGETRF, DTRSM, LOWER, NO, RIGHT, UNIT, UPPER
from pymc_dsge.kernels.linalg.machine import (
    WIDTH,
    Matrix,
    call_fortran,
    fma,
    load,
    splat,
    store,
    times,
    with_lane,
)

# A pivot this much smaller than its column is rounding error.
_SINGULAR = 1e-13
# The size from which a blocked factorisation of a dense matrix is faster.
_LAPACK_FROM = 80
# Rows are exchanged only for a pivot that is this many times as large.
_RELUCTANCE = 4.0

LOG_2PI = math.log(2 * math.pi)


@kernel
def solve(A: Matrix, X: Matrix, work: Matrix) -> bool:
    """Overwrite X with A^-1 X, destroying A. Skips zeros, which most of a model's Jacobian is.

    A : (n, n). X : (n, any). work : (1, n).
    Returns False if A is singular to working precision, whatever its units.
    """
    n = A.rows
    clear(work)
    for i in range(n):
        length = math.sqrt(dot(rows(A, i, 1), rows(A, i, 1)))
        if not 0 < length < math.inf:
            return False
        _exchange(A, i, i, 0, 1 / length)
        _exchange(X, i, i, 0, 1 / length)
        for j in range(0, n, WIDTH):
            store(work, 0, j, fma(load(A, i, j), load(A, i, j), load(work, 0, j)))
    if n >= _LAPACK_FROM and _is_dense(A):
        return _solve_by_lapack(A, X, work)
    for q in range(n):
        best, largest = q, abs(A[q, q])
        for i in range(q + 1, n):
            if abs(A[i, q]) > largest:
                best, largest = i, abs(A[i, q])
        if not largest**2 > _SINGULAR**2 * work[0, q]:
            return False
        start, inverse = q & -WIDTH, 1 / A[best, q]
        _exchange(A, q, best, start, inverse)
        _exchange(X, q, best, 0, inverse)
        for i in range(n):
            if A[i, q] != 0 and i != q:
                factor = splat(-A[i, q])
                for j in range(start, n, WIDTH):
                    store(A, i, j, fma(factor, load(A, q, j), load(A, i, j)))
                for j in range(0, X.columns, WIDTH):
                    store(X, i, j, fma(factor, load(X, q, j), load(X, i, j)))
    return True


@kernel
def _is_dense(A: Matrix) -> bool:
    """Whether more than a tenth of the entries are not zero."""
    count = 0
    for i in range(A.rows):
        for j in range(A.columns):
            count += A[i, j] != 0
    return 10 * count > A.rows * A.columns


@kernel
def _solve_by_lapack(A: Matrix, X: Matrix, squared_lengths: Matrix) -> bool:
    """`solve` by a blocked LU factorisation, after scaling A's columns to length 1.

    Fortran sees A' = P L U, and so X' is multiplied from the right by U^-1, L^-1 and P'.
    """
    n = A.rows
    for j in range(n):
        squared_lengths[0, j] = 1 / math.sqrt(squared_lengths[0, j])
    scales = squared_lengths
    for i in range(n):
        for j in range(0, n, WIDTH):
            store(A, i, j, times(load(scales, 0, j), load(A, i, j)))
    swaps = np.empty(n, np.int32)
    call_fortran(DGETRF, (n, n, A, A.stride, swaps, 0))
    for q in range(n):
        if not abs(A[q, q]) > _SINGULAR:
            return False
    call_fortran(DTRSM, (RIGHT, UPPER, NO, NO, X.columns, n, 1.0, A, A.stride, X, X.stride))
    call_fortran(DTRSM, (RIGHT, LOWER, NO, UNIT, X.columns, n, 1.0, A, A.stride, X, X.stride))
    for q in range(n - 1, -1, -1):
        _exchange(X, q, swaps[q] - 1, 0, 1.0)
    for i in range(n):
        _exchange(X, i, i, 0, scales[0, i])
    return True


@kernel
def _exchange(A: Matrix, first: int, second: int, start: int, scale: float) -> None:
    """Swap two rows from column `start` on, and scale the one that lands in `first`."""
    for j in range(start, A.columns, WIDTH):
        row = load(A, second, j)
        store(A, second, j, load(A, first, j))
        store(A, first, j, times(splat(scale), row))


@kernel
def sweep(A: Matrix, q: int) -> None:
    """Apply the sweep operator to a covariance matrix: pivot on A[q, q] in place.

    After sweeping a set o of indices, with s the others, A[o, o] is the inverse of the original
    block, A[o, s] holds the regression of s on o, A[s, o] minus its transpose, and A[s, s] the
    covariance of s given o. The pivot is not tested. Reference: Goodnight (1979).
    """
    inverse = splat(1 / A[q, q])
    home = q & -WIDTH
    for j in range(0, A.columns, WIDTH):
        if j != home:
            row = times(inverse, load(A, q, j))
            for i in range(A.rows):
                store(A, i, j, fma(splat(-A[i, q]), row, load(A, i, j)))
            store(A, q, j, row)
    row = times(inverse, with_lane(load(A, q, home), q - home, 1.0))
    for i in range(A.rows):
        store(A, i, home, fma(splat(-A[i, q]), row, with_lane(load(A, i, home), q - home, 0.0)))
    store(A, q, home, row)


@kernel
def invert(F: Matrix, floor: Matrix) -> float:
    """Invert a covariance matrix in place.

    Returns its log determinant, or infinity if a pivot is not above its entry in `floor`, (1, p).
    """
    logarithm, determinant = 0.0, 1.0
    for q in range(F.rows):
        if not F[q, q] > floor[0, q]:
            return math.inf
        determinant *= F[q, q]
        if not 1e-100 < determinant < 1e100:
            logarithm, determinant = logarithm + math.log(determinant), 1.0
        sweep(F, q)
    return logarithm + math.log(determinant)


@kernel
def invert_pivoting(A: Matrix, scales: Matrix) -> float:
    """Invert a square matrix in place. Returns its log determinant, or NaN unless that is real.

    scales : (1, n), by which the rows' entries are multiplied to compare them; or no columns.
    """
    n, logarithm, determinant = A.rows, 0.0, 1.0
    swaps = np.empty(n, np.int64)
    for q in range(n):
        best, largest = q, _RELUCTANCE * abs(A[q, q]) * (scales[0, q] if scales.columns else 1.0)
        for i in range(q + 1, n):
            size = abs(A[i, q]) * (scales[0, i] if scales.columns else 1.0)
            if size > largest:
                best, largest = i, size
        swaps[q] = best
        if best != q:
            _exchange(A, q, best, 0, 1.0)
            determinant = -determinant
        determinant *= A[q, q]
        if not 1e-100 < abs(determinant) < 1e100:
            logarithm += math.log(abs(determinant))
            determinant /= abs(determinant)
        sweep(A, q)
    for q in range(n - 1, -1, -1):
        if swaps[q] != q:
            for i in range(n):
                A[i, q], A[i, swaps[q]] = A[i, swaps[q]], A[i, q]
    return logarithm + math.log(determinant)


@kernel
def is_covariance(A: Matrix) -> bool:
    """Whether a symmetric matrix is finite and positive semidefinite. Destroys it."""
    for q in range(A.rows):
        pivot = A[q, q]
        if not 0 <= pivot < math.inf:
            return False
        for i in range(q + 1, A.rows):
            if A[i, q] != 0:
                # The slack lets a correlation of exactly 1 through.
                factor = (1 - 1e-12) * A[i, q] / pivot
                for j in range(q + 1, A.rows):
                    A[i, j] -= factor * A[q, j]
    return True
