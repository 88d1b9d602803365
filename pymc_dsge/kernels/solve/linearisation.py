"""From parameters to a first-order solution: the steps that every entry point shares."""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import columns, copy, dot, rows
from pymc_dsge.kernels.linalg.elimination import is_covariance
from pymc_dsge.kernels.linalg.machine import Matrix
from pymc_dsge.kernels.program import Part, Program, fill, indices, part, sizes_of
from pymc_dsge.kernels.solve.solver import solve_model
from pymc_dsge.kernels.solve.steady_state import equations_hold, find_steady_state
from pymc_dsge.kernels.solve.units import (
    Units,
    find_units,
    is_ordinary,
    own_units,
    rescale_jacobian,
    rescale_solution,
)
from pymc_dsge.kernels.status import Status

_CANCELLED = 1e-14  # a sum below this share of its terms is zero


class Linearised(NamedTuple):
    """A model at one parameter vector."""

    values: Matrix  # (1, length of the tape): every expression, at the steady state
    J: Matrix  # (n, n + k + e + f): [B, A, D, C], in `units`
    X: Matrix  # (n, k + e + f): [P, R, N], as `solver` defines them
    Q: Matrix  # (e, e): the covariance of the shocks
    H: Matrix  # (p, p): the covariance of the measurement errors
    units: Units  # those that the solver worked in: the model's own, unless they are extreme


@kernel
def new_linearised(arena: Arena, program: Program) -> Linearised:
    """Room for `linearise` to fill."""
    sizes = sizes_of(program)
    n, e, p = sizes.variables, sizes.shocks, sizes.observables
    width = len(part(program, Part.STATES)) + e + len(part(program, Part.FORWARD))
    return Linearised(
        empty(arena, 1, len(part(program, Part.TAPE))),
        zeros(arena, n, n + width),
        zeros(arena, n, width),
        zeros(arena, e, e),
        zeros(arena, p, p),
        own_units(arena, n, n + width),
    )


@kernel
def linearise(
    arena: Arena, program: Program, theta: Matrix, limit: float, model: Linearised
) -> Status:
    """Find the steady state, linearise around it and solve, all into `model`.

    theta : (1, parameters). An eigenvalue is stable if its modulus is below `limit`.
    Returns the status of the first step that fails: any but SINGULAR_FORECAST.
    """
    for i in range(theta.columns):
        model.values[0, i] = theta[0, i]
    if not find_steady_state(arena, program, model.values):
        return Status.NO_STEADY_STATE
    values, units, slopes = model.values, model.units, part(program, Part.JACOBIAN)
    fill(model.J, slopes, values)
    fill(model.Q, part(program, Part.SHOCK_COVARIANCE), values)
    fill(model.H, part(program, Part.ERROR_COVARIANCE), values)
    holding = equations_hold(program, values, columns(values, 0, 0))
    if not (holding and is_ordinary(slopes, values)):
        if not dot(model.J, model.J) < math.inf:
            return Status.NO_DERIVATIVE if holding else Status.NO_STEADY_STATE
        known = find_units(arena, program, values, model.Q, units)
        if not (holding or (known and equations_hold(program, values, units.equations))):
            return Status.NO_STEADY_STATE
        if not known:
            return Status.DEPENDENT_EQUATIONS
        rescale_jacobian(model.J, slopes, units)
    if not (is_covariance(copy(arena, model.Q)) and is_covariance(copy(arena, model.H))):
        return Status.BAD_COVARIANCE
    states, forward = indices(program, Part.STATES), indices(program, Part.FORWARD)
    status = solve_model(arena, model.J, slopes, states, forward, limit, model.X)
    _clear_cancelled_sums(program, model)
    rescale_solution(model.X, units, True)
    return status


@kernel
def _clear_cancelled_sums(program: Program, model: Linearised) -> None:
    """Zero each merged state whose terms cancel. The filters would take its rounding for noise."""
    states, J = part(program, Part.STATES), model.J
    PR = columns(model.X, 0, len(states) + model.Q.rows)
    for r in range(len(states)):
        i, terms = states[r, 0], 0.0
        if states[r, 1]:
            for j in range(J.rows):
                if J[i, j] != 0:
                    terms += J[i, j] ** 2 * dot(rows(PR, j, 1), rows(PR, j, 1))
            if J[i, i] ** 2 * dot(rows(PR, i, 1), rows(PR, i, 1)) < _CANCELLED**2 * terms:
                clear(rows(model.X, i, 1))
