"""A solved model, at one parameter point or over draws, with labelled results."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import xarray as xr

from pymc_dsge.errors import ArgumentError, DSGEWarning
from pymc_dsge.kernels.program import Floats
from pymc_dsge.kernels.solver import UNIT_ROOTS_ALLOWED
from pymc_dsge.kernels.status import Status
from pymc_dsge.model.arguments import positions, whole_number
from pymc_dsge.model.draws import parameters_in
from pymc_dsge.model.state_space import StateSpace, lower_factor, solve_all

if TYPE_CHECKING:
    from pymc_dsge.model.model import DSGEModel


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The first-order solution of a model. Get one from `DSGEModel.solve`.

    When it was solved over draws, every result has their dimensions in front, and is NaN for a
    draw without a unique stable solution.
    """

    model: DSGEModel
    _system: StateSpace
    _draws: xr.DataArray  # only its dimensions and coordinates are used

    def __repr__(self) -> str:
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self._draws.sizes.items())
        return f"<Solution of {self.model.name}{f' ({sizes})' if sizes else ''}>"

    @property
    def steady_state(self) -> xr.DataArray:
        """The steady state, by `variable`."""
        steady = self._system.steady.copy()
        return self._label(steady, "steady_state", variable=self.model.variables)

    @property
    def parameters(self) -> xr.DataArray:
        """The values used, by `parameter`, with those that `steady_state_model` sets."""
        names = list(self.model.parameters)
        columns = positions(names, self.model._space.names, "parameter")
        return self._label(self._system.inputs[:, columns], "parameters", parameter=names)

    def irf(
        self,
        horizon: int = 40,
        size: Literal["sd", "unit"] = "sd",
        *,
        variables: str | Sequence[str] | None = None,
        shocks: str | Sequence[str] | None = None,
    ) -> xr.DataArray:
        """Deviations from the steady state after an impulse, by (`shock`, `variable`, `horizon`).

        Horizon 1 is the period of impact. `size="sd"` is one standard deviation, with correlated
        shocks orthogonalised in the order of `varexo`; `"unit"` is 1 in that shock alone.
        `variables` and `shocks` choose some, which saves memory over many draws.
        """
        horizon = whole_number(horizon, "horizon", least=1)
        if size not in ("sd", "unit"):
            raise ArgumentError(f"size must be 'sd' or 'unit', not {size!r}.")
        model, system = self.model, self._system
        rows = positions(variables, model.variables, "variable")
        columns = positions(shocks, model.shocks, "shock")
        impulses = lower_factor(system.Q) if size == "sd" else np.eye(len(model.shocks))
        x = system.R @ impulses[..., columns]
        responses = np.empty((len(x), len(columns), len(rows), horizon))
        for h in range(horizon):
            responses[..., h] = x[:, rows].mT
            x = system.P @ x[:, system.states]
        return self._label(
            responses,
            "irf",
            shock=[model.shocks[j] for j in columns],
            variable=[model.variables[i] for i in rows],
            horizon=range(1, horizon + 1),
        ).assign_attrs(size=size, observables=list(model.observables))

    def simulate(self, periods: int, *, random_seed: Any = None) -> xr.DataArray:
        """Simulated levels by (`time`, `variable`), starting from the steady state at time 0.

        These are the model's own variables, without observation trends or measurement errors.
        """
        periods = whole_number(periods, "periods", least=1)
        system, variables = self._system, self.model.variables
        count, e, _ = system.Q.shape
        noise = np.random.default_rng(random_seed).standard_normal((count, periods, e, 1))
        start = np.zeros((count, len(system.states), 1))
        shocks = lower_factor(system.Q)[:, None] @ noise
        paths = system.propagate(start, shocks, np.arange(len(variables)))[..., 0]
        paths += system.steady[:, None]
        return self._label(paths, "simulated", time=range(1, periods + 1), variable=variables)

    def _label(self, values: Floats, name: str, **axes: Sequence[Any]) -> xr.DataArray:
        coords: dict[Any, Any] = {**self._draws.coords, **{d: list(v) for d, v in axes.items()}}
        for dim in axes.keys() & {"variable", "shock"}:
            coords[f"{dim}_label"] = dim, [self.model.long_names.get(x, x) for x in axes[dim]]
        shape = self._draws.shape + values.shape[1:]
        return xr.DataArray(values.reshape(shape), coords, (*self._draws.dims, *axes), name)


def solve(model: DSGEModel, params: Any) -> Solution:
    """What `DSGEModel.solve` does."""
    if hasattr(params, "data_vars") or hasattr(params, "groups"):
        params = parameters_in(params, model._space.names)
    given = model._space.named(params)
    arrays = {k: v for k, v in given.items() if isinstance(v, xr.DataArray) and v.ndim}
    draws, thetas = _stack(model, given, arrays)
    system = solve_all(model._translation, thetas, UNIT_ROOTS_ALLOWED)
    failed = np.count_nonzero(system.status != Status.OK)
    if failed == len(thetas):
        point = "the first draw (and no other solves)" if arrays else model._space.describe(given)
        raise model._why_unsolved(thetas[0], point)
    if failed:
        message = f"{failed} of {len(thetas)} draws have no unique stable solution and give NaN."
        warnings.warn(message, DSGEWarning, stacklevel=3)
    return Solution(model, system, draws)


def _stack(
    model: DSGEModel, given: Mapping[str, Any], arrays: Mapping[str, xr.DataArray]
) -> tuple[xr.DataArray, Floats]:
    """An array with the draws' dimensions, and one parameter vector for each of its entries."""
    numbers = {name: value for name, value in given.items() if name not in arrays}
    theta = model._space.vector(numbers, also_given=arrays)
    if not arrays:
        return xr.DataArray(0.0), theta[None]
    columns = xr.broadcast(*xr.align(*arrays.values(), join="exact"))
    if not columns[0].size:
        raise ArgumentError("There are no draws to solve the model at.")
    thetas = np.tile(theta, (columns[0].size, 1))
    for name, column in zip(arrays, columns, strict=True):
        thetas[:, model._space.position[name]] = column.values.ravel()
    return columns[0], thetas
