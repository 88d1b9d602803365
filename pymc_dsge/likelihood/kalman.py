"""The likelihood by the Kalman filter."""

import hashlib
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TypeGuard

import numpy as np

from pymc_dsge.common.aliases import Data, Params
from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.compiler.condensing import condense
from pymc_dsge.errors import DSGEError
from pymc_dsge.finding import Finding
from pymc_dsge.kernels import calls
from pymc_dsge.kernels.filters.initialisation import Initialisation
from pymc_dsge.kernels.program import Program
from pymc_dsge.kernels.solve.solver import STATIONARY, UNIT_ROOTS_ALLOWED
from pymc_dsge.kernels.status import Status
from pymc_dsge.likelihood.base import NO_GRADIENT, Evaluation, Likelihood
from pymc_dsge.likelihood.disturbances import prepare_smoother, replicate, run_smoother
from pymc_dsge.likelihood.sample import AnyData, read_sample
from pymc_dsge.likelihood.singular import tied_observables
from pymc_dsge.solvers.failures import (
    DIFFUSE_FILTER,
    as_error,
    finding_at,
    warn_of_dropped_residuals,
)
from pymc_dsge.solvers.state_space import StateSpace, solve_all


@dataclass(frozen=True, eq=False)
class KalmanLikelihood:
    """The exact Gaussian `Likelihood` of the first-order solution.

    origin : what the trends' slopes are multiplied by in the first period.
    y : the data, which tell draws under the diffuse initialisation where their unit roots begin.
    """

    model: CompiledModel
    presample: int
    _: KW_ONLY
    init: Initialisation = Initialisation.STATIONARY
    origin: float = 1.0
    y: Floats | None = None

    @property
    def settings(self) -> calls.FilterSettings:
        return self.presample, self.init.value, self.origin

    @cached_property
    def program(self) -> Program:
        return condense(self.model.translation, lags=self.init == Initialisation.STATIONARY)

    @cached_property
    def key(self) -> str:
        program = self.model.translation.program
        return hashlib.sha256(program.tobytes() + repr(self.settings).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.model.name

    def evaluate(self, theta: Floats, y: Floats, weights: Floats = NO_GRADIENT) -> Evaluation:
        return _evaluate(self, theta, y, weights, len(y))

    def evaluate_many(self, thetas: Floats, y: Floats, threads: int | None = None) -> Floats:
        thetas = np.ascontiguousarray(thetas, dtype=float)
        return calls.evaluate_many(self.program, thetas, y, self.settings, threads)

    def is_singular(self, theta: Floats, y: Floats) -> bool:
        return self.evaluate(theta, y).status == Status.SINGULAR_FORECAST

    def why_zero(self, theta: Floats, y: Floats, point: str) -> DSGEError:
        return as_error(self.finding_at(theta, y), self.model.description.file, point)

    def finding_at(self, theta: Floats, y: Floats) -> Finding:
        _, _, status, done = self.evaluate(theta, y)
        if status == Status.SINGULAR_FORECAST:
            seen = ~np.isnan(y[: done + 1])
            return tied_observables(self.model.description, self._solve(theta), self.init, seen)
        return finding_at(self.model, theta, DIFFUSE_FILTER)

    def draw(self, theta: Floats, periods: int, rng: np.random.Generator) -> Floats:
        system = self._solve(theta)
        if system.status[0] != Status.OK:
            return np.full((periods, len(system.observed)), np.nan)
        mean = system.observed_mean(self.origin + np.arange(periods))
        like = None if self.y is None else self.y - mean
        if like is not None and self.init == Initialisation.DIFFUSE:
            prepare_smoother(self.init)

        def noise(*shape: int) -> Floats:
            return rng.standard_normal((1, *shape))

        return (mean + replicate(system, periods, noise, self.init, like))[0]

    def diffuse_terms(self, theta: Floats, y: Floats) -> int:
        """How many of the observations that count have no proper density, at a usable theta."""
        prepare_smoother(self.init)
        (spent,) = run_smoother(self._solve(theta), y[None], self.init).n_diffuse
        return int(spent[self.presample :].sum())

    def _solve(self, theta: Floats) -> StateSpace:
        limit = STATIONARY if self.init == Initialisation.STATIONARY else UNIT_ROOTS_ALLOWED
        return solve_all(self.model.translation, np.array(theta, float, ndmin=2), limit)


def runs_in_kernels(likelihood: Likelihood) -> TypeGuard[KalmanLikelihood]:
    """Whether compiled code may pass over its methods, which a subclass might have changed."""
    return type(likelihood) is KalmanLikelihood


def evaluate_total(
    likelihood: Likelihood, theta: Floats, y: Floats, weights: Floats = NO_GRADIENT
) -> Evaluation:
    """`evaluate` with the total as the only term, which the kernels find faster.

    weights : (1,), to get the gradient of that multiple of the total.
    """
    if runs_in_kernels(likelihood):
        return _evaluate(likelihood, theta, y, weights, 1)
    evaluation = likelihood.evaluate(theta, y, np.repeat(weights, len(y)))
    return evaluation._replace(terms=evaluation.terms.sum(keepdims=True))


def _evaluate(
    likelihood: KalmanLikelihood, theta: Floats, y: Floats, weights: Floats, count: int
) -> Evaluation:
    if len(weights) not in (0, count):
        raise ValueError(f"There are {len(weights)} weights for {count} terms.")
    calls.link_likelihood(likelihood.init)
    terms, gradient = np.zeros(count), np.zeros(len(theta))
    status, done = calls.evaluate_into(
        likelihood.program, theta, y, likelihood.settings, weights, terms, gradient
    )
    return Evaluation(terms, gradient, status, done)


def prepare(
    model: CompiledModel, data: AnyData, presample: int | None, init: str | None
) -> tuple[KalmanLikelihood, Floats]:
    """Check the arguments that define a likelihood, and return it with the data as a matrix.

    Its model is in the state that the file has reached at its `estimation`.
    """
    sample = read_sample(model, data, presample, init)
    likelihood = KalmanLikelihood(
        model.at_estimation, sample.presample, init=sample.init, origin=sample.origin, y=sample.y
    )
    return likelihood, sample.y


def log_likelihood(
    model: CompiledModel,
    params: Params | None,
    data: Data | None,
    presample: int | None,
    init: str | None,
) -> float:
    """What `DSGEModel.loglik` does."""
    space = model.at_estimation.space
    given = space.named(params)
    theta = space.vector(given)
    likelihood, y = prepare(model, data, presample, init)
    evaluation = evaluate_total(likelihood, theta, y)
    if evaluation.status == Status.OK:
        warn_of_dropped_residuals(likelihood.model, theta[None])
    if evaluation.status == Status.SINGULAR_FORECAST:
        # An extreme draw is merely improbable. Too few shocks is a mistake in the model.
        switched_off = any(k.startswith("stderr_") and x == 0 for k, x in given.items())
        if switched_off or likelihood.is_singular(space.vector({}, given), y):
            raise likelihood.why_zero(theta, y, space.describe(given))
    return float(evaluation.terms.sum())
