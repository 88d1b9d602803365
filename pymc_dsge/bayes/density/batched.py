"""A PyMC model's log prior and log likelihood at many points at once.

SMC and the marginal likelihood work on a matrix Z whose rows hold every free variable in PyMC's
transformed coordinates. A discrete variable is a real number that is rounded, so that its density
is a staircase with the same total mass.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.initial_point import make_initial_point_expression
from pytensor.graph.replace import vectorize_graph

from pymc_dsge.bayes.density.base import (
    Density,
    Observation,
    dsge_variables,
    observations_in,
    why_zero,
)
from pymc_dsge.bayes.density.compiled_graph import Graph
from pymc_dsge.bayes.density.graph import GraphDensity
from pymc_dsge.bayes.density.plain import PlainDensity, is_plain
from pymc_dsge.bayes.density.prior_stages import GraphStage, PlainStage
from pymc_dsge.bayes.ops.prior_variables import log_cut
from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.threads import in_chunks
from pymc_dsge.errors import ArgumentError, DSGEError
from pymc_dsge.kernels.calls import link_likelihood
from pymc_dsge.kernels.sampling.batch import log_likelihoods
from pymc_dsge.kernels.status import Status
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL
from pymc_dsge.likelihood.kalman import evaluate_total, runs_in_kernels


class Differentiated(NamedTuple):
    """The log prior and the log likelihood at each row of Z, and their gradients by z."""

    prior: Floats
    likelihood: Floats
    prior_gradient: Floats
    likelihood_gradient: Floats


@dataclass(frozen=True, eq=False)
class Evaluator:
    """The posterior at the rows of Z. It is small and picklable, to be sent to workers.

    prior_stage : computes all that comes before the DSGE likelihoods.
    """

    prior_stage: PlainStage | GraphStage
    observations: list[Observation]

    def __call__(self, Z: Floats, threads: int | None = 1) -> tuple[Floats, Floats]:
        """The log prior and the log likelihood of each row; the second is -inf if either is."""
        log_prior, log_likelihood, thetas = self.prior_stage(np.ascontiguousarray(Z))
        for vectors, (likelihood, y) in zip(thetas, self.observations, strict=True):
            finite = np.isfinite(log_prior) & np.isfinite(log_likelihood)
            log_likelihood[finite] += likelihood.evaluate_many(vectors[finite], y, threads)
        finite = np.isfinite(log_prior) & np.isfinite(log_likelihood)
        return np.where(finite, log_prior, 0.0), np.where(finite, log_likelihood, -np.inf)

    def with_gradients(self, Z: Floats, threads: int | None = 1) -> Differentiated:
        """The same, if the posterior `has_gradients`. They are zero where they do not exist."""
        Z, by_thetas = np.ascontiguousarray(Z), []
        log_prior, log_likelihood, thetas = self.prior_stage(Z)
        for vectors, observation in zip(thetas, self.observations, strict=True):
            finite = np.isfinite(log_prior) & np.isfinite(log_likelihood)
            by_theta = np.zeros(vectors.shape)
            values, by_theta[finite] = _differentiate(observation, vectors[finite], threads)
            log_likelihood[finite] += values
            by_thetas.append(by_theta)
        finite = np.isfinite(log_prior) & np.isfinite(log_likelihood)
        with np.errstate(all="ignore"):
            gradients = self.prior_stage.gradients(Z, by_thetas)
            exist = finite & np.isfinite(np.add(*gradients).sum(axis=1))
        return Differentiated(
            np.where(finite, log_prior, 0.0),
            np.where(finite, log_likelihood, -np.inf),
            *(np.where(exist[:, None], gradient, 0.0) for gradient in gradients),
        )

    def failures(self, Z: Floats) -> list[Status]:
        """For each row that the prior allows but a DSGE likelihood does not, the reason."""
        terms = self.prior_stage(np.ascontiguousarray(Z))
        reasons = np.zeros(len(Z), int)
        for vectors, (likelihood, y) in zip(terms.thetas, self.observations, strict=True):
            for row in np.flatnonzero(np.isfinite(terms.log_prior) & (reasons == 0)):
                reasons[row] = evaluate_total(likelihood, vectors[row], y).status
        return list(map(Status, reasons[reasons > 0]))


def _differentiate(
    observation: Observation, thetas: Floats, threads: int | None
) -> tuple[Floats, Floats]:
    """The log likelihood at each row of `thetas`, and its gradient."""
    likelihood, y = observation
    values, gradients = np.empty(len(thetas)), np.empty(thetas.shape)
    if runs_in_kernels(likelihood):
        program, settings = likelihood.program, likelihood.settings

        def fill(rows: slice) -> None:
            log_likelihoods(program, thetas[rows], y, settings, values[rows], gradients[rows])

        link_likelihood(likelihood.init)
        in_chunks(fill, len(thetas), threads)
    else:
        for row, theta in enumerate(thetas):
            evaluation = evaluate_total(likelihood, theta, y, GRADIENT_OF_TOTAL)
            values[row], gradients[row] = evaluation.terms.item(), evaluation.gradient
    return values, gradients


class Posterior:
    """A PyMC model as the samplers take it.

    plain : its density, if it has only the file's priors and so needs no compiled graph.
    log_cut : what turns its log density into Dynare's. See `prior_variables.log_cut`.
    """

    def __init__(self, context: pm.Model) -> None:
        if not context.free_RVs:
            raise ArgumentError(
                "The PyMC model has no free variable. Add priors, for example with "
                "pymc_dsge.priors(model)."
            )
        self.context, self.variables = context, context.value_vars
        self.log_cut = sum(map(log_cut, context.free_RVs))
        self.plain = PlainDensity(context, self.variables, True) if is_plain(context) else None
        point = self.density().point
        self.shapes = [np.shape(point[v.name]) for v in self.variables]
        sizes = [int(np.prod(shape)) for shape in self.shapes]
        self.dimension = sum(sizes)
        self._discrete = np.repeat(
            [v in context.discrete_value_vars for v in self.variables], sizes
        )

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self.context)

    def density(self, jacobian: bool = True) -> Density:
        """The same model at one point at a time. It shares what has been compiled."""
        if self.plain:
            return self.plain if jacobian else PlainDensity(self.context, self.variables, False)
        return GraphDensity(self.context, self.variables, jacobian, self._graph)

    @cached_property
    def evaluate(self) -> Evaluator:
        stage = PlainStage(self.plain.prior_stage) if self.plain else GraphStage(self._graph)
        return Evaluator(stage, observations_in(self.context))

    def has_gradients(self) -> bool:
        """Whether the prior's and the likelihood's can be had apart. It compiles what they need."""
        context = self.context
        if self.plain:
            return True
        others = len(context.observed_RVs) - len(dsge_variables(context)) + len(context.potentials)
        return not others and not context.discrete_value_vars and self._graph.has_gradient

    def to_draws(self, Z: Floats) -> dict[str, Any]:
        """Each free variable's draws in its own units, with the leading dimensions of Z."""
        X = self.evaluate.prior_stage.own_values(np.ascontiguousarray(Z).reshape(-1, Z.shape[-1]))
        shapes = self.shapes if self.plain else self._graph.shapes
        pieces = np.split(X, np.cumsum([math.prod(shape) for shape in shapes])[:-1], axis=1)
        free = (self.context.values_to_rvs[v] for v in self.variables)
        return {
            rv.name: x.reshape(*Z.shape[:-1], *shape).astype(rv.dtype)
            for rv, x, shape in zip(free, pieces, shapes, strict=True)
        }

    def _join(self, values: list[Any], rng: np.random.Generator) -> Floats:
        """Z from each variable's draws. A discrete value is spread over its step."""
        Z = np.hstack([np.reshape(x, (len(x), -1)) for x in values]).astype(float)
        return Z + self._discrete * rng.uniform(-0.5, 0.5, Z.shape)

    def draw_prior(self, count: int, rng: np.random.Generator) -> Floats:
        """Exact draws, whatever `initval` says. Raises NotImplementedError for a flat prior."""
        if self.plain:
            return self.plain.prior_draws(count, rng)
        function, generators = self._prior_sampler
        pm.pytensorf.reseed_rngs(generators, int(rng.integers(2**62)))
        with np.errstate(all="ignore"):
            return self._join(list(zip(*(function() for _ in range(count)), strict=True)), rng)

    @cached_property
    def _prior_sampler(self) -> tuple[Any, list[Any]]:
        context = self.context
        draws = make_initial_point_expression(
            free_rvs=context.free_RVs,
            rvs_to_transforms=context.rvs_to_transforms,
            initval_strategies={},
            default_strategy="prior",
            return_transformed=True,
        )
        # Interpreting is quicker than compiling, except for thousands of draws of many variables.
        mode = "NUMBA" if len(draws) > 10 else "FAST_COMPILE"
        draws = pm.pytensorf.replace_rng_nodes(draws)
        return pm.compile([], draws, mode=mode), pm.pytensorf.find_rng_nodes(draws)

    def from_draws(self, draws: Mapping[str, Any], rng: np.random.Generator) -> Floats:
        """Z from each free variable's draws in its own units, with one leading dimension."""
        context = self.context
        free = [context.values_to_rvs[v] for v in self.variables]
        if self.plain:
            return self.plain.to_z(np.column_stack([draws[rv.name] for rv in free]))
        transforms = [context.rvs_to_transforms[rv] for rv in free]
        forward = [
            transform.forward(rv, *rv.owner.inputs) if transform else rv.copy()
            for rv, transform in zip(free, transforms, strict=True)
        ]
        inputs = [pt.tensor(dtype=rv.dtype, shape=(None, *rv.type.shape)) for rv in free]
        outputs = vectorize_graph(forward, dict(zip(free, inputs, strict=True)))
        function = pytensor.function(inputs, outputs, mode="FAST_COMPILE")
        return self._join(function(*(draws[rv.name].astype(rv.dtype) for rv in free)), rng)

    def why_zero(self, z: Floats, point: str) -> DSGEError:
        thetas = [theta for (theta,) in self.evaluate.prior_stage(z[None]).thetas]
        return why_zero(self.evaluate.observations, thetas, point)
