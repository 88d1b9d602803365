"""The entry points: the likelihood, the solver and the tape, for callers outside the kernels.

The likelihood is compiled as a C function and reached through a symbol. Code that PyTensor
generates then links to it, instead of optimising a copy of it for every graph.
"""

import math
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numpy.typing import ArrayLike, NDArray

from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.threads import in_chunks
from pymc_dsge.kernels import tape
from pymc_dsge.kernels.compiling import announcing, c_function, entry_point, kernel
from pymc_dsge.kernels.filters.diffuse_gradient import filter_at
from pymc_dsge.kernels.filters.initialisation import Initialisation, diffuse_filter_address
from pymc_dsge.kernels.likelihood import log_likelihood
from pymc_dsge.kernels.linalg.arena import close_arena, open_arena
from pymc_dsge.kernels.linalg.machine import integers_at, keep_alive, matrix_at
from pymc_dsge.kernels.program import Part, Program, part, sizes_of
from pymc_dsge.kernels.solve.linearisation import linearise, new_linearised
from pymc_dsge.kernels.status import Status

_SYMBOL = "pymc_dsge_log_likelihood"
_SIGNATURE = types.int64(*[types.int64] * 13, types.float64)
_linked_likelihood = types.ExternalFunction(_SYMBOL, _SIGNATURE)
_STATUSES = len(Status)

# (presample, the value of an `Initialisation`, the trends' time in the first period). It is a plain
# tuple, which Numba takes from Python faster than a named one.
FilterSettings = tuple[int, int, float]


def _likelihood_at(
    program: int,
    length: int,
    theta: int,
    parameters: int,
    data: int,
    periods: int,
    p: int,
    terms: int,
    weights: int,
    out: int,
    theta_bar: int,
    presample: int,
    initialisation: int,
    origin: float,
) -> int:
    """`log_likelihood` as a C function, which takes addresses and sizes in place of arrays.

    Returns the status plus _STATUSES times the number of periods filtered, or -1 without memory.
    """
    try:
        arena = open_arena()
        status, done = log_likelihood(
            arena,
            numba.carray(integers_at(program), (length, 3)),
            matrix_at(theta, 1, parameters, parameters),
            matrix_at(data, periods, p, p),
            presample,
            initialisation,
            origin,
            matrix_at(weights, 1 if weights else 0, terms, terms),
            matrix_at(out, 1, terms, terms),
            matrix_at(theta_bar, 1, parameters, parameters),
        )
        close_arena(arena)
    except Exception:  # no memory, which a C function cannot raise
        return -1
    return status.value + _STATUSES * done


def link_likelihood(initialisation: int = Initialisation.STATIONARY) -> None:
    """Compile or load the likelihood. This must precede `evaluate` with that initialisation."""
    _link_stationary()
    if initialisation != Initialisation.STATIONARY:
        _link_diffuse()


@cache
def _link_diffuse() -> None:
    with announcing("the diffuse filter and its gradient (a few seconds)"):
        diffuse_filter_address.value = c_function(filter_at, types.int64(types.int64, types.int64))


@cache
def _link_stationary() -> None:
    with announcing("the Kalman filter and its gradient (under half a minute)"):
        add_symbol(_SYMBOL, c_function(_likelihood_at, _SIGNATURE))


@kernel
def evaluate(
    program: Program,
    theta: Floats,
    data: Floats,
    settings: FilterSettings,
    weights: Floats,
    by_period: bool,
) -> tuple[Floats, Floats, int, int]:
    """`evaluate_into` for compiled callers. Returns (terms, gradient, status, periods done)."""
    out, gradient = np.zeros(len(data) if by_period else 1), np.zeros(len(theta))
    status, done = evaluate_into(program, theta, data, settings, weights, out, gradient)
    return out, gradient, status, done


@entry_point
def evaluate_into(
    program: Program,
    theta: Floats,
    data: Floats,
    settings: FilterSettings,
    weights: Floats,
    out: Floats,
    gradient: Floats,
) -> tuple[int, int]:
    """The terms of the log likelihood, which are -inf after a failure.

    theta : (parameters,). data : (periods, p), NaN where missing.
    out : zeros, to receive a term for each period, which is zero in the presample. If it has one
        entry, that is the total, which is faster.
    weights : one for each term, to get the gradient of their weighted sum; or empty.
    gradient : zeros, (parameters,), to receive it unless the evaluation fails.
    Returns the status and the number of periods filtered. All arrays must be C-contiguous, and of
    the sizes that `program` expects: nothing is checked.
    """
    (periods, p), (presample, initialisation, origin) = data.shape, settings
    code = _linked_likelihood(
        program.ctypes.data,
        len(program),
        theta.ctypes.data,
        len(theta),
        data.ctypes.data,
        periods,
        p,
        len(out),
        np.int64(weights.ctypes.data) if len(weights) else 0,
        out.ctypes.data,
        gradient.ctypes.data,
        presample,
        initialisation,
        origin,
    )
    keep_alive((program, theta, data, weights, gradient))
    if code < 0:
        raise MemoryError
    done, status = divmod(code, _STATUSES)
    for t in range(len(out)):
        if status or not out[t] > -math.inf:
            out[t] = -math.inf
    return status, done


@entry_point
def _evaluate_each(
    program: Program, thetas: Floats, data: Floats, settings: FilterSettings, out: Floats
) -> None:
    for b in range(len(thetas)):
        terms, _, _, _ = evaluate(program, thetas[b], data, settings, np.empty(0), False)
        out[b] = terms[0]


def evaluate_many(
    program: Program,
    thetas: Floats,
    data: Floats,
    settings: FilterSettings,
    threads: int | None = None,
) -> Floats:
    """The log likelihood at each row of `thetas`, (rows, parameters); -inf where it fails."""
    _, initialisation, _ = settings
    link_likelihood(initialisation)
    out = np.empty(len(thetas))
    in_chunks(
        lambda chunk: _evaluate_each(program, thetas[chunk], data, settings, out[chunk]),
        len(thetas),
        threads,
    )
    return out


@entry_point
def _run_tape(code: Program, values: Floats) -> None:
    tape.run(code, 0, len(code), matrix_at(values.ctypes.data, 1, len(values), len(values)))


def tape_at(program: Program, inputs: Floats) -> Floats:
    """Every value on the tape, given the parameters and then any unknowns. Nothing is solved."""
    code = part.py_func(program, Part.TAPE)
    values = np.empty(len(code))
    values[: len(inputs)] = inputs
    _run_tape(code, values)
    return values


class Solved(NamedTuple):
    """The solver's results, each with one row for each parameter vector."""

    status: NDArray[np.int64]
    policy: Floats  # (n, k + e): the decision rule [P, R]
    outputs: Floats  # the values of the chosen nodes of the tape
    units: Floats  # (2, n): the units of the equations and of the variables in the solver


@entry_point
def _solve_each(
    program: Program,
    thetas: Floats,
    limit: float,
    nodes: NDArray[np.int64],
    status: NDArray[np.int64],
    policy: Floats,
    outputs: Floats,
    units: Floats,
) -> None:
    for b in range(len(thetas)):
        arena = open_arena()
        model = new_linearised(arena, program)
        theta = matrix_at(thetas[b].ctypes.data, 1, thetas.shape[1], thetas.shape[1])
        status[b] = linearise(arena, program, theta, limit, model).value
        for i in range(len(nodes)):
            outputs[b, i] = model.values[0, nodes[i]]
        for i in range(policy.shape[1]):
            units[b, 0, i], units[b, 1, i] = model.units.equations[0, i], model.units.columns[0, i]
            for j in range(policy.shape[2]):
                policy[b, i, j] = model.X[i, j]
        close_arena(arena)


def solve_many(program: Program, thetas: Floats, limit: float, nodes: ArrayLike) -> Solved:
    """Solve the model at each row of `thetas`, (rows, parameters). See each row's status.

    An eigenvalue is stable if its modulus is below `limit`. `nodes` chooses the `outputs`.
    """
    nodes = np.array(nodes, dtype=np.int64)
    sizes = sizes_of.py_func(program)
    n, e = sizes.variables, sizes.shocks
    k, count = len(part.py_func(program, Part.STATES)), len(thetas)
    out = Solved(
        np.empty(count, np.int64),
        np.empty((count, n, k + e)),
        np.empty((count, len(nodes))),
        np.empty((count, 2, n)),
    )

    def solve(chunk: slice) -> None:
        _solve_each(program, thetas[chunk], limit, nodes, *(array[chunk] for array in out))

    if not _solve_each.signatures:
        with announcing("the solver (about ten seconds)"):
            solve(slice(0))
    in_chunks(solve, count)
    return out
