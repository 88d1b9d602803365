"""What all the filters share: the system, the states' distribution, and their derivatives."""

from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.machine import Matrix

# A pivot of the forecast covariance below this share of the terms that it is computed from is
# rounding error.
SINGULAR_PIVOT = 1e-12


class System(NamedTuple):
    """(s_b(t), y(t)) = G s_b(t-1) + w(t), with Var w = V, and its data. Or their derivatives."""

    G: Matrix  # (k + p, k)
    V: Matrix  # (k + p, k + p)
    y: Matrix  # (periods, p), with mean zero, and NaN where missing


class Terms(NamedTuple):
    """The log density of each y(t) given the periods before it."""

    out: Matrix  # (1, periods), zeros at first
    weights: Matrix  # (1, periods) to differentiate the weighted sum, or no rows
    # From this period on only the sum is wanted: one term may hold several, and the weights are 1.
    summed_from: int


class State(NamedTuple):
    """The normal distribution of s_b in one period. Or the derivatives by its two parts."""

    mean: Matrix  # (1, k)
    Sigma: Matrix  # (k, k)


@kernel
def zero_state(arena: Arena, k: int) -> State:
    return State(zeros(arena, 1, k), zeros(arena, k, k))


@kernel
def pivot_floor(arena: Arena, G: Matrix, V: Matrix, variances: Matrix, share: float) -> Matrix:
    """That share of each observable's variance, were the states uncorrelated: (1, p).

    variances : (1, k), the largest that the states have had, which set their rounding errors.
    """
    k = G.columns
    floor = empty(arena, 1, G.rows - k)
    for q in range(k, G.rows):
        variance = V[q, q]
        for j in range(k):
            variance += G[q, j] ** 2 * variances[0, j]
        floor[0, q - k] = share * variance
    return floor
