"""What the data say about the past: smoothed variables and shocks, and who caused what."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from pymc_dsge.errors import ArgumentError
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model.arguments import Names, select
from pymc_dsge.model.batches import Noise
from pymc_dsge.model.conditioning import Conditioned, run_smoother
from pymc_dsge.model.simulation import draw_disturbances
from pymc_dsge.model.state_space import StateSpace

if TYPE_CHECKING:
    from pymc_dsge.model.solution import Solution

INITIAL = "initial"


def smooth(
    solution: Solution, data: Any, variables: Names, samples: int | None, random_seed: Any
) -> xr.Dataset:
    model, given = solution.model, Conditioned.on(solution, data)
    variables, rows = select(variables, model.variables, "variable")
    periods = len(given.y)

    def work(system: StateSpace, noise: Noise) -> list[Floats]:
        trend = system.observed_mean(np.arange(periods) + 1)
        if samples is None:
            start, shocks, errors = expected_disturbances(system, given.y - trend)
        else:
            start, shocks, errors = drawn_disturbances(system, given.y - trend, noise)
        levels = system.propagate(start, shocks, rows)[..., 0]
        levels += system.mean(np.arange(periods) + 1, rows)
        return [levels, shocks[..., 0], errors, trend]

    outputs = {
        "variables": ("time", "variable"),
        "shocks": ("time", "shock"),
        "measurement_errors": ("time", "observable"),
        "trend": ("time", "observable"),
    }
    axes = {"variable": variables, "shock": model.shocks, "observable": model.observables}
    result = given.compute(
        work, outputs, {"time": given.time} | axes, samples=samples, random_seed=random_seed
    )
    return result.assign_attrs(observables=list(model.observables))


def historical_decomposition(
    solution: Solution, data: Any, variables: Names, groups: Mapping[str, Names] | None
) -> xr.DataArray:
    model, given = solution.model, Conditioned.on(solution, data)
    variables, rows = select(variables, model.variables, "variable")
    causes, membership = _read_groups({} if groups is None else groups, model.shocks)
    periods = len(given.y)

    def work(system: StateSpace, _: Noise) -> list[Floats]:
        deviations = given.y - system.observed_mean(np.arange(periods) + 1)
        start, shocks, _errors = expected_disturbances(system, deviations)
        return [system.propagate(start * (np.array(causes) == INITIAL), shocks * membership, rows)]

    axes = {"time": given.time, "variable": variables, "shock": causes}
    result = given.compute(work, {"contribution": tuple(axes)}, axes, paths=len(causes))
    return result["contribution"].assign_attrs(observables=list(model.observables))


def expected_disturbances(system: StateSpace, deviations: Floats) -> tuple[Floats, ...]:
    """The means, given the data, of what `draw_disturbances` draws."""
    smoothed, k = run_smoother(system, deviations), len(system.states)
    shocks = smoothed.pulls @ (system.R[:, system.kept] @ system.Q)
    return smoothed.start[..., None], shocks[..., None], smoothed.pulls[..., k:] @ system.H


def drawn_disturbances(system: StateSpace, deviations: Floats, noise: Noise) -> tuple[Floats, ...]:
    """A draw of them: any draw, corrected by the smoother (Durbin and Koopman 2002)."""
    start, shocks, errors = drawn = draw_disturbances(system, deviations.shape[1], noise)
    simulated = system.propagate(start, shocks, system.observed)[..., 0] + errors
    return tuple(map(np.add, drawn, expected_disturbances(system, deviations - simulated)))


def _read_groups(groups: Mapping[str, Names], shocks: tuple[str, ...]) -> tuple[list[str], Floats]:
    """The groups, the shocks in none, and INITIAL; and which shock is in which, (e, causes)."""
    if not isinstance(groups, Mapping):
        raise ArgumentError("groups must map each group's name to a list of shocks.")
    members = {str(name): select(chosen, shocks, "shock")[0] for name, chosen in groups.items()}
    for shock in shocks:
        homes = [name for name, chosen in members.items() if shock in chosen]
        if len(homes) > 1:
            raise ArgumentError(f"{shock} is in the groups {' and '.join(homes)}. Choose one.")
        if not homes and members.setdefault(shock, [shock]) != [shock]:
            raise ArgumentError(f"The group {shock} has the name of a shock outside it. Rename it.")
    if INITIAL in members:
        raise ArgumentError(
            f"'{INITIAL}' is the name of the initial state's part. Give those shocks another "
            "with groups=."
        )
    members[INITIAL] = []
    return list(members), np.array([[s in m for m in members.values()] for s in shocks], float)
