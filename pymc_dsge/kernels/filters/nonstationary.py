"""The likelihood under the wide or the diffuse initialisation.

The diffuse filter takes the first periods, until the states that matter have a proper distribution.
The filters of a stationary system then take the rest.
"""

from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.initialisation import DIFFUSE_FILTER
from pymc_dsge.kernels.filters.stretches import filter_from
from pymc_dsge.kernels.filters.system import (
    SINGULAR_PIVOT,
    State,
    System,
    Terms,
    pivot_floor,
    zero_state,
)
from pymc_dsge.kernels.linalg.arena import Arena, empty
from pymc_dsge.kernels.linalg.machine import Matrix, call_through
from pymc_dsge.kernels.linalg.records import new_records

FORWARDS, BACKWARDS = 0, 1


class FirstPeriods(NamedTuple):
    """The arguments of the diffuse filter's C function, in either direction."""

    system: System
    terms: Terms
    first_joint: Matrix  # the covariance of the first (s_b(t), y(t)); no rows if diffuse
    state: State  # receives the distribution after the first periods
    variances: Matrix  # (1, k): receives the largest of each state
    records: Matrix  # for what the forward call keeps
    bar: System
    first_joint_bar: Matrix
    state_bar: State


class Call(NamedTuple):
    direction: int
    first: FirstPeriods
    periods: int  # that the forward call filtered


@kernel
def filter_nonstationary(
    arena: Arena,
    system: System,
    sources: int,
    first_joint: Matrix,
    terms: Terms,
    bar: System,
    first_joint_bar: Matrix,
) -> int:
    """What `stationary.filter_stationary` does. Raises MemoryError for lack of memory.

    first_joint : the covariance of the first (s_b(t), y(t)), or no rows for the diffuse start.
    """
    k = system.G.columns
    state, state_bar, variances = zero_state(arena, k), zero_state(arena, k), empty(arena, 1, k)
    records = new_records(arena, 2)
    first = FirstPeriods(
        system, terms, first_joint, state, variances, records, bar, first_joint_bar, state_bar
    )
    start, singular = divmod(_call(arena, Call(FORWARDS, first, 0)), 2)
    if singular:
        return start
    floor = pivot_floor(arena, system.G, system.V, variances, SINGULAR_PIVOT)
    done = filter_from(arena, system, sources, start, state, floor, terms, bar, state_bar)
    if terms.weights.rows and done == system.y.rows:
        _call(arena, Call(BACKWARDS, first, start))
    return done


@kernel
def _call(arena: Arena, call: Call) -> int:
    code = call_through(DIFFUSE_FILTER, arena, call)
    if code < 0:
        raise MemoryError
    return code
