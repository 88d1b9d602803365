"""The smoother of the diffuse filter: the vectors r(t) of `smoother`, and the mean of delta.

Reference: Durbin and Koopman (2012), section 5.3.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.compiling import announcing, entry_point, kernel
from pymc_dsge.kernels.filters.diffuse import (
    DIFFUSE_INDEX,
    ERROR,
    VARIANCE,
    DiffuseOutput,
    diffuse_filter,
    new_diffuse_output,
    slot,
)
from pymc_dsge.kernels.filters.smoother import Smoothed, new_smoothed, padded
from pymc_dsge.kernels.filters.system import System
from pymc_dsge.kernels.filters.unit_roots import initialise
from pymc_dsge.kernels.linalg.arena import Arena, clear, close_arena, empty, open_arena, zeros
from pymc_dsge.kernels.linalg.dense import (
    add_product,
    assign,
    columns,
    dot,
    multiply,
    product,
    rows,
    transposed,
)
from pymc_dsge.kernels.linalg.machine import Matrix


def smooth_diffuse(G: Floats, V: Floats, y: Floats, first_joint: Floats | None = None) -> Smoothed:
    """What `smoother.smooth_many` does, under the diffuse or the wide initialisation.

    first_joint : (systems, k + p, k + p), the covariance of the first (s_b(t), y(t)) under the wide
        initialisation, or None for the diffuse one.
    A unit root about which the data say nothing starts from zero.
    """
    out = new_smoothed(G, y)
    if first_joint is None:
        first_joint = V[:, :0]
    arrays = G, V, y, first_joint
    _smooth_each(*(np.array(array, float, order="C") for array in arrays), *out)
    return out


def compile_diffuse_smoother() -> None:
    """Compile before threads call `smooth_diffuse`, so that the wait is announced once."""
    if not _smooth_each.signatures:
        with announcing("the diffuse smoother (a few seconds)"):
            smooth_diffuse(np.empty((0, 2, 1)), np.empty((0, 2, 2)), np.empty((0, 1, 1)))


@entry_point
def _smooth_each(
    Gs: Floats,
    Vs: Floats,
    ys: Floats,
    first_joints: Floats,
    r: Floats,
    initial_state: Floats,
    end: Floats,
    periods: NDArray[np.int64],
    n_diffuse: NDArray[np.int64],
    diffuse_covariance: Floats,
) -> None:
    for b in range(len(Gs)):
        arena = open_arena()
        G, V, y = padded(arena, Gs[b]), padded(arena, Vs[b]), padded(arena, ys[b])
        k, first_joint = G.columns, padded(arena, first_joints[b])
        split = initialise(arena, G, V, first_joint)
        Wt, left, Bt, Sigma0 = split.Wt, split.left, split.Bt, split.Sigma0
        # Project Sigma0 off the unit roots, so that one which the data ignore stays at zero.
        add_product(Sigma0, Sigma0, -1.0, Wt.T, product(arena, left, Sigma0))
        add_product(Sigma0, Sigma0, -1.0, product(arena, Sigma0, transposed(arena, left)), Wt)
        output = new_diffuse_output(arena, k, y.columns, Bt.rows, y.rows)
        periods[b], _ = diffuse_filter(
            arena, System(G, V, y), Sigma0, Bt, first_joint, True, output, empty(arena, 1, y.rows)
        )
        if periods[b] == y.rows:
            r_states, delta = _smooth_backwards(arena, G, y, output, r[b], n_diffuse[b])
            mean, D = product(arena, r_states, Sigma0), columns(rows(output.A, 1, Bt.rows), 0, k)
            add_product(mean, mean, 1.0, delta, Bt)
            flat = product(arena, D.T, D)
            for i in range(k):
                initial_state[b, i], end[b, i, k] = mean[0, i], output.A[0, i]
                for j in range(k):
                    end[b, i, j], diffuse_covariance[b, i, j] = output.joint[i, j], flat[i, j]
        close_arena(arena)


@kernel
def _smooth_backwards(
    arena: Arena,
    G: Matrix,
    y: Matrix,
    output: DiffuseOutput,
    r: Floats,
    n_diffuse: NDArray[np.int64],
) -> tuple[Matrix, Matrix]:
    """Set r, (periods, k + p), and count the diffuse observations of each period.

    Returns r_b for the states before the first period, (1, k), and delta's mean, (1, n_roots).
    """
    k, m, p, height = G.columns, G.rows, y.columns, output.A.rows
    r_now, r_states, delta = empty(arena, 1, m), zeros(arena, 1, k), zeros(arena, 1, height - 1)
    for t in range(y.rows - 1, -1, -1):
        clear(r_now)
        assign(r_now, r_states)
        gains, steps = slot(output.gains, t, p), slot(output.steps, t, p)
        for i in range(p - 1, -1, -1):
            if math.isnan(y[t, i]):
                continue
            error, variance = steps[i, ERROR], steps[i, VARIANCE]
            index = int(steps[i, DIFFUSE_INDEX])
            passed = dot(r_now, rows(gains, i, 1))
            if index < 0:
                r_now[0, k + i] -= passed + error / variance
            else:
                n_diffuse[t] += 1
                weight = -(error + dot(r_now, rows(output.corrections, index, 1))) / variance
                for a in range(1, height):
                    delta[0, a - 1] += weight * output.loadings[index * height + a, k + i]
                r_now[0, k + i] -= passed
        for i in range(m):
            r[t, i] = r_now[0, i]
        multiply(r_states, 1.0, r_now, G)
    return r_states, delta
