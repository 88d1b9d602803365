"""Cyclic reduction on the states and forward-looking variables alone."""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import add, add_product, assign, columns, copy, dot, multiply
from pymc_dsge.kernels.linalg.elimination import solve, sweep
from pymc_dsge.kernels.linalg.machine import WIDTH, Matrix

_MAX_DOUBLINGS = 24
_NEGLIGIBLE = 1e-15


@kernel
def cyclic_reduction(arena: Arena, P_b: Matrix, N_b: Matrix, P_f: Matrix, N_f: Matrix) -> bool:
    """Overwrite P_f with the matrix that gives s_f(t) from s_b(t-1) alone, in the system

        s_b(t) = P_b s_b(t-1) + N_b s_f(t+1)        P_b : (k, k), N_b : (k, f)
        s_f(t) = P_f s_b(t-1) + N_f s_f(t+1)        P_f : (f, k), N_f : (f, f)

    The solution is the one with the k eigenvalues of smallest modulus. Each pass joins two such
    spans of time into one twice as long, so the effect of the distant future falls quadratically.
    Returns False if it does not vanish, as when eigenvalues k and k + 1 have the same modulus.
    Reference: the structure-preserving doubling of Huber, Meyer-Gohde and Saecker (2023).
    """
    P_b, N_b, N_f = copy(arena, P_b), copy(arena, N_b), copy(arena, N_f)
    if P_b.rows < N_f.rows:  # the same system with time reversed has the smaller inverse
        return _reduce(arena, N_f, P_f, N_b, P_b)
    return _reduce(arena, P_b, N_b, P_f, N_f)


@kernel
def _reduce(arena: Arena, P_b: Matrix, N_b: Matrix, P_f: Matrix, N_f: Matrix) -> bool:
    """Overwrite N_b and P_f with their limits, and destroy the other two."""
    k, f = N_b.rows, N_b.columns
    next_P_b, next_N_f = empty(arena, k, k), empty(arena, f, f)
    S, inverse, work = empty(arena, f, f), empty(arena, f, f), empty(arena, 1, f)
    split = (k + WIDTH - 1) & -WIDTH
    UV, N_b_UV = empty(arena, f, split + f), empty(arena, k, split + f)
    right = zeros(arena, f, split + f)
    U, V = columns(UV, 0, k), columns(UV, split, f)
    N_b_U, N_b_V = columns(N_b_UV, 0, k), columns(N_b_UV, split, f)
    for _ in range(_MAX_DOUBLINGS):
        # Between the two spans, s_f = U (s_b before them) + V (s_f after them), where
        # [U, V] = (I - P_f N_b)^-1 [P_f P_b, N_f].
        multiply(S, -1.0, P_f, N_b)
        for i in range(f):
            S[i, i] += 1.0
        multiply(columns(right, 0, k), 1.0, P_f, P_b)
        assign(columns(right, split, f), N_f)
        assign(inverse, S)
        if _invert_unpivoted(inverse):
            multiply(UV, 1.0, inverse, right)
        else:
            assign(UV, right)
            if not solve(S, UV, work):
                return False
        add_product(P_f, P_f, 1.0, N_f, U)
        multiply(next_N_f, 1.0, N_f, V)
        multiply(N_b_UV, 1.0, N_b, UV)
        add_product(N_b, N_b, 1.0, P_b, N_b_V)
        add(N_b_U, 1.0, P_b)
        multiply(next_P_b, 1.0, P_b, N_b_U)
        P_b, next_P_b, N_f, next_N_f = next_P_b, P_b, next_N_f, N_f
        remainder = math.sqrt(dot(P_b, P_b) * dot(N_f, N_f))
        if not _NEGLIGIBLE < remainder < math.inf:
            return remainder <= _NEGLIGIBLE
    return False


@kernel
def _invert_unpivoted(S: Matrix) -> bool:
    """Invert S in place without row exchanges, which is twice as fast. False at an extreme pivot.

    The pivots of I - P_f N_b have no units, and `solver` checks the final residual in any case.
    """
    for q in range(S.rows):
        if not 1e-2 < abs(S[q, q]) < 1e2:
            return False
        sweep(S, q)
    return True
