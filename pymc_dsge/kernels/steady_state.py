"""The steady state: check a closed form, or search by Newton's method."""

import math

from pymc_dsge.kernels import tape
from pymc_dsge.kernels.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.dense import assign, copy, dot, multiply, transposed
from pymc_dsge.kernels.elimination import solve
from pymc_dsge.kernels.machine import Matrix
from pymc_dsge.kernels.program import Part, Program, fill, gather, part, scatter

# The largest residual that counts as zero: Dynare's, the cube root of the machine epsilon.
TOLERANCE = 2.0 ** (-52 / 3)
_MAX_STEPS = 200
_NEWTON_HALVINGS = 12
_DAMPINGS = 10
_REFINEMENTS = 4


@kernel
def find_steady_state(arena: Arena, program: Program, values: Matrix) -> bool:
    """Run the whole tape at the steady state, given the parameters at the start of `values`.

    Returns False if none was found; `values` is then at the best point.
    """
    code, sizes = part(program, Part.TAPE), part(program, Part.SIZES)
    guess, residuals = part(program, Part.GUESS), part(program, Part.RESIDUALS)
    first_unknown, static_length = sizes[0, 0], sizes[1, 0]
    for i in range(len(guess)):
        values[0, first_unknown + i] = 0.0  # the guess is not known until the tape has run
    tape.run(code, 0, static_length, values)
    if len(guess):
        _search(arena, program, values)
    tape.run(code, static_length, len(code), values)
    steady = part(program, Part.STEADY_STATE)
    return _within(residuals, values, TOLERANCE) and _within(steady, values, 1e300)


@kernel
def _within(entries: Program, values: Matrix, bound: float) -> bool:
    outside = 0
    for r in range(len(entries)):
        outside += not abs(values[0, entries[r, 2]]) <= bound
    return outside == 0


@kernel
def _search(arena: Arena, program: Program, values: Matrix) -> None:
    """Newton steps, halved until the residuals fall; Levenberg-Marquardt steps if they do not."""
    guess = part(program, Part.GUESS)
    n = len(guess)
    x, residual = gather(arena, guess, values, n, 1), zeros(arena, n, 1)
    J, system = zeros(arena, n, n), empty(arena, n, n)
    step, work = zeros(arena, n, 1), empty(arena, 1, n)
    misfit = _move(program, values, x, 0.0, step)
    for _ in range(_MAX_STEPS):
        if not 0 < misfit < math.inf:
            return
        fill(residual, part(program, Part.RESIDUALS), values)
        fill(J, part(program, Part.STATIC_JACOBIAN), values)
        assign(system, J)
        assign(step, residual)
        trial = math.inf
        polishing = misfit < TOLERANCE**2
        if solve(system, step, work):
            for halvings in range(1 if polishing else _NEWTON_HALVINGS):
                trial = _move(program, values, x, 0.5**halvings, step)
                if trial < misfit:
                    break
        for attempt in range(0 if polishing or trial < misfit else _DAMPINGS):
            if _damped_step(J, residual, 100.0 ** (attempt - 4), system, step, work):
                trial = _move(program, values, x, 1.0, step)
                if trial < misfit:
                    break
        if not trial < misfit:
            clear(step)
            _move(program, values, x, 0.0, step)
            return
        if polishing and trial > 0.25 * misfit:
            return
        misfit = trial
        for i in range(n):
            x[i, 0] = values[0, part(program, Part.SIZES)[0, 0] + i]


@kernel
def _damped_step(
    J: Matrix, residual: Matrix, damping: float, system: Matrix, step: Matrix, work: Matrix
) -> bool:
    multiply(system, 1.0, J.T, J)
    multiply(step, 1.0, J.T, residual)
    for i in range(J.rows):
        system[i, i] += damping * (system[i, i] or 1.0)
    return solve(system, step, work)


@kernel
def _move(program: Program, values: Matrix, x: Matrix, length: float, step: Matrix) -> float:
    """Evaluate the static model at x - length step. Returns the sum of squared residuals."""
    sizes, residuals = part(program, Part.SIZES), part(program, Part.RESIDUALS)
    for i in range(x.rows):
        values[0, sizes[0, 0] + i] = x[i, 0] - length * step[i, 0]
    tape.run(part(program, Part.TAPE), 0, sizes[1, 0], values)
    misfit = 0.0
    for r in range(len(residuals)):
        misfit += values[0, residuals[r, 2]] ** 2
    return misfit


@kernel
def steady_state_backwards(
    arena: Arena, program: Program, values: Matrix, values_bar: Matrix
) -> None:
    """Move all of `values_bar` onto the parameters.

    A steady state x found by search moves as J dx = -dr (the implicit function theorem), so its
    derivative passes to the residuals r as -J^-T x_bar.
    """
    code, sizes = part(program, Part.TAPE), part(program, Part.SIZES)
    tape.run_backwards(code, len(code), values, values_bar)
    n = len(part(program, Part.GUESS))
    residual_bar = zeros(arena, n, 1)
    for i in range(n):
        residual_bar[i, 0] = -values_bar[0, sizes[0, 0] + i]
    if dot(residual_bar, residual_bar) != 0:
        J = gather(arena, part(program, Part.STATIC_JACOBIAN), values, n, n)
        pulls, work = copy(arena, residual_bar), empty(arena, 1, n)
        if not solve(transposed(arena, J), pulls, work):
            _least_squares(arena, transposed(arena, J), residual_bar, pulls, work)
        scatter(values_bar, part(program, Part.RESIDUALS), pulls)
        tape.run_backwards(code, sizes[1, 0], values, values_bar)


@kernel
def _least_squares(arena: Arena, A: Matrix, b: Matrix, x: Matrix, work: Matrix) -> None:
    """x that solves A x = b for a singular A, by refined damped steps. Overwrites b.

    A unit root gives a continuum of steady states. The diffuse likelihood is the same along it, so
    b is in the range of A and any solution will do.
    """
    system, step = empty(arena, A.rows, A.rows), zeros(arena, A.rows, 1)
    clear(x)
    for _ in range(_REFINEMENTS):
        if _damped_step(A, b, 1e-12, system, step, work):
            for i in range(A.rows):
                x[i, 0] += step[i, 0]
                for j in range(A.rows):
                    b[i, 0] -= A[i, j] * step[j, 0]
