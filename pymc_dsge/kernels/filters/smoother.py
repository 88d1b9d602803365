"""The disturbance smoother: a pass backwards through the Kalman filter's output.

The system is (s_b(t), y(t)) = G s_b(t-1) + w(t), with Var w = V. The smoother finds the vectors
r(t) for which E[w(t) | y] = V r(t). The shocks and measurement errors follow from them without an
inverse. With v the forecast error, and r(t) = (r_b(t), r_y(t)),

    r_b(t) = G' r(t+1),        r_y(t) = F^-1 (v(t) - K' r_b(t)).

Reference: Durbin and Koopman (2012), section 4.5.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.compiling import announcing, entry_point, kernel
from pymc_dsge.kernels.filters.kalman import kalman, new_filter_output
from pymc_dsge.kernels.filters.system import SINGULAR_PIVOT, State, System, pivot_floor
from pymc_dsge.kernels.linalg.arena import Arena, close_arena, empty, open_arena, zeros
from pymc_dsge.kernels.linalg.dense import columns, copy, diagonal, multiply, product, rows
from pymc_dsge.kernels.linalg.doubling import lyapunov
from pymc_dsge.kernels.linalg.machine import Matrix


class Smoothed(NamedTuple):
    """Results for several systems, along the first axis. The shapes below are those for one.

    A system whose forecast covariance is singular has NaN in the first three.
    """

    r: Floats  # (periods, k + p)
    initial_state: Floats  # (k,): the smoothed mean of the states before the first period
    end: Floats  # (k, k + 1): the covariance and the mean of the last period's states
    periods: NDArray[np.int64]  # how many periods were filtered
    n_diffuse: NDArray[np.int64]  # (periods,): how many observations were diffuse
    diffuse_covariance: Floats  # (k, k): the part of the last states' covariance that is infinite


def new_smoothed(G: Floats, y: Floats) -> Smoothed:
    """Room for the results of G : (systems, k + p, k) on y : (systems, periods, p)."""
    (count, m, k), periods = G.shape, y.shape[1]
    return Smoothed(
        r=np.full((count, periods, m), np.nan),
        initial_state=np.full((count, k), np.nan),
        end=np.full((count, k, k + 1), np.nan),
        periods=np.empty(count, np.int64),
        n_diffuse=np.zeros((count, periods), np.int64),
        diffuse_covariance=np.zeros((count, k, k)),
    )


def smooth_many(G: Floats, V: Floats, y: Floats) -> Smoothed:
    """Smooth several systems under the stationary initialisation.

    G : (systems, k + p, k). V : (systems, k + p, k + p). y : (systems, periods, p), with mean zero,
    and NaN where missing.
    """
    out = new_smoothed(G, y)
    G, V, y = (np.array(array, float, order="C") for array in (G, V, y))
    _smooth_each(G, V, y, out.r, out.initial_state, out.end, out.periods)
    return out


def compile_smoother() -> None:
    """Compile before threads call `smooth_many`, so that the wait is announced once."""
    if not _smooth_each.signatures:
        with announcing("the smoother (a few seconds)"):
            smooth_many(np.empty((0, 2, 1)), np.empty((0, 2, 2)), np.empty((0, 1, 1)))


@entry_point
def _smooth_each(
    Gs: Floats,
    Vs: Floats,
    ys: Floats,
    r: Floats,
    initial_state: Floats,
    end: Floats,
    periods: NDArray[np.int64],
) -> None:
    for b in range(len(Gs)):
        arena = open_arena()
        G, V, y = padded(arena, Gs[b]), padded(arena, Vs[b]), padded(arena, ys[b])
        k, m = G.columns, G.rows
        Sigma0 = lyapunov(arena, rows(G, 0, k), columns(rows(V, 0, k), 0, k))
        output = new_filter_output(arena, k, m - k, y.rows)
        floor = pivot_floor(arena, G, V, diagonal(arena, Sigma0), SINGULAR_PIVOT)
        state = State(zeros(arena, 1, k), copy(arena, Sigma0))
        periods[b] = kalman(arena, System(G, V, y), state, floor, output, empty(arena, 1, y.rows))
        if periods[b] == y.rows:
            first = product(arena, _smooth_backwards(arena, G, y, output.joint, r[b]), Sigma0)
            last = rows(output.joint, (y.rows - 1) * m, m)
            for i in range(k):
                initial_state[b, i], end[b, i, k] = first[0, i], last[i, m]
                for j in range(k):
                    end[b, i, j] = last[i, j]
        close_arena(arena)


@kernel
def _smooth_backwards(arena: Arena, G: Matrix, y: Matrix, joints: Matrix, r: Floats) -> Matrix:
    """Set r, (periods, k + p), and return r_b for the states before the first period, (1, k).

    joints : `FilterOutput.joint`. Each holds minus the gain, and minus F^-1 v.
    """
    k, m = G.columns, G.rows
    r_now, r_states = zeros(arena, 1, m), zeros(arena, 1, k)
    for t in range(y.rows - 1, -1, -1):
        joint = rows(joints, t * m, m)
        for i in range(k):
            r_now[0, i] = r_states[0, i]
        for q in range(k, m):
            total = -joint[q, m]
            for i in range(k):
                total += r_states[0, i] * joint[i, q]
            r_now[0, q] = 0.0 if math.isnan(y[t, q - k]) else total
        for i in range(m):
            r[t, i] = r_now[0, i]
        multiply(r_states, 1.0, r_now, G)
    return r_states


@kernel
def padded(arena: Arena, array: Floats) -> Matrix:
    """A copy with the padding that vector loads need."""
    A = empty(arena, array.shape[0], array.shape[1])
    for i in range(A.rows):
        for j in range(A.columns):
            A[i, j] = array[i, j]
    return A
