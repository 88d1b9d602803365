"""The diffuse initialisation: flat along the states' unit roots, and stationary in the rest.

The states follow s_b(t) = P_b s_b(t-1) + noise. The columns of W span the n_roots unit roots, so
that P_b W = W S. Before the first period, the states are W S^-1 delta plus noise of covariance
Sigma0, and delta has a flat prior.

The length of W's columns shifts the likelihood, so they are scaled as in Dynare: orthonormal in the
first period, over the states that have an effect on the next.
Reference: Durbin and Koopman (2012), section 5.1.
"""

import math
from typing import NamedTuple

import numpy as np

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    columns,
    dot,
    multiply,
    product,
    rows,
    transposed,
)
from pymc_dsge.kernels.linalg.doubling import lyapunov, stein
from pymc_dsge.kernels.linalg.elimination import solve
from pymc_dsge.kernels.linalg.lapack import DGEES, DTRSEN, NO, VECTORS
from pymc_dsge.kernels.linalg.machine import Matrix, call_fortran
from pymc_dsge.kernels.linalg.triangular import lyapunov_by_blocks, split_states
from pymc_dsge.kernels.solve.solver import STATIONARY

# As in Dynare, a state whose effects on the next period are all below this has none.
_NO_EFFECT = 1e-10
# A change this small, twice in a row, leaves only rounding error of the stable roots.
_SETTLED, _MOST_SQUARINGS = 1e-7, 20


class UnitRoots(NamedTuple):
    Wt: Matrix  # (n_roots, k): W'
    left: Matrix  # (n_roots, k): a left inverse of W: W' less the states that have no effect
    Sit: Matrix  # (n_roots, n_roots): the inverse of S'
    Bt: Matrix  # (n_roots, k): (W S^-1)'
    stable: Matrix  # (k, k): P_b less its unit roots, (I - W left) P_b
    Sigma0: Matrix  # (k, k), right but for terms along W, which the flat prior makes irrelevant


@kernel
def initialise(arena: Arena, G: Matrix, V: Matrix, first_joint: Matrix) -> UnitRoots:
    """The diffuse initialisation, or an empty one if the first period's covariance is given."""
    if not first_joint.rows:
        return _split_unit_roots(arena, G, V)
    none, zero = empty(arena, 0, G.columns), zeros(arena, G.columns, G.columns)
    return UnitRoots(none, none, none, none, zero, zero)


@kernel
def _split_unit_roots(arena: Arena, G: Matrix, V: Matrix) -> UnitRoots:
    """Separate the unit roots of P_b from the rest. Sigma0 holds NaN if LAPACK fails.

    G : (k + p, k), whose first k rows are P_b. V : (k + p, k + p).
    """
    k = G.columns
    P_b = rows(G, 0, k)
    Wt, found = _lasting_directions(arena, P_b)
    if not found:
        Wt, found = _schur_vectors(arena, P_b)
    left, n_roots = _orthonormalise(arena, G, Wt), Wt.rows
    left_P_b = product(arena, left, P_b)
    stable, Sit = empty(arena, k, k), zeros(arena, n_roots, n_roots)
    add_product(stable, P_b, -1.0, Wt.T, left_P_b)
    for i in range(n_roots):
        Sit[i, i] = 1.0
    found &= solve(product(arena, Wt, transposed(arena, left_P_b)), Sit, empty(arena, 1, n_roots))
    blocks = split_states(stable, columns(stable, 0, 0))
    Sigma0 = lyapunov_by_blocks(arena, stable, blocks, columns(rows(V, 0, k), 0, k))
    if not found:
        Sigma0[0, 0] = math.nan
    return UnitRoots(Wt, left, Sit, product(arena, Sit, Wt), stable, Sigma0)


@kernel
def _lasting_directions(arena: Arena, P_b: Matrix) -> tuple[Matrix, bool]:
    """Orthonormal rows that span the unit roots, if repeated squaring of P_b settles.

    It then gives the projection on those roots, whose trace is their number. That fails, and False
    is returned, for a root that is nearly 1, or defective, or whose period is not a power of 2.
    """
    k = P_b.rows
    power, square, settled = transposed(arena, P_b), empty(arena, k, k), 0
    for count in range(_MOST_SQUARINGS):
        multiply(square, 1.0, power, power)
        add(power, -1.0, square)
        same = abs(_trace(power)) < _SETTLED and dot(power, power) < _SETTLED
        settled = settled + 1 if same and 1 << count >= k else 0
        power, square = square, power
        if settled == 2:
            break
    if settled < 2:
        return power, False
    Wt, first = empty(arena, int(_trace(power) + 0.5), k), 0.0
    for a in range(Wt.rows):
        longest, largest, direction = 0, 0.0, rows(Wt, a, 1)
        for i in range(k):
            size = dot(rows(power, i, 1), rows(power, i, 1))
            if size > largest:
                longest, largest = i, size
        first = first or largest
        if not largest > _SETTLED * first:  # Gram-Schmidt has lost too many digits
            return Wt, False
        clear(direction)
        add(direction, 1 / math.sqrt(largest), rows(power, longest, 1))
        add_product(
            power, power, -1.0, product(arena, power, transposed(arena, direction)), direction
        )
    return Wt, True


@kernel
def _trace(A: Matrix) -> float:
    total = 0.0
    for i in range(A.rows):
        total += A[i, i]
    return total


@kernel
def _schur_vectors(arena: Arena, P_b: Matrix) -> tuple[Matrix, bool]:
    """The Schur vectors of the eigenvalues of modulus STATIONARY or more, (n_roots, k).

    Also returns whether LAPACK succeeded.
    """
    k = P_b.rows
    A, Z, roots = transposed(arena, P_b), empty(arena, k, k), empty(arena, 2, k)
    real, imaginary, work = rows(roots, 0, 1), rows(roots, 1, 1), empty(arena, 1, 64 * k)
    chosen, info = np.zeros(k, np.int32), np.zeros(1, np.int32)
    call_fortran(DGEES, (
        VECTORS, NO, 0, k, A, A.stride, 0, real, imaginary, Z, Z.stride, work, work.columns, 0,
        info,
    ))  # fmt: skip
    count = 0
    for i in range(k):
        if math.hypot(real[0, i], imaginary[0, i]) >= STATIONARY:
            chosen[i] = 1
            count += 1
    if not info[0]:
        call_fortran(DTRSEN, (
            NO, VECTORS, chosen, k, A, A.stride, Z, Z.stride, real, imaginary, 0, 0.0, 0.0, work,
            work.columns, 0, 1, info,
        ))  # fmt: skip
    return rows(Z, 0, count), info[0] == 0


@kernel
def _orthonormalise(arena: Arena, G: Matrix, Wt: Matrix) -> Matrix:
    """Apply Gram-Schmidt to the rows of Wt, counting only the states that have an effect.

    Returns the rows with zeros for the other states.
    """
    left = zeros(arena, Wt.rows, Wt.columns)
    for j in range(G.columns):
        effect = 0.0
        for i in range(G.rows):
            effect = max(effect, abs(G[i, j]))
        if effect >= _NO_EFFECT:
            for a in range(Wt.rows):
                left[a, j] = Wt[a, j]
    for a in range(Wt.rows):
        for b in range(a):
            overlap = dot(rows(left, a, 1), rows(left, b, 1))
            add(rows(left, a, 1), -overlap, rows(left, b, 1))
            add(rows(Wt, a, 1), -overlap, rows(Wt, b, 1))
        length = math.sqrt(dot(rows(left, a, 1), rows(left, a, 1)))
        for j in range(Wt.columns):
            left[a, j] /= length
            Wt[a, j] /= length
    return left


@kernel
def split_backwards(
    arena: Arena,
    P_b: Matrix,
    split: UnitRoots,
    Sigma0_bar: Matrix,
    Bt_bar: Matrix,
    P_b_bar: Matrix,
    V_bar: Matrix,
) -> None:
    """The reverse derivative of the diffuse initialisation: add to P_b_bar and V_bar, of k rows.

    The likelihood ignores rotations of W, and Sigma0 along W. So W may be taken to move with
    left dW = 0, which leaves the Stein equation dW S = stable dW + (I - W left) dP_b W.
    """
    Wt, left, Sit, Bt, stable, Sigma0 = split
    stable_t, left_P_b = transposed(arena, stable), product(arena, left, P_b)
    total = lyapunov(arena, stable_t, Sigma0_bar)
    add(V_bar, 1.0, total)
    half_stable_bar = product(arena, total, product(arena, stable, Sigma0))
    add(P_b_bar, 2.0, half_stable_bar)
    Wt_bar = product(arena, Sit.T, Bt_bar)
    minus_S_bar = product(arena, Bt, transposed(arena, Wt_bar))
    add_product(P_b_bar, P_b_bar, -1.0, left.T, product(arena, minus_S_bar, Wt))
    add_product(Wt_bar, Wt_bar, -1.0, minus_S_bar.T, left_P_b)
    add_product(Wt_bar, Wt_bar, -2.0, left_P_b, transposed(arena, half_stable_bar))
    Y = product(arena, Wt_bar.T, Sit)
    stein(arena, stable_t, Sit, Y)
    add_product(Y, Y, -1.0, left.T, product(arena, Wt, Y))
    add_product(P_b_bar, P_b_bar, 1.0, Y, Wt)
