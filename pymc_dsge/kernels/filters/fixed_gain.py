"""The exact total log density of periods with the same observables, from a filter of fixed gain.

Take any covariance Sigma* for the states, and run the filter with the gain K and the forecast
covariance F that it implies. That is the Kalman filter of a system which lacks two things:
Sigma - Sigma* in the first states, and in each period's states the amount C by which one true step
would change Sigma*. Both are then integrated out of its forecast errors, in `spans`.

With as many shocks as observables, Sigma* = 0 gives C = 0, and this is the augmented steady-state
filter of Huber (2022). Otherwise Sigma* is the states' covariance at the start.

The result is exact for any Sigma*, but loses digits under a gain far from the true one. So its
rounding error is estimated, and the caller takes another way if that is not negligible.
"""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.spans import (
    CANCELLED,
    DEVIANCE,
    INFORMATION,
    Spans,
    join_all,
    join_all_backwards,
)
from pymc_dsge.kernels.filters.system import State, System
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    assign,
    columns,
    copy,
    diagonal,
    dot,
    multiply,
    product,
    recur,
    rows,
    symmetrise,
    transposed,
)
from pymc_dsge.kernels.linalg.elimination import LOG_2PI, sweep
from pymc_dsge.kernels.linalg.machine import Matrix
from pymc_dsge.kernels.linalg.records import read_record, write_record

# Limits on how many times larger than a result the terms may be that cancel in it, on average over
# the observations. They keep the value and the gradient within 1e-8 of the Kalman filter's.
_MOST_IN_ERRORS = 1e4  # in F^-1, and in the forecast errors' sum of squares
_MOST_IN_STEP = 3e3  # in C: the states' variances, beside what later data can tell of them
_MOST_IN_JOINS = 1e3  # in I + C J, which is large while the gain is far from its limit
_MARGIN = 10.0  # above a singular pivot, since the true filter's pivots may yet fall


class Attempt(NamedTuple):
    log_density: float  # NaN if it might be inaccurate
    too_soon: bool  # whether it may succeed after more steps of the Kalman filter


class _Gain(NamedTuple):
    """One step from Sigma*. A missing observable has zeros in K and F^-1."""

    update: Matrix  # (k + p, k): [I, -K]', from the forecast less the data to the states' mean
    precision: Matrix  # (p, k + p): [0, F^-1]
    covariance: Matrix  # (k, k): of the states after the step


class _Pass(NamedTuple):
    """What the backward pass needs."""

    gain: _Gain
    G_Sigma: Matrix  # (k + p, k): G Sigma*, or no rows if Sigma* is zero
    mean: Matrix  # (1, k): of the states before the first period
    forecasts: Matrix  # (periods, k + p): of the states, and of the observables less the data
    joins: Matrix


@kernel
def fixed_gain(
    arena: Arena, system: System, state: State, from_zero: bool, floor: Matrix, record: int
) -> Attempt:
    """The log density of all of system.y, whose periods have the same entries missing.

    state : before the first period. It is overwritten with that after the last.
    from_zero : whether Sigma* is zero, for which the rank of V must be the number observed.
    record : the address at which to keep what `fixed_gain_backwards` needs.
    The attempt fails, and leaves `state` alone, if the result might be inaccurate or a pivot of F
    is not well above its entry in `floor`, (1, p).
    """
    G, V, y = system
    k, p, n = G.columns, y.columns, y.rows
    Gt, Z, nothing = transposed(arena, G), rows(G, k, p), empty(arena, 0, k)
    joint, G_Sigma = copy(arena, V), nothing
    if not from_zero:
        symmetrise(state.Sigma)
        G_Sigma = product(arena, G, state.Sigma)
        add_product(joint, V, 1.0, G_Sigma, Gt)
    variances = diagonal(arena, joint)
    gain, constant = _find_gain(arena, joint, y, floor)
    if not constant < math.inf:
        return Attempt(math.nan, from_zero)
    forecasts = _forecast(arena, Gt, gain, state.mean, y)
    errors, Fi = columns(forecasts, k, p), columns(gain.precision, k, p)
    squares, FiZ = product(arena, errors.T, errors), product(arena, Fi, Z)

    eta = empty(arena, n, k)
    multiply(eta, -1.0, errors, FiZ)
    C, excess = nothing, copy(arena, state.Sigma)
    if not from_zero:
        C, excess = copy(arena, gain.covariance), nothing
        add(C, -1.0, state.Sigma)
        symmetrise(C)
    periods = Spans(product(arena, gain.update.T, G), C, product(arena, Z.T, FiZ), nothing, eta)
    start = Spans(columns(periods.A, 0, 0), excess, empty(arena, 0, 0), nothing, empty(arena, 1, 0))
    tally = zeros(arena, 1, INFORMATION + k)
    end, joins = join_all(arena, start, periods, tally)

    deviance = dot(squares, Fi) + tally[0, DEVIANCE]
    settled = tally[0, CANCELLED] <= _MOST_IN_JOINS * n * p
    if not (settled and _well_conditioned(variances, Fi, squares, tally, deviance, n)):
        return Attempt(math.nan, from_zero or not settled)

    write_record(record, _Pass(gain, G_Sigma, copy(arena, state.mean), forecasts, joins))
    add_product(state.mean, end.b, 1.0, rows(forecasts, n - 1, 1), gain.update)
    if from_zero:
        assign(state.Sigma, end.C)
    else:
        add(state.Sigma, 1.0, end.C)
    return Attempt(-0.5 * (n * constant + deviance), False)


@kernel
def _well_conditioned(
    variances: Matrix, Fi: Matrix, squares: Matrix, tally: Matrix, deviance: float, periods: int
) -> bool:
    """Whether too little cancels in the errors, and in each period's C, to spoil the result."""
    p = Fi.rows
    k, in_squares, in_inverse, in_step = variances.columns - p, 0.0, 0.0, 0.0
    for q in range(p):
        in_squares += squares[q, q] * Fi[q, q]
        in_inverse += variances[0, k + q] * Fi[q, q]
    for i in range(k):
        in_step += variances[0, i] * tally[0, INFORMATION + i]
    in_errors = in_squares / (deviance + periods * p) + in_inverse / p
    return (
        -1 < deviance < math.inf and in_errors <= _MOST_IN_ERRORS and in_step <= _MOST_IN_STEP * p
    )


@kernel
def _find_gain(arena: Arena, joint: Matrix, y: Matrix, floor: Matrix) -> tuple[_Gain, float]:
    """Condition the covariance `joint` on the entries that y[0] has, which destroys it.

    Also returns the part of a period's deviance without the data, or infinity at a small pivot.
    """
    m, p = joint.rows, y.columns
    k, constant = m - p, 0.0
    for q in range(k, m):
        if not math.isnan(y[0, q - k]):
            variance = joint[q, q]
            regular = variance > _MARGIN * floor[0, q - k]
            constant += LOG_2PI + math.log(variance) if regular else math.inf
            sweep(joint, q)
    update, precision = zeros(arena, m, k), zeros(arena, p, m)
    for i in range(k):
        update[i, i] = 1.0
    for q in range(k, m):
        if not math.isnan(y[0, q - k]):
            add(rows(update, q, 1), -1.0, columns(rows(joint, q, 1), 0, k))
            for j in range(k, m):
                precision[q - k, j] = 0.0 if math.isnan(y[0, j - k]) else joint[q, j]
    return _Gain(update, precision, columns(rows(joint, 0, k), 0, k)), constant


@kernel
def _forecast(arena: Arena, Gt: Matrix, gain: _Gain, mean: Matrix, y: Matrix) -> Matrix:
    """Run the filter. Returns each period's forecast of (s_b(t), y(t)), less (0, y(t))."""
    k = Gt.rows
    forecasts = zeros(arena, y.rows, Gt.columns)
    multiply(rows(forecasts, 0, 1), 1.0, mean, Gt)
    for q in range(y.columns):
        if not math.isnan(y[0, q]):
            for t in range(y.rows):
                forecasts[t, k + q] -= y[t, q]
    recur(forecasts, product(arena, gain.update, Gt))
    return forecasts


@kernel
def fixed_gain_backwards(
    arena: Arena, G: Matrix, record: int, bar: System, state_bar: State
) -> None:
    """The reverse derivative of `fixed_gain`. Adds to bar.G and bar.V, and sets bar.y.

    state_bar : by the state after the last period. It is overwritten with that by the first.
    With r(t) and the smoothed states of the disturbance smoother, the data add r r' / 2 to V_bar,
    and r(t) s_b(t-1)' to G_bar (Koopman and Shephard 1992). Sigma* and the gain are held fixed,
    since the result does not depend on them.
    """
    gain, G_Sigma, mean, forecasts, joins = read_record(record, _Pass)
    k, p, n = G.columns, bar.y.columns, bar.y.rows
    r_end, C_bar = copy(arena, state_bar.mean), copy(arena, state_bar.Sigma)
    add_product(C_bar, C_bar, -0.5, r_end.T, r_end)
    end_bar = Spans(empty(arena, k, 0), C_bar, empty(arena, 0, 0), r_end, empty(arena, 1, 0))
    start_bar, periods_bar = join_all_backwards(arena, joins, n, G_Sigma.rows == 0, end_bar)
    assign(state_bar.mean, start_bar.b)
    add_product(state_bar.Sigma, start_bar.C, 0.5, start_bar.b.T, start_bar.b)
    symmetrise(state_bar.Sigma)

    Z, E, smoothed = rows(G, k, p), transposed(arena, gain.update), periods_bar.eta
    errors = empty(arena, n, p)
    add_product(errors, columns(forecasts, k, p), 1.0, smoothed, transposed(arena, Z))
    r = product(arena, periods_bar.b, E)
    add_product(r, r, -1.0, errors, gain.precision)
    add(rows(smoothed, 0, 1), 1.0, mean)
    later = rows(smoothed, 1, n - 1)
    add_product(later, later, 1.0, rows(forecasts, 0, n - 1), gain.update)
    V_bar = empty(arena, k + p, k + p)
    multiply(V_bar, 0.5, r.T, r)
    add_product(bar.G, bar.G, 1.0, r.T, smoothed)
    assign(bar.y, zeros(arena, n, p))
    add(bar.y, -1.0, columns(r, k, p))

    # Each period's span has A = E G, C = E V E' and J = Z'F^-1 Z, where E = [I, -K].
    symmetrise(periods_bar.J)
    Ht = product(arena, Z.T, gain.precision)
    through_J = product(arena, Ht.T, periods_bar.J)
    to_G = copy(arena, through_J)
    add_product(to_G, to_G, 1.0, gain.update, periods_bar.A)
    add(bar.G, 1.0, to_G)
    add(bar.G, 1.0, through_J)
    if G_Sigma.rows:  # otherwise E V = 0, and no parameter can move V in this direction
        add_product(V_bar, V_bar, 1.0, gain.update, product(arena, periods_bar.C, E))
    add_product(V_bar, V_bar, -1.0, to_G, Ht)
    add(rows(V_bar, k, p), -0.5 * n, gain.precision)
    symmetrise(V_bar)
    add(bar.V, 1.0, V_bar)
    if G_Sigma.rows:
        add_product(bar.G, bar.G, 2.0, V_bar, G_Sigma)
