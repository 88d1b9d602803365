"""Powers of a matrix by repeated squaring: stability tests, and Lyapunov and Stein equations."""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import add, add_product, copy, dot, multiply, transpose
from pymc_dsge.kernels.linalg.machine import Matrix

INSIDE, UNDECIDED, OUTSIDE = -1, 0, 1

# The series below stop once the next term, relative to the sum, is less than this.
_NEGLIGIBLE = 1e-19
_MAX_DOUBLINGS = 40
# Enough to tell an eigenvalue of 1 from a limit of 1 + 1e-6.
_MAX_SQUARINGS = 24


@kernel
def locate_eigenvalues(arena: Arena, A: Matrix, limit: float) -> int:
    """Whether the spectral radius of A, (n, n), is INSIDE or OUTSIDE the limit.

    A / limit is squared repeatedly. The radius of each power is at most its norm, and at least its
    trace over n. Returns UNDECIDED if neither bound settles the question.
    """
    n = A.rows
    power, square = zeros(arena, n, n), empty(arena, n, n)
    add(power, 1 / limit, A)
    for _ in range(_MAX_SQUARINGS):
        size, trace = dot(power, power), 0.0
        for i in range(n):
            trace += power[i, i]
        if size < 0.9:
            return INSIDE
        if not size < 1e60:
            break
        if abs(trace) > 2 * n and abs(trace) > 1e-8 * math.sqrt(size):
            return OUTSIDE
        multiply(square, 1.0, power, power)
        power, square = square, power
    return UNDECIDED


@kernel
def lyapunov(arena: Arena, A: Matrix, V: Matrix) -> Matrix:
    """Solve the Lyapunov equation X = A X A' + V, where all are (k, k).

    Each pass doubles the number of terms of X = V + A V A' + A^2 V A'^2 + ...
    A must be stable, which is not tested. Reference: Smith (1968).
    """
    k = A.rows
    X, A = copy(arena, V), copy(arena, A)
    At, work = empty(arena, k, k), empty(arena, k, k)
    for count in range(_MAX_DOUBLINGS):
        # A power of A may be tiny only because of the variables' units. It is trusted once it
        # spans k periods, the longest chain of effects among k variables.
        if dot(A, A) <= (_NEGLIGIBLE if 1 << count >= k else 0.0):
            break
        transpose(At, A)
        multiply(work, 1.0, X, At)
        add_product(X, X, 1.0, A, work)
        multiply(work, 1.0, A, A)
        A, work = work, A
    return X


@kernel
def stein(arena: Arena, A: Matrix, B: Matrix, X: Matrix) -> None:
    """Overwrite X, (f, k), with the solution Y of the Stein equation Y = A Y B + X, by doubling.

    A : (f, f). B : (k, k). The product of their spectral radii must be below 1, which is not
    tested. Reference: Smith (1968).
    """
    A, B = copy(arena, A), copy(arena, B)
    A2, B2 = empty(arena, A.rows, A.rows), empty(arena, B.rows, B.rows)
    XB = empty(arena, X.rows, X.columns)
    for count in range(_MAX_DOUBLINGS):
        negligible = _NEGLIGIBLE**2 if 1 << count >= A.rows + B.rows else 0.0  # as in `lyapunov`
        if not negligible < dot(A, A) * dot(B, B):
            break
        multiply(XB, 1.0, X, B)
        add_product(X, X, 1.0, A, XB)
        multiply(A2, 1.0, A, A)
        multiply(B2, 1.0, B, B)
        A, A2, B, B2 = A2, A, B2, B
