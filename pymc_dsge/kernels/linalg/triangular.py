"""Block triangular transition matrices: exogenous states drive the others, and not the reverse.

In the order (driven, driving) such a matrix is [[A_xx, A_xz], [0, A_zz]]. Work that grows with the
cube of its size is several times less on the blocks.
"""

from typing import NamedTuple

import numpy as np

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty
from pymc_dsge.kernels.linalg.dense import add, add_product, product, take, transposed
from pymc_dsge.kernels.linalg.doubling import locate_eigenvalues, lyapunov, stein
from pymc_dsge.kernels.linalg.machine import Indices, Matrix

_WORTH_SPLITTING = 13  # states. Smaller blocks would be mostly padding.


class Split(NamedTuple):
    driven: Indices
    driving: Indices  # no driven state has an effect on these


@kernel
def split_states(A: Matrix, inputs: Matrix) -> Split:
    """Find states that depend only on a few of their own kind, by the exact zeros of A, (k, k).

    inputs : (k, any). A state with an entry here is driven.
    """
    k = A.rows
    is_driven, order = np.empty(k, np.int64), np.empty(k, np.int64)
    driven = 0
    for i in range(k):
        is_driven[i] = k < _WORTH_SPLITTING or 2 * _entries(A, i) > k or _entries(inputs, i) > 0
        order[driven] = i
        driven += is_driven[i]
    searched = 0
    while searched < driven < k:
        cause, searched = order[searched], searched + 1
        for i in range(k):
            if A[i, cause] != 0 and not is_driven[i]:
                is_driven[i], order[driven] = 1, i
                driven += 1
    count = driven
    for i in range(k):
        if not is_driven[i]:
            order[count] = i
            count += 1
    return Split(order[:driven], order[driven:])


@kernel
def _entries(A: Matrix, i: int) -> int:
    count = 0
    for j in range(A.columns):
        count += A[i, j] != 0
    return count


@kernel
def locate_by_blocks(arena: Arena, A: Matrix, split: Split, limit: float) -> int:
    """What `locate_eigenvalues` does."""
    x, z = split
    driven = locate_eigenvalues(arena, take(arena, A, x, x), limit)
    driving = locate_eigenvalues(arena, take(arena, A, z, z), limit)
    return driven if driven > driving else driving


@kernel
def lyapunov_by_blocks(arena: Arena, A: Matrix, split: Split, V: Matrix) -> Matrix:
    """What `lyapunov` does: first for the driving states, then across, and then for the rest."""
    x, z = split
    if not (len(x) and len(z)):
        return lyapunov(arena, A, V)
    A_xx, A_xz, A_zz = take(arena, A, x, x), take(arena, A, x, z), take(arena, A, z, z)
    X_zz, A_zz_t = lyapunov(arena, A_zz, take(arena, V, z, z)), transposed(arena, A_zz)
    pushed = product(arena, A_xz, X_zz)
    X_xz, V_xx = take(arena, V, x, z), take(arena, V, x, x)
    add_product(X_xz, X_xz, 1.0, pushed, A_zz_t)
    stein(arena, A_xx, A_zz_t, X_xz)
    half = product(arena, A_xx, X_xz)
    add(half, 0.5, pushed)
    half = product(arena, half, transposed(arena, A_xz))
    add(V_xx, 1.0, half)
    add(V_xx, 1.0, transposed(arena, half))
    X = empty(arena, A.rows, A.rows)
    _put(X, x, x, lyapunov(arena, A_xx, V_xx))
    _put(X, x, z, X_xz)
    _put(X, z, x, transposed(arena, X_xz))
    _put(X, z, z, X_zz)
    return X


@kernel
def _put(out: Matrix, rows: Indices, columns: Indices, A: Matrix) -> None:
    for i in range(A.rows):
        for j in range(A.columns):
            out[rows[i], columns[j]] = A[i, j]
