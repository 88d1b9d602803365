"""The exact diffuse Kalman filter, one observation at a time, for any pattern of missing data.

The system is (s_b(t), y(t)) = G s_b(t-1) + w(t), with Var w = V. The first states depend on a
vector delta with a flat prior, which has an entry for each of the n_roots unit roots.

Each period forms two matrices for (s_b(t), y(t)). `joint` is their covariance given delta. The
first row of A is their mean less the data, and its other rows are their loadings on delta.
Observing entry q applies I - K e_q' to both, where e_q is a unit vector. If q still loads on delta,
the observation is diffuse, and the gain K is the regression on that loading. Otherwise K is the
usual gain. Reference: Durbin and Koopman (2012), sections 5.2, 6.4 and 7.2.2.
"""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.system import SINGULAR_PIVOT, System
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add_product,
    assign,
    columns,
    dot,
    multiply,
    rows,
    transposed,
)
from pymc_dsge.kernels.linalg.elimination import LOG_2PI
from pymc_dsge.kernels.linalg.machine import Matrix

# A squared loading on delta is rounding error below this share of the observable's squared
# coefficients, and never above Dynare's absolute tolerance.
_NO_LOADING, _DYNARE_TOLERANCE = 1e-10, 1e-6
_ROUNDING = 1e-24  # a share above this may yet grow to count, under a repeated root

# The columns of `DiffuseOutput.steps`, for one observation: the forecast less the data, its
# variance, and its number among the diffuse observations or else -1. For a diffuse observation,
# the variance is its squared loading on delta.
ERROR, VARIANCE, DIFFUSE_INDEX = 0, 1, 2


class DiffuseOutput(NamedTuple):
    """What the filter keeps for a backward pass.

    The first four are stacked over periods, or have one slot that is overwritten.
    """

    G_Sigma: Matrix  # (k + p, k): G times the covariance of s_b(t-1)
    A_before: Matrix  # (1 + n_roots, k): A for s_b(t-1)
    gains: Matrix  # (p, k + p): K for each observation
    steps: Matrix  # (p, 3): see ERROR, VARIANCE and DIFFUSE_INDEX
    corrections: Matrix  # (n_roots, k + p): joint[:, q] - K joint[q, q] at each diffuse observation
    loadings: Matrix  # (n_roots (1 + n_roots), k + p): A before each diffuse observation
    joint: Matrix  # (k + p, k + p): this and A end as those of the last period
    A: Matrix  # (1 + n_roots, k + p)
    largest: Matrix  # (1, k + p): the largest variance that each entry has had


@kernel
def new_diffuse_output(arena: Arena, k: int, p: int, n_roots: int, slots: int) -> DiffuseOutput:
    """Room for that many periods. With one slot, every period overwrites it."""
    m = k + p
    return DiffuseOutput(
        empty(arena, slots * m, k),
        empty(arena, slots * (1 + n_roots), k),
        empty(arena, slots * p, m),
        empty(arena, slots * p, 3),
        empty(arena, n_roots, m),
        empty(arena, n_roots * (1 + n_roots), m),
        zeros(arena, m, m),
        zeros(arena, 1 + n_roots, m),
        zeros(arena, 1, m),
    )


@kernel
def slot(stack: Matrix, t: int, height: int) -> Matrix:
    """The `height` rows of a stacked matrix that hold period t."""
    return rows(stack, t * height if stack.rows > height else 0, height)


@kernel
def diffuse_filter(
    arena: Arena,
    system: System,
    Sigma0: Matrix,
    Bt: Matrix,
    first_joint: Matrix,
    whole: bool,
    output: DiffuseOutput,
    out: Matrix,
) -> tuple[int, bool]:
    """Set out[0, t] to the log density of y[t] given the rows before it.

    Sigma0, Bt : the states before the first period are B delta plus noise of covariance Sigma0,
        (k, k). Bt is (n_roots, k).
    first_joint : `joint` in the first period, for the wide initialisation; or no rows.
    whole : if False, stop once no later observation can be diffuse.
    Returns the number of periods filtered, and whether the next has a singular forecast covariance.
    """
    G, V, y = system
    k, m, p, n_roots = G.columns, G.rows, y.columns, Bt.rows
    joint, A, Gt = output.joint, output.A, transposed(arena, G)
    largest, floor, row = output.largest, empty(arena, 1, m), empty(arena, 1, m)
    assign(joint, Sigma0)
    assign(rows(A, 1, n_roots), Bt)
    _raise_to_diagonal(largest, Sigma0)
    n_diffuse = quiet = 0  # `quiet` counts the latest periods that were complete, with no loading
    for t in range(y.rows):
        # Unit roots that stay hidden for as many periods as there are roots do so for ever.
        if not whole and (t or not first_joint.rows) and max(n_diffuse, quiet) >= n_roots:
            return t, False
        quiet += 1
        G_Sigma, A_before = slot(output.G_Sigma, t, m), slot(output.A_before, t, 1 + n_roots)
        multiply(G_Sigma, 1.0, G, columns(rows(joint, 0, k), 0, k))
        add_product(joint, V, 1.0, G_Sigma, Gt)
        assign(A_before, columns(A, 0, k))
        multiply(A, 1.0, A_before, Gt)
        if t == 0:
            assign(joint, first_joint)
        for q in range(k, m):
            if not math.isnan(y[t, q - k]):
                A[0, q] -= y[t, q - k]
            floor[0, q] = _pivot_floor(G, joint, largest, q)
        _raise_to_diagonal(largest, joint)
        gains, steps, deviance = slot(output.gains, t, p), slot(output.steps, t, p), 0.0
        for q in range(k, m):
            K, step = rows(gains, q - k, 1), rows(steps, q - k, 1)
            step[0, ERROR], step[0, VARIANCE], step[0, DIFFUSE_INDEX] = A[0, q], joint[q, q], -1.0
            if math.isnan(y[t, q - k]):
                quiet = 0
                continue
            loading, size = _squared_loading(G, A, q) if n_diffuse < n_roots else (0.0, 1.0)
            if loading > _ROUNDING * size:
                quiet = 0
            if loading > min(_NO_LOADING * size, _DYNARE_TOLERANCE):
                step[0, VARIANCE], step[0, DIFFUSE_INDEX] = loading, float(n_diffuse)
                deviance += LOG_2PI + math.log(loading)
                _diffuse_update(output, n_diffuse, q, loading, K, row)
                n_diffuse += 1
                if n_diffuse == n_roots:
                    clear(rows(A, 1, n_roots))
            elif joint[q, q] > floor[0, q]:
                deviance += LOG_2PI + math.log(joint[q, q]) + A[0, q] ** 2 / joint[q, q]
                _update(joint, A, q, K, row)
            else:
                return t, True
        out[0, t] = -0.5 * deviance
    return y.rows, False


@kernel
def _pivot_floor(G: Matrix, joint: Matrix, largest: Matrix, q: int) -> float:
    """The variance of entry q below which it is only rounding error."""
    size = joint[q, q]
    for j in range(G.columns):
        size += G[q, j] ** 2 * largest[0, j]
    return SINGULAR_PIVOT * size


@kernel
def _raise_to_diagonal(largest: Matrix, joint: Matrix) -> None:
    """Keep the largest variance that each entry has had, which sets its rounding errors."""
    for j in range(joint.rows):
        largest[0, j] = max(largest[0, j], joint[j, j])


@kernel
def _squared_loading(G: Matrix, A: Matrix, q: int) -> tuple[float, float]:
    """The sum of entry q's squared loadings on delta, and the size to compare it with."""
    loading = 0.0
    for a in range(1, A.rows):
        loading += A[a, q] ** 2
    return loading, dot(rows(G, q, 1), rows(G, q, 1)) + _DYNARE_TOLERANCE


@kernel
def _update(joint: Matrix, A: Matrix, q: int, K: Matrix, row: Matrix) -> None:
    """The usual update on observation q. Sets the gain K, (1, k + p); `row` is scratch memory."""
    inverse, error = 1 / joint[q, q], A[0, q]
    for i in range(joint.rows):
        K[0, i] = joint[i, q] * inverse
        A[0, i] -= K[0, i] * error
    assign(row, rows(joint, q, 1))
    add_product(joint, joint, -1.0, K.T, row)


@kernel
def _diffuse_update(
    output: DiffuseOutput, index: int, q: int, loading: float, K: Matrix, row: Matrix
) -> None:
    """The update on a diffuse observation q, which fixes one direction of delta. Sets K."""
    joint, A = output.joint, output.A
    old = rows(output.loadings, index * A.rows, A.rows)
    correction = rows(output.corrections, index, 1)
    assign(old, A)
    assign(row, rows(joint, q, 1))
    D = rows(old, 1, A.rows - 1)
    multiply(K, 1 / loading, columns(D, q, 1).T, D)
    for i in range(joint.rows):
        correction[0, i] = joint[i, q] - K[0, i] * joint[q, q]
    add_product(A, A, -1.0, columns(old, q, 1), K)
    add_product(joint, joint, -1.0, K.T, row)
    add_product(joint, joint, -1.0, correction.T, K)
