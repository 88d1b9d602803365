"""The decision rule from one sparse elimination and work on small blocks, in `solver`'s notation.

A guess of P_f gives X = [P, R, N]. If the true P_f is larger by D in the columns of some states c,
then gap(t) = D s_c(t), which is substituted into X without another elimination. Cyclic reduction
gives D for the endogenous states. For the exogenous ones, whose transition is Lambda, it then
solves the Stein equation D = (the error in P_f) + N_f D Lambda.

B may be nearly singular, so the result must be tested, by `satisfies_model`.
"""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    assign,
    columns,
    copy,
    dot,
    product,
    rows,
    take,
    take_rows,
)
from pymc_dsge.kernels.linalg.doubling import stein
from pymc_dsge.kernels.linalg.elimination import invert_pivoting
from pymc_dsge.kernels.linalg.machine import WIDTH, Indices, Matrix, fma, load, splat, store
from pymc_dsge.kernels.linalg.sparse import Elimination, substitute
from pymc_dsge.kernels.linalg.triangular import split_states
from pymc_dsge.kernels.program import Program
from pymc_dsge.kernels.solve.cyclic_reduction import cyclic_reduction

# The largest residual of an equation, as a share of its terms.
_ROUNDING = 1e-13
# A variable whose responses are below this share of the largest counts as that large.
_LEAST_RESPONSE = 1e-3


@kernel
def solve_directly(
    arena: Arena,
    J: Matrix,
    states: Indices,
    forward: Indices,
    guess: Matrix,
    factors: Elimination,
    X: Matrix,
) -> bool:
    """Set X to a solution of the model, stable or not. False if the iterations do not converge.

    guess : of P_f. factors : of -(B + C P_f S) at that guess.
    """
    k, f = len(states), len(forward)
    P, N = columns(X, 0, k), columns(X, X.columns - f, f)
    substitute(X, factors, copy(arena, columns(J, J.rows, X.columns)))
    P_b, N_b = take_rows(arena, P, states), take_rows(arena, N, states)
    x, z = split_states(P_b, N_b)

    D = _error(arena, X, forward, guess, x)
    N_f = take_rows(arena, N, forward)
    if not cyclic_reduction(arena, take(arena, P_b, x, x), take_rows(arena, N_b, x), D, N_f):
        return False
    gap = product(arena, D, _rows_of(arena, X, states, x))
    feedback = zeros(arena, f, f)
    add(feedback, -1.0, columns(gap, X.columns - f, f))
    for i in range(f):
        feedback[i, i] += 1.0
    invert_pivoting(feedback, columns(feedback, 0, 0))
    add_product(X, X, 1.0, copy(arena, N), product(arena, feedback, gap))

    if len(z):
        D = _error(arena, X, forward, guess, z)
        stein(arena, take_rows(arena, N, forward), take(arena, P_b, z, z), D)
        add_product(X, X, 1.0, product(arena, N, D), _rows_of(arena, X, states, z))
    return dot(X, X) < math.inf


@kernel
def _error(arena: Arena, X: Matrix, forward: Indices, guess: Matrix, chosen: Indices) -> Matrix:
    """The forward-looking rows of P less their guess, in the columns of the `chosen` states."""
    error = empty(arena, len(forward), len(chosen))
    for i in range(len(forward)):
        for j in range(len(chosen)):
            error[i, j] = X[forward[i], chosen[j]] - guess[i, chosen[j]]
    return error


@kernel
def _rows_of(arena: Arena, X: Matrix, states: Indices, chosen: Indices) -> Matrix:
    out = empty(arena, len(chosen), X.columns)
    for i in range(len(chosen)):
        assign(rows(out, i, 1), rows(X, states[chosen[i]], 1))
    return out


@kernel
def satisfies_model(
    arena: Arena, J: Matrix, entries: Program, states: Indices, P_f: Matrix, X: Matrix
) -> bool:
    """Whether B [P, R] + [A, D] + C P_f [P_b, R_b] is zero but for rounding, in each equation.

    entries : the rows and columns of J that may not be zero.
    """
    n, width = X.rows, X.columns - P_f.rows
    PR = columns(X, 0, width)
    expected = product(arena, P_f, take_rows(arena, PR, states))
    lengths, expected_lengths = _row_lengths(arena, PR), _row_lengths(arena, expected)
    least = 0.0
    for i in range(n):
        least = max(least, _LEAST_RESPONSE * lengths[0, i])
    residuals, sizes = copy(arena, columns(J, n, width)), zeros(arena, 1, n)
    for r in range(len(entries)):
        i, j = entries[r, 0], entries[r, 1]
        if n <= j < n + width:
            continue
        source, length, row = PR, lengths, j
        if j >= n:
            source, length, row = expected, expected_lengths, j - n - width
        sizes[0, i] += abs(J[i, j]) * (length[0, row] + least)
        for c in range(0, width, WIDTH):
            store(residuals, i, c, fma(splat(J[i, j]), load(source, row, c), load(residuals, i, c)))
    misses, failing = _row_lengths(arena, residuals), 0
    for i in range(n):
        failing += not misses[0, i] <= _ROUNDING * sizes[0, i] < math.inf
    return failing == 0


@kernel
def _row_lengths(arena: Arena, A: Matrix) -> Matrix:
    lengths = empty(arena, 1, A.rows)
    for i in range(A.rows):
        lengths[0, i] = math.sqrt(dot(rows(A, i, 1), rows(A, i, 1)))
    return lengths
