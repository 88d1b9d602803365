"""The log likelihood of a model by period, and its exact gradient from the same forward pass."""

import math

import numpy as np

from pymc_dsge.kernels.arena import Arena, empty, zeros
from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.dense import add, columns, product, rows, take_rows, transposed
from pymc_dsge.kernels.filtering import filter_stationary
from pymc_dsge.kernels.linearisation import Linearised, linearise, new_linearised
from pymc_dsge.kernels.machine import Indices, Matrix
from pymc_dsge.kernels.program import Part, Program, gather, indices, part, scatter
from pymc_dsge.kernels.solver import STATIONARY, solve_backwards
from pymc_dsge.kernels.status import Status
from pymc_dsge.kernels.steady_state import steady_state_backwards


@kernel
def log_likelihood(
    arena: Arena,
    program: Program,
    theta: Matrix,
    data: Matrix,
    weights: Matrix,
    out: Matrix,
    theta_bar: Matrix,
) -> tuple[Status, int]:
    """Set out[0, t] to the log density of data[t] given the rows before it.

    theta : (1, parameters). data : (periods, p), NaN where missing.
    weights : (1, periods) to set theta_bar to the gradient of the weighted sum, or no rows.
    Returns the status and the number of periods filtered.
    """
    model = new_linearised(arena, program)
    status = linearise(arena, program, theta, STATIONARY, model)
    if status != Status.OK:
        return status, 0
    states, e = indices(program, Part.STATES), model.Q.rows
    used = _columns_with_data(data)
    k, m = len(states), len(states) + len(used)
    kept = np.empty(m, np.int64)
    for i in range(m):
        kept[i] = states[i] if i < k else indices(program, Part.OBSERVED)[used[i - k]]
    GR = take_rows(arena, columns(model.X, 0, k + e), kept)
    G, R = columns(GR, 0, k), columns(GR, k, e)
    RQ = product(arena, R, model.Q)
    V = product(arena, RQ, transposed(arena, R))
    for i in range(k, m):
        for j in range(k, m):
            V[i, j] += model.H[used[i - k], used[j - k]]
    mean = gather(arena, part(program, Part.MEAN), model.values, data.columns, 2)
    y = empty(arena, data.rows, len(used))
    for i in range(len(used)):
        level, trend = mean[used[i], 0], mean[used[i], 1]
        if not math.isfinite(level + trend):
            return Status.NO_STEADY_STATE, 0
        for t in range(data.rows):
            y[t, i] = data[t, used[i]] - level - trend * (t + 1)

    wanted = weights.rows
    GR_bar, V_bar = zeros(arena, wanted * m, k + e), zeros(arena, wanted * m, m)
    y_bar = empty(arena, wanted * y.rows, y.columns)
    done = filter_stationary(arena, G, V, y, weights, out, columns(GR_bar, 0, k), V_bar, y_bar)
    if done < data.rows:
        return Status.SINGULAR_FORECAST, done
    if wanted:
        values_bar = zeros(arena, 1, model.values.columns)
        _observation_backwards(arena, program, used, V_bar, y_bar, values_bar)
        Q_bar = product(arena, R.T, product(arena, V_bar, R))
        scatter(values_bar, part(program, Part.SHOCK_COVARIANCE), Q_bar)
        half_R_bar = product(arena, V_bar, RQ)
        for i in range(m):
            for j in range(e):
                GR_bar[i, k + j] = 2 * half_R_bar[i, j]
        _model_backwards(arena, program, model, kept, GR_bar, values_bar)
        for i in range(theta.columns):
            theta_bar[0, i] = values_bar[0, i]
    return Status.OK, done


@kernel
def _columns_with_data(data: Matrix) -> Indices:
    """A series that is missing throughout is left out, so that the others count as complete."""
    used, count = np.empty(data.columns, np.int64), 0
    for i in range(data.columns):
        for t in range(data.rows):
            if not math.isnan(data[t, i]):
                used[count] = i
                count += 1
                break
    return used[:count]


@kernel
def _observation_backwards(
    arena: Arena, program: Program, used: Indices, V_bar: Matrix, y_bar: Matrix, values_bar: Matrix
) -> None:
    """Into the observables' steady states, trends and measurement errors."""
    p, k = len(part(program, Part.OBSERVED)), V_bar.rows - len(used)
    mean_bar, H_bar = zeros(arena, p, 2), zeros(arena, p, p)
    for i in range(len(used)):
        for t in range(y_bar.rows):
            mean_bar[used[i], 0] -= y_bar[t, i]
            mean_bar[used[i], 1] -= y_bar[t, i] * (t + 1)
        for j in range(len(used)):
            H_bar[used[i], used[j]] = V_bar[k + i, k + j]
    scatter(values_bar, part(program, Part.MEAN), mean_bar)
    scatter(values_bar, part(program, Part.ERROR_COVARIANCE), H_bar)


@kernel
def _model_backwards(
    arena: Arena,
    program: Program,
    model: Linearised,
    kept: Indices,
    GR_bar: Matrix,
    values_bar: Matrix,
) -> None:
    """From the `kept` rows of [P, R] through the solution and the tape to the parameters."""
    PR_bar = zeros(arena, model.X.rows, GR_bar.columns)
    for i in range(len(kept)):
        add(rows(PR_bar, kept[i], 1), 1.0, rows(GR_bar, i, 1))
    states, forward = indices(program, Part.STATES), indices(program, Part.FORWARD)
    entries = part(program, Part.JACOBIAN)
    solve_backwards(arena, model.J, states, forward, model.X, PR_bar, entries, values_bar)
    steady_state_backwards(arena, program, model.values, values_bar)
