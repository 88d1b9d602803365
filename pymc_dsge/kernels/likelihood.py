"""The log likelihood of a model by period, and its exact gradient from the same forward pass.

    log p(y(t) | earlier periods) = -(p log 2 pi + log det F + v' F^-1 v) / 2,

where v is the forecast error and F its covariance. The filters call the bracket the deviance.
The gradient reverses each step in turn: the filter, the solution, the steady state and the tape.
"""

import math
from typing import NamedTuple

import numpy as np

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.initialisation import WIDE_VARIANCE, Initialisation
from pymc_dsge.kernels.filters.nonstationary import filter_nonstationary
from pymc_dsge.kernels.filters.stationary import filter_stationary
from pymc_dsge.kernels.filters.system import System, Terms
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import add, columns, product, rows, take_rows, transposed
from pymc_dsge.kernels.linalg.machine import Indices, Matrix
from pymc_dsge.kernels.program import Part, Program, gather, indices, part, scatter
from pymc_dsge.kernels.solve.linearisation import Linearised, linearise, new_linearised
from pymc_dsge.kernels.solve.solver import STATIONARY, UNIT_ROOTS_ALLOWED, solve_backwards
from pymc_dsge.kernels.solve.steady_state import steady_state_backwards
from pymc_dsge.kernels.status import Status


class _Observed(NamedTuple):
    """(s_b(t), y(t)) = G s_b(t-1) + R e(t) + (0, u(t)), for the p observables that are used."""

    used: Indices  # (p,): their columns in the data
    kept: Indices  # (k + p,): the positions in s of the states, and then of those observables
    G: Matrix  # (k + p, k)
    R: Matrix  # (k + p, e)
    RQ: Matrix  # (k + p, e)
    V: Matrix  # (k + p, k + p): R Q R', plus H in the observables' block


@kernel
def log_likelihood(
    arena: Arena,
    program: Program,
    theta: Matrix,
    data: Matrix,
    presample: int,
    initialisation: int,
    origin: float,
    weights: Matrix,
    out: Matrix,
    theta_bar: Matrix,
) -> tuple[Status, int]:
    """Solve the model, and add to out[0, t] the log density of data[t] given the rows before it.

    theta : (1, parameters). data : (periods, p), NaN where missing.
    presample : the number of first periods that do not count.
    initialisation : the value of an `Initialisation`.
    origin : what the trends' slopes are multiplied by in the first period.
    out : (1, periods), or (1, 1) for the total alone, which is faster.
    weights : like `out`, to set theta_bar to the gradient of the weighted sum; or no rows.
    Returns the status and the number of periods filtered. Raises MemoryError for lack of memory.
    """
    model = new_linearised(arena, program)
    stationary = initialisation == Initialisation.STATIONARY.value
    limit = STATIONARY if stationary else UNIT_ROOTS_ALLOWED
    status = linearise(arena, program, theta, limit, model)
    if status != Status.OK:
        return status, 0
    observed = _reduce_to_observed(arena, program, model, _columns_used(data, stationary))
    G, V, y = observed.G, observed.V, empty(arena, data.rows, len(observed.used))
    if not _subtract_mean(arena, program, model.values, data, observed.used, origin, y):
        return Status.NO_STEADY_STATE, 0

    k, m, differentiate = G.columns, G.rows, weights.rows > 0
    height, sources = m if differentiate else 0, _count_sources(model, observed.used)
    GR_bar, V_bar = zeros(arena, height, k + model.Q.rows), zeros(arena, height, m)
    y_bar = empty(arena, y.rows if differentiate else 0, y.columns)
    system, bar = System(G, V, y), System(columns(GR_bar, 0, k), V_bar, y_bar)
    terms = _new_terms(arena, data.rows, presample, weights)
    wide_rows = m if initialisation == Initialisation.WIDE.value else 0
    first = _wide_covariance(arena, observed.kept, model.H, wide_rows)
    first_bar = zeros(arena, wide_rows, m)
    if stationary:
        done = filter_stationary(arena, system, sources, terms, bar)
    else:
        done = filter_nonstationary(arena, system, sources, first, terms, bar, first_bar)
    if done < data.rows:
        return Status.SINGULAR_FORECAST, done
    _collect(out, terms.out, presample)

    if differentiate:
        values_bar = zeros(arena, 1, model.values.columns)
        _shocks_backwards(arena, program, observed, V_bar, GR_bar, values_bar)
        add(V_bar, 1.0, first_bar)  # H is part of both, and only H's derivative is left
        _observation_backwards(arena, program, observed.used, origin, V_bar, y_bar, values_bar)
        _model_backwards(arena, program, model, observed.kept, GR_bar, values_bar)
        for i in range(theta.columns):
            theta_bar[0, i] = values_bar[0, i] * (weights[0, 0] if out.columns == 1 else 1.0)
    return Status.OK, done


@kernel
def _new_terms(arena: Arena, periods: int, presample: int, weights: Matrix) -> Terms:
    """Room for the filters' terms. A single weight is for the total, and is left to the caller."""
    total = weights.columns == 1
    counted = zeros(arena, weights.rows, periods)
    for t in range(presample, periods if weights.rows else 0):
        counted[0, t] = 1.0 if total else weights[0, t]
    return Terms(zeros(arena, 1, periods), counted, min(presample, periods) if total else periods)


@kernel
def _collect(out: Matrix, terms: Matrix, presample: int) -> None:
    """Add the terms that count to `out`, or to its only entry. Any that failed gives -inf."""
    for t in range(terms.columns):
        i = t if out.columns > 1 else 0
        if not terms[0, t] > -math.inf:
            out[0, i] = -math.inf
        elif t >= presample:
            out[0, i] += terms[0, t]


@kernel
def _count_sources(model: Linearised, used: Indices) -> int:
    """The number of shocks and measurement errors with a variance, which bounds the rank of V."""
    count = 0
    for i in range(model.Q.rows):
        count += model.Q[i, i] != 0
    for i in range(len(used)):
        count += model.H[used[i], used[i]] != 0
    return count


@kernel
def _reduce_to_observed(
    arena: Arena, program: Program, model: Linearised, used: Indices
) -> _Observed:
    """The rows of the decision rule that the filters need."""
    states, e = indices(program, Part.STATES), model.Q.rows
    k, m = len(states), len(states) + len(used)
    kept = np.empty(m, np.int64)
    for i in range(m):
        kept[i] = states[i] if i < k else indices(program, Part.OBSERVED)[used[i - k]]
    GR = take_rows(arena, columns(model.X, 0, k + e), kept)
    R = columns(GR, k, e)
    RQ = product(arena, R, model.Q)
    V = product(arena, RQ, transposed(arena, R))
    for i in range(k, m):
        for j in range(k, m):
            V[i, j] += model.H[used[i - k], used[j - k]]
    return _Observed(used, kept, columns(GR, 0, k), R, RQ, V)


@kernel
def _subtract_mean(
    arena: Arena,
    program: Program,
    values: Matrix,
    data: Matrix,
    used: Indices,
    origin: float,
    y: Matrix,
) -> bool:
    """Set y to the `used` data less their steady state and trend. False if those are not finite."""
    mean = gather(arena, part(program, Part.MEAN), values, data.columns, 2)
    for i in range(len(used)):
        column = used[i]
        level, trend = mean[column, 0], mean[column, 1]
        if not math.isfinite(level + trend):
            return False
        for t in range(data.rows):
            y[t, i] = data[t, column] - level - trend * (t + origin)
    return True


@kernel
def _wide_covariance(arena: Arena, kept: Indices, H: Matrix, size: int) -> Matrix:
    """The covariance of the first states and observables under the wide initialisation.

    It is (size, size), where size is k + p or 0. A state may also be an observable.
    """
    first, k = zeros(arena, size, size), size - H.rows
    for i in range(size):
        for j in range(size):
            first[i, j] = WIDE_VARIANCE if kept[i] == kept[j] else 0.0
            if i >= k and j >= k:
                first[i, j] += H[i - k, j - k]
    return first


@kernel
def _columns_used(data: Matrix, stationary: bool) -> Indices:
    """The columns of the data to filter.

    The stationary filter leaves out an empty series, so that the others count as complete.
    """
    used, count = np.empty(data.columns, np.int64), 0
    for i in range(data.columns):
        for t in range(data.rows):
            if not (stationary and math.isnan(data[t, i])):
                used[count] = i
                count += 1
                break
    return used[:count]


@kernel
def _shocks_backwards(
    arena: Arena,
    program: Program,
    observed: _Observed,
    V_bar: Matrix,
    GR_bar: Matrix,
    values_bar: Matrix,
) -> None:
    """Differentiate V = R Q R': add to Q's nodes, and set the last e columns of GR_bar."""
    k, R = observed.G.columns, observed.R
    Q_bar = product(arena, R.T, product(arena, V_bar, R))
    scatter(values_bar, part(program, Part.SHOCK_COVARIANCE), Q_bar)
    half_R_bar = product(arena, V_bar, observed.RQ)
    for i in range(R.rows):
        for j in range(R.columns):
            GR_bar[i, k + j] = 2 * half_R_bar[i, j]


@kernel
def _observation_backwards(
    arena: Arena,
    program: Program,
    used: Indices,
    origin: float,
    V_bar: Matrix,
    y_bar: Matrix,
    values_bar: Matrix,
) -> None:
    """Add to the nodes of the observables' steady states and trends, and to those of H."""
    p, k = len(part(program, Part.OBSERVED)), V_bar.rows - len(used)
    mean_bar, H_bar, regressors = (
        zeros(arena, p, 2),
        zeros(arena, p, p),
        empty(arena, 2, y_bar.rows),
    )
    for t in range(y_bar.rows):
        regressors[0, t], regressors[1, t] = 1.0, t + origin
    by_mean = product(arena, regressors, y_bar)
    for i in range(len(used)):
        mean_bar[used[i], 0], mean_bar[used[i], 1] = -by_mean[0, i], -by_mean[1, i]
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
    """Carry GR_bar, for the `kept` rows of [P, R], through the solution to the parameters."""
    PR_bar = zeros(arena, model.X.rows, GR_bar.columns)
    for i in range(len(kept)):
        add(rows(PR_bar, kept[i], 1), 1.0, rows(GR_bar, i, 1))
    states, forward = indices(program, Part.STATES), indices(program, Part.FORWARD)
    entries = part(program, Part.JACOBIAN)
    J, X, units = model.J, model.X, model.units
    solve_backwards(arena, J, states, forward, X, units, PR_bar, entries, values_bar)
    steady_state_backwards(arena, program, model.values, values_bar)
