"""Filter a sample from any state, stretch by stretch.

A long stretch of periods with the same observables goes to the filter of fixed gain, if only the
sum of its terms is wanted. The Kalman filter takes every other period, and any stretch for which
the fixed gain proves inaccurate.
"""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.fixed_gain import fixed_gain, fixed_gain_backwards
from pymc_dsge.kernels.filters.kalman import (
    FilterOutput,
    kalman,
    kalman_backwards,
    new_filter_output,
)
from pymc_dsge.kernels.filters.system import State, System, Terms
from pymc_dsge.kernels.linalg.arena import Arena
from pymc_dsge.kernels.linalg.dense import columns, rows
from pymc_dsge.kernels.linalg.machine import Matrix
from pymc_dsge.kernels.linalg.records import new_records, place, read_record, write_record

# The shortest stretch on which a fixed gain is faster, if Sigma* is zero and if it is not.
_SHORTEST_FROM_ZERO, SHORTEST = 8, 20
# The ways to fix the gain, in the order that they are tried: with Sigma* = 0, and after a few or
# after more steps of the Kalman filter, which bring it near its limit.
_FROM_ZERO, _SOON, _LATER, _NEVER = range(4)
_FEW_STEPS, _MORE_STEPS = 2, 8


class _Stage(NamedTuple):
    """The Kalman filter from `start` to `middle`, and then a fixed gain up to `stop`."""

    start: int
    middle: int
    stop: int
    output: FilterOutput
    record: int


@kernel
def filter_from(
    arena: Arena,
    system: System,
    sources: int,
    start: int,
    state: State,
    floor: Matrix,
    terms: Terms,
    bar: System,
    state_bar: State,
) -> int:
    """Set the `terms` from period `start` on, given the `state` before it, which is destroyed.

    sources : the number of shocks and measurement errors.
    floor : (1, p), the pivots at which F is singular.
    If there are weights, the derivatives go to `bar` and `state_bar`, which must hold zeros.
    Returns the first period with a singular F, or else the number of periods.
    """
    y, periods = system.y, system.y.rows
    stages, count = new_records(arena, 2 + periods // _SHORTEST_FROM_ZERO * 3), 0
    first, way = max(start, terms.summed_from), _FROM_ZERO
    while start < periods:
        stop = _end_of_stretch(y, first)
        middle, way = _plan(y, first, stop, sources, way)
        if middle == stop < periods:
            first, way = stop, _FROM_ZERO
            continue
        output = new_filter_output(
            arena, system.G.columns, y.columns, _slots(terms, middle - start)
        )
        out = columns(terms.out, start, middle - start)
        done = start + kalman(arena, _part(system, start, middle), state, floor, output, out)
        if done < middle:
            return done
        record, reached, again = new_records(arena, 1).address, middle, False
        if middle < stop:
            stretch = _part(system, middle, stop)
            total, again = fixed_gain(arena, stretch, state, way == _FROM_ZERO, floor, record)
            if not math.isnan(total):
                terms.out[0, middle], reached = total, stop
        write_record(place(stages, count), _Stage(start, middle, reached, output, record))
        start, count = reached, count + 1
        first, way = (middle, way + 1) if again else (stop, _FROM_ZERO)
    if terms.weights.rows:
        _stages_backwards(arena, system, rows(stages, 0, count), terms.weights, bar, state_bar)
    return periods


@kernel
def _slots(terms: Terms, periods: int) -> int:
    return periods if terms.weights.rows else 1


@kernel
def _part(system: System, start: int, stop: int) -> System:
    return System(system.G, system.V, rows(system.y, start, stop - start))


@kernel
def _end_of_stretch(y: Matrix, first: int) -> int:
    """The first period after `first` that has other entries missing, or else the last plus one."""
    for t in range(first + 1, y.rows):
        changes = 0
        for q in range(y.columns):
            changes += math.isnan(y[t, q]) != math.isnan(y[first, q])
        if changes:
            return t
    return y.rows


@kernel
def _plan(y: Matrix, first: int, stop: int, sources: int, way: int) -> tuple[int, int]:
    """The period of a stretch from which to fix the gain, or `stop`; and the way, from `way` on."""
    if stop - first < _SHORTEST_FROM_ZERO:
        return stop, _NEVER
    observed = 0
    for q in range(y.columns):
        observed += not math.isnan(y[first, q])
    if way == _FROM_ZERO and observed == sources:
        return first, way
    steps = _MORE_STEPS if way == _LATER else _FEW_STEPS
    # With more observables than sources, F becomes singular.
    if way == _NEVER or observed > sources or stop - first < SHORTEST + steps:
        return stop, _NEVER
    # A multiple of 4 periods is left, which saves joins.
    return first + steps + (stop - first - steps) % 4, max(way, _SOON)


@kernel
def _stages_backwards(
    arena: Arena, system: System, stages: Matrix, weights: Matrix, bar: System, state_bar: State
) -> None:
    for i in range(stages.rows - 1, -1, -1):
        start, middle, stop, output, record = read_record(place(stages, i), _Stage)
        if middle < stop:
            fixed_gain_backwards(arena, system.G, record, _part(bar, middle, stop), state_bar)
        counted, part_bar = columns(weights, start, middle - start), _part(bar, start, middle)
        kalman_backwards(arena, _part(system, start, middle), output, counted, part_bar, state_bar)
