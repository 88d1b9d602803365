"""The Kalman filter with the full covariance recursion, for any pattern of missing data.

The system is (s_b(t), y(t)) = G s_b(t-1) + w(t), with Var w = V. Given that s_b(t-1) has the mean a
and the covariance Sigma, (s_b(t), y(t)) has the mean G a and the joint covariance G Sigma G' + V.
Sweeping that matrix on each observed entry of y(t) conditions on it, and leaves the next a and
Sigma. Reference: the univariate treatment in Durbin and Koopman (2012), section 6.4.
"""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.system import State, System
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    assign,
    columns,
    multiply,
    rows,
    symmetrise,
    transposed,
)
from pymc_dsge.kernels.linalg.elimination import LOG_2PI, sweep
from pymc_dsge.kernels.linalg.machine import Matrix


class FilterOutput(NamedTuple):
    """The filter's matrices, each stacked over periods, or with one slot that is overwritten."""

    mean: Matrix  # (1, k): of s_b(t-1)
    G_Sigma: Matrix  # (k + p, k + 1): G times the covariance and the mean of s_b(t-1)
    joint: Matrix  # (k + p, k + p + 1): the covariance and mean of (s_b(t), y(t)), swept


@kernel
def new_filter_output(arena: Arena, k: int, p: int, slots: int) -> FilterOutput:
    """Room for that many periods. With one slot, every period overwrites it."""
    m = k + p
    return FilterOutput(
        empty(arena, slots, k), empty(arena, slots * m, k + 1), empty(arena, slots * m, m + 1)
    )


@kernel
def _period(output: FilterOutput, t: int, m: int) -> FilterOutput:
    """Views of the matrices of period t, where m = k + p."""
    slot = t if output.mean.rows > 1 else 0
    return FilterOutput(
        rows(output.mean, slot, 1),
        rows(output.G_Sigma, slot * m, m),
        rows(output.joint, slot * m, m),
    )


@kernel
def kalman(
    arena: Arena, system: System, state: State, floor: Matrix, output: FilterOutput, out: Matrix
) -> int:
    """Set out[0, t] to the log density of y[t] given the rows before it.

    state : before the first period. It is overwritten with that after the last.
    output : with one slot, or with one a period if a gradient or a smoother is to follow.
    Returns the first period in which a pivot of F is not above its entry in `floor`, (1, p), or
    else the number of periods.
    """
    G, V, y = system
    if not y.rows:
        return 0
    k, m = G.columns, G.rows
    Gt, moments = transposed(arena, G), zeros(arena, k, k + 1)
    assign(moments, state.Sigma)
    for i in range(k):
        moments[i, k] = state.mean[0, i]
    for t in range(y.rows):
        mean, G_Sigma, joint = _period(output, t, m)
        multiply(G_Sigma, 1.0, G, moments)
        add_product(joint, V, 1.0, columns(G_Sigma, 0, k), Gt)
        symmetrise(joint)
        for i in range(k):
            mean[0, i], joint[i, m] = moments[i, k], G_Sigma[i, k]
        for q in range(k, m):
            joint[q, m] = G_Sigma[q, k] - y[t, q - k]
        deviance = 0.0
        for q in range(k, m):
            if not math.isnan(y[t, q - k]):
                variance = joint[q, q]
                if not variance > floor[0, q - k]:
                    return t
                deviance += LOG_2PI + math.log(variance) + joint[q, m] ** 2 / variance
                sweep(joint, q)
        out[0, t] = -0.5 * deviance
        assign(moments, columns(rows(joint, 0, k), 0, k))
        for i in range(k):
            moments[i, k] = joint[i, m]
    assign(state.Sigma, columns(moments, 0, k))
    for i in range(k):
        state.mean[0, i] = moments[i, k]
    return y.rows


@kernel
def kalman_backwards(
    arena: Arena,
    system: System,
    output: FilterOutput,
    weights: Matrix,
    bar: System,
    state_bar: State,
) -> None:
    """The reverse derivative of `kalman`, for the sum of weights[0, t] out[0, t].

    Adds to bar.G and bar.V, and sets bar.y. `state_bar` is by the state after the last period, and
    is overwritten with that by the first.
    The update is Sigma = L joint L' and a = L joint_mean, with L = [I, -gain]. The gain minimises
    Sigma, so it may be held fixed there. All derivatives by covariances are symmetric.
    """
    (G, _, y), (G_bar, V_bar, y_bar), (mean_bar, Sigma_bar) = system, bar, state_bar
    k, m = G.columns, G.rows
    L, Sigma_bar_L, joint_bar = empty(arena, k, m), empty(arena, k, m), empty(arena, m, m)
    joint_mean_bar, work = empty(arena, 1, m), empty(arena, m, k)
    for t in range(y.rows - 1, -1, -1):
        mean, G_Sigma, joint = _period(output, t, m)
        w = weights[0, t]
        clear(L)
        for i in range(k):
            L[i, i] = 1.0
            for q in range(k, m):
                L[i, q] = 0.0 if math.isnan(y[t, q - k]) else joint[i, q]
        multiply(Sigma_bar_L, 1.0, Sigma_bar, L)
        multiply(joint_bar, 1.0, L.T, Sigma_bar_L)
        multiply(joint_mean_bar, 1.0, mean_bar, L)
        for q in range(k, m):
            if not math.isnan(y[t, q - k]):
                for i in range(m):
                    joint_bar[i, q] -= 0.5 * joint_mean_bar[0, i] * joint[q, m]
                    joint_bar[q, i] -= 0.5 * joint_mean_bar[0, i] * joint[q, m]
                    if i >= k and not math.isnan(y[t, i - k]):
                        joint_bar[q, i] -= 0.5 * w * (joint[q, i] - joint[q, m] * joint[i, m])
        for q in range(k, m):
            joint_mean_bar[0, q] -= 0.0 if math.isnan(y[t, q - k]) else w * joint[q, m]
            y_bar[t, q - k] = -joint_mean_bar[0, q]
        add(V_bar, 1.0, joint_bar)
        add_product(G_bar, G_bar, 2.0, joint_bar, columns(G_Sigma, 0, k))
        add_product(G_bar, G_bar, 1.0, joint_mean_bar.T, mean)
        multiply(work, 1.0, joint_bar, G)
        multiply(Sigma_bar, 1.0, G.T, work)
        multiply(mean_bar, 1.0, joint_mean_bar, G)
