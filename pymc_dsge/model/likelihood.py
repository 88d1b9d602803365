"""A model's likelihood as a function of its parameter vector and a data matrix."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import linalg

from pymc_dsge.data import observation_matrix
from pymc_dsge.errors import ArgumentError, DataError, DSGEError, ModFileError
from pymc_dsge.kernels import calls
from pymc_dsge.kernels.program import Floats, Program
from pymc_dsge.kernels.solver import STATIONARY
from pymc_dsge.kernels.status import Status
from pymc_dsge.model.arguments import whole_number
from pymc_dsge.model.failures import why_singular
from pymc_dsge.model.state_space import lower_factor, solve_all

if TYPE_CHECKING:
    from pymc_dsge.model.model import DSGEModel

NO_GRADIENT = np.empty(0)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Two are equal if they compute the same function."""

    model: DSGEModel
    presample: int

    @property
    def program(self) -> Program:
        return self.model._translation.program

    @cached_property
    def key(self) -> str:
        return f"{hashlib.sha256(self.program.tobytes()).hexdigest()}_{self.presample}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Likelihood) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.model.name

    def evaluate(
        self, theta: Floats, y: Floats, weights: Floats = NO_GRADIENT
    ) -> tuple[Floats, Floats, int, int]:
        """The terms by period, the gradient, the status and the number of periods filtered."""
        calls.link_likelihood()
        return calls.evaluate(self.program, theta, y, self.presample, weights)

    def evaluate_many(self, thetas: Floats, y: Floats, threads: int | None = None) -> Floats:
        """The log likelihood at each row of `thetas`."""
        thetas = np.ascontiguousarray(thetas, dtype=float)
        return calls.evaluate_many(self.program, thetas, y, self.presample, threads)

    def is_singular(self, theta: Floats, y: Floats) -> bool:
        return self.evaluate(theta, y)[2] == Status.SINGULAR_FORECAST

    def why_zero(self, theta: Floats, y: Floats, point: str) -> DSGEError:
        """The error for a vector at which the likelihood is zero. `point` says which it is."""
        _, _, status, done = self.evaluate(theta, y)
        model = self.model
        if status == Status.SINGULAR_FORECAST:
            seen = ~np.isnan(y[: done + 1])
            return why_singular(model._description, model._translation, theta, seen, point)
        return model._why_unsolved(theta, point)

    def draw(self, theta: Floats, periods: int, rng: np.random.Generator) -> Floats:
        """Simulated observables, (periods, p), from a stationary start. NaN if there is none."""
        system = solve_all(self.model._translation, np.array(theta, float, ndmin=2), STATIONARY)
        p, k, e = system.sizes
        if system.status[0] != Status.OK:
            return np.full((periods, p), np.nan)
        start = np.zeros((1, k, 1))
        if k:
            T, R = system.P[0, system.states], system.R[0, system.states]
            variances, axes = np.linalg.eigh(
                linalg.solve_discrete_lyapunov(T, R @ system.Q[0] @ R.T)
            )
            start[0, :, 0] = axes @ (np.sqrt(variances.clip(0)) * rng.standard_normal(k))
        shocks = lower_factor(system.Q) @ rng.standard_normal((1, periods, e, 1))
        errors = rng.standard_normal((periods, p)) @ lower_factor(system.H[0]).T
        mean = system.observed_mean(np.arange(periods) + 1)[0]
        return mean + system.propagate(start, shocks, system.observed)[0, :, :, 0] + errors


def check_observables(model: DSGEModel) -> None:
    if not model.observables:
        raise ModFileError(
            "the model has no observables. List the variables in your data after 'varobs'.",
            model._description.file,
        )


def prepare(
    model: DSGEModel, data: Any, presample: int | None, init: str | None
) -> tuple[Likelihood, Floats]:
    """Check the arguments that define a likelihood, and return it with the data as a matrix."""
    check_observables(model)
    if data is None:
        raise DataError(
            f"No data were given for {model.name}. Pass a table with the columns "
            f"{', '.join(model.observables)}."
        )
    if init not in (None, "stationary"):
        raise ArgumentError(f"init must be 'stationary', not {init!r}.")
    y = np.require(observation_matrix(data, model.observables), float, ["C", "W"])
    presample = 0 if presample is None else whole_number(presample, "presample", least=0)
    if presample >= len(y):
        raise DataError(
            f"A presample of {presample} leaves none of the {len(y)} rows of data. Shorten it."
        )
    return Likelihood(model, presample), y
