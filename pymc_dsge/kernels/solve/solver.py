"""The unique stable solution of B s(t) + A s_b(t-1) + D e(t) + C E_t s_f(t+1) = 0.

The Jacobian is J = [B, A, D, C]. Guess that E_t s_f(t+1) = P_f s_b(t) + gap(t). Then

    s(t) = X (s_b(t-1), e(t), gap(t)),      X = [P, R, N] = -(B + C P_f S)^-1 [A, D, C],

where S selects s_b from s. The guess is a solution when P_f equals the forward-looking rows of P.
The model's eigenvalues are then those of P_b, and the inverses of those of N_f, where the
subscripts take the rows for s_b and s_f. docs/methods/solution.md has the derivation.
"""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    assign,
    columns,
    copy,
    dot,
    product,
    rows,
    take_rows,
    transposed,
)
from pymc_dsge.kernels.linalg.doubling import INSIDE, OUTSIDE, locate_eigenvalues, stein
from pymc_dsge.kernels.linalg.elimination import solve
from pymc_dsge.kernels.linalg.machine import Indices, Matrix
from pymc_dsge.kernels.linalg.sparse import eliminate, substitute_transposed
from pymc_dsge.kernels.linalg.triangular import locate_by_blocks, split_states
from pymc_dsge.kernels.program import Program
from pymc_dsge.kernels.solve.cyclic_reduction import cyclic_reduction
from pymc_dsge.kernels.solve.direct import satisfies_model, solve_directly
from pymc_dsge.kernels.solve.qz import schur_solution
from pymc_dsge.kernels.solve.units import Units, rescale_solution
from pymc_dsge.kernels.status import Status

# An eigenvalue is stable if its modulus is below the limit. As in Dynare, a model with a unit root
# can be solved, but has no stationary distribution to initialise a filter with.
UNIT_ROOTS_ALLOWED, STATIONARY = 1 + 1e-6, 1 - 1e-6

# The relative error in P_f that is accepted at first, and after two corrections.
_EXACT, _TOLERABLE = 1e-12, 1e-8
# The first elimination gives way to a more careful one if a row cancels to this share of its terms.
_CANCELLING = 1e-9


@kernel
def solve_model(
    arena: Arena,
    J: Matrix,
    entries: Program,
    states: Indices,
    forward: Indices,
    limit: float,
    X: Matrix,
) -> Status:
    """Set X = [P, R, N], (n, k + e + f), if the model has a unique stable solution.

    J : (n, n + k + e + f), with its `entries`. states, forward : the positions of s_b and s_f in s.
    An eigenvalue is stable if its modulus is below `limit`. Cyclic reduction is tried first, and
    QZ decides if that fails or leaves the count of eigenvalues open. Returns OK, INDETERMINATE,
    NO_STABLE_SOLUTION, RANK_FAILURE or DEPENDENT_EQUATIONS. Reference: Blanchard and Kahn (1980).
    """
    k, f = len(states), len(forward)
    P_f = zeros(arena, f, k)
    factors = eliminate(arena, _contemporaneous(arena, J, states, P_f), _CANCELLING)
    if not factors.regular:
        _scatter_guess(P_f)
        factors = eliminate(arena, _contemporaneous(arena, J, states, P_f), _CANCELLING)
    converged = False
    if factors.regular and solve_directly(arena, J, states, forward, P_f, factors, X):
        P_f = take_rows(arena, columns(X, 0, k), forward)
        converged = satisfies_model(arena, J, entries, states, P_f, X) or _refine(
            arena, J, states, forward, P_f, 1, X
        )
    if not converged:
        _scatter_guess(P_f)
        converged = _refine(arena, J, states, forward, P_f, 0, X)
    if converged:
        P_b, N = take_rows(arena, columns(X, 0, k), states), columns(X, X.columns - f, f)
        backward = locate_by_blocks(arena, P_b, split_states(P_b, columns(P_b, 0, 0)), limit)
        ahead = locate_eigenvalues(arena, take_rows(arena, N, forward), 1 / limit)
        if backward == INSIDE and ahead == INSIDE:
            return Status.OK
        if backward == INSIDE and ahead == OUTSIDE:
            return Status.INDETERMINATE
        if backward == OUTSIDE and ahead == INSIDE:
            return Status.NO_STABLE_SOLUTION
    status, _ = schur_solution(arena, J, states, forward, limit, P_f)
    if status == Status.OK and not _refine(arena, J, states, forward, P_f, 0, X):
        return Status.RANK_FAILURE
    return status


@kernel
def _scatter_guess(P_f: Matrix) -> None:
    """B alone is singular in many sound models, but B + C P_f S is regular for almost any P_f."""
    for i in range(P_f.rows):
        for j in range(P_f.columns):
            P_f[i, j] = math.sin((1.0 + i) * (2.0 + j) + j * j) / P_f.columns


@kernel
def _refine(
    arena: Arena, J: Matrix, states: Indices, forward: Indices, P_f: Matrix, made: int, X: Matrix
) -> bool:
    """Correct the guess P_f, (f, k), by cyclic reduction until it solves the model, and set X.

    made : the number of corrections that P_f has had.
    Unlike `solve_directly`, it eliminates again after each correction, with the largest pivots.
    Returns False if a matrix is singular, or if two corrections do not suffice.
    """
    n, k, f = J.rows, len(states), len(forward)
    P, N = columns(X, 0, k), columns(X, X.columns - f, f)
    for corrections in range(made, 3):
        assign(X, columns(J, n, X.columns))
        if not solve(_contemporaneous(arena, J, states, P_f), X, empty(arena, 1, n)):
            return False
        error = take_rows(arena, P, forward)
        add(error, -1.0, P_f)
        tolerance = _TOLERABLE if corrections == 2 else _EXACT
        size = dot(error, error)
        small = size <= tolerance**2 * dot(P, P)
        # A first guess is corrected anyway: it may be wrong in rows that are tiny beside the rest.
        if small and (corrections or size == 0):
            return True
        if corrections == 2:
            return small
        P_b, N_b = take_rows(arena, P, states), take_rows(arena, N, states)
        if not cyclic_reduction(arena, P_b, N_b, error, take_rows(arena, N, forward)):
            return small
        add(P_f, 1.0, error)
    return False


@kernel
def _contemporaneous(arena: Arena, J: Matrix, states: Indices, P_f: Matrix) -> Matrix:
    """-(B + C P_f S), (n, n): minus the slopes in s(t), once expectations are substituted."""
    n, f = J.rows, P_f.rows
    M = zeros(arena, n, n)
    add(M, -1.0, columns(J, 0, n))
    for i in range(n):
        for q in range(f):
            c = J[i, J.columns - f + q]
            if c != 0:
                for j in range(len(states)):
                    M[i, states[j]] -= c * P_f[q, j]
    return M


@kernel
def solve_backwards(
    arena: Arena,
    J: Matrix,
    states: Indices,
    forward: Indices,
    X: Matrix,
    units: Units,
    PR_bar: Matrix,
    entries: Program,
    values_bar: Matrix,
) -> None:
    """The reverse derivative of `solve_model`: from PR_bar, (n, k + e), to the Jacobian's nodes.

    Differentiating the model at its solution gives

        d[P, R] = M^-1 dJ Y + N dP_f [P_b, R_b],        M = -(B + C P_f S),

    where Y is the response of (s(t), s_b(t-1), e(t), E_t s_f(t+1)) to (s_b(t-1), e(t)). Since dP_f
    is part of dP, P_f_bar solves a Stein equation. The result is added to `values_bar` at the nodes
    in `entries`, and holds NaN if M is singular.
    J is in `units`. X and PR_bar are in the model's own units, and are destroyed.
    """
    n, k, f, width = J.rows, len(states), len(forward), PR_bar.columns
    rescale_solution(X, units, False)
    rescale_solution(PR_bar, units, True)
    PR, N = columns(X, 0, width), columns(X, width, f)
    PR_b, P_f = take_rows(arena, PR, states), take_rows(arena, columns(X, 0, k), forward)
    PR_bt = transposed(arena, PR_b)
    P_f_bar = product(arena, product(arena, N.T, PR_bar), PR_bt)
    stein(arena, transposed(arena, take_rows(arena, N, forward)), rows(PR_bt, 0, k), P_f_bar)
    for i in range(f):
        add(rows(PR_bar, forward[i], 1), 1.0, rows(P_f_bar, i, 1))
    factors = eliminate(arena, _contemporaneous(arena, J, states, P_f), 0.0)
    if factors.regular:
        substitute_transposed(PR_bar, factors, copy(arena, PR_bar))
    else:
        clear(PR_bar)
        PR_bar[0, 0] = math.nan
    expected = product(arena, P_f, PR_b)
    for r in range(len(entries)):
        i, j, node = entries[r, 0], entries[r, 1], entries[r, 2]
        if j < n:
            bar = dot(rows(PR_bar, i, 1), rows(PR, j, 1))
        elif j < n + width:
            bar = PR_bar[i, j - n]
        else:
            bar = dot(rows(PR_bar, i, 1), rows(expected, j - n - width, 1))
        values_bar[0, node] += bar * units.columns[0, j] / units.equations[0, i]
