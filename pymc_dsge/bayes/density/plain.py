"""The log density of a PyMC model that holds only a file's priors and DSGE likelihoods.

It equals the one that PyMC would compile, but runs on the cached kernels. So PyTensor need not
compile each new model.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
from numpy.typing import NDArray
from pytensor.graph.basic import Constant
from pytensor.tensor.basic import MakeVector

from pymc_dsge.bayes.density.base import Density, OwnUnits, Point, dsge_variables
from pymc_dsge.bayes.density.graph import GraphDensity
from pymc_dsge.bayes.ops.prior_variables import declared_prior, is_unaltered_prior, log_cut
from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.prior import Prior, centre_of, flat_around, nears_open_end
from pymc_dsge.compiler.prior_table import kernel_row
from pymc_dsge.errors import ArgumentError
from pymc_dsge.kernels.sampling.density import CompiledPosterior, Filter, Pointer
from pymc_dsge.kernels.sampling.prior import log_prior
from pymc_dsge.likelihood.kalman import runs_in_kernels


def density_of(
    context: pm.Model, variables: Sequence[Any] | None = None, jacobian: bool = True
) -> Density:
    """The density of some of a model's continuous variables, by default all."""
    variables = context.continuous_value_vars if variables is None else variables
    if not variables:
        raise ArgumentError(
            "The PyMC model has no continuous free variable. Add priors, for example with "
            "pymc_dsge.priors(model)."
        )
    if is_plain(context) and len(variables) == len(context.free_RVs):
        return PlainDensity(context, variables, jacobian)
    return GraphDensity(context, variables, jacobian)


def is_plain(context: pm.Model) -> bool:
    """Whether the model has only a file's priors, each handed as it is to DSGE likelihoods."""
    thetas = [rv.owner.inputs[-1] for rv in dsge_variables(context)]
    return (
        not context.potentials
        and len(thetas) == len(context.observed_RVs)
        and all(is_unaltered_prior(context, rv) for rv in context.free_RVs)
        and all(theta.owner and isinstance(theta.owner.op, MakeVector) for theta in thetas)
        and all(
            isinstance(entry, Constant) or entry in context.free_RVs
            for theta in thetas
            for entry in theta.owner.inputs
        )
    )


class ThetaSource(NamedTuple):
    """How one likelihood's parameter vector is made from the free variables."""

    fixed: Floats
    places: NDArray[np.intp]  # the entries that are free
    variables: NDArray[np.intp]  # the variable in each of those


class PriorAtPoint(NamedTuple):
    log_density: float
    gradient: Floats
    x: Floats  # the variables in their own units
    slope: Floats  # the derivative of each x by its z


@dataclass(frozen=True, eq=False)
class PlainPriors:
    """All that comes before the likelihoods, in arrays alone.

    table : a row for each prior, as the kernel takes it. It begins with the two bounds.
    renormalisation : what PyMC's truncated priors add to the log density.
    """

    table: Floats
    renormalisation: float
    sources: list[ThetaSource]

    def thetas(self, x: Floats) -> list[Floats]:
        """Each likelihood's parameter vector, or vectors, from the variables' own values."""
        vectors = []
        for source in self.sources:
            theta = np.empty(x.shape[:-1] + source.fixed.shape)
            theta[:] = source.fixed
            theta.T[source.places] = x.T[source.variables]
            vectors.append(theta)
        return vectors

    def at(self, z: Floats, jacobian: bool = True) -> PriorAtPoint:
        gradient, x, slope = np.empty((3, len(z)))
        total = log_prior(self.table, np.ascontiguousarray(z), jacobian, gradient, x, slope)
        return PriorAtPoint(total + self.renormalisation, gradient, x, slope)


def _theta_source(observed: Any, free: list[Any]) -> ThetaSource:
    entries = observed.owner.inputs[-1].owner.inputs
    fixed = np.array([x.data if isinstance(x, Constant) else 0.0 for x in entries], float)
    places, variables = np.argwhere([[x is rv for rv in free] for x in entries]).T
    return ThetaSource(fixed, places, variables)


def _table(priors: list[Prior]) -> Floats:
    return np.array([kernel_row(prior) for prior in priors])


class PlainDensity(Density):
    def __init__(self, context: pm.Model, variables: Sequence[Any], jacobian: bool) -> None:
        super().__init__(context, variables, jacobian)
        free = [context.values_to_rvs[v] for v in variables]
        self._priors = [prior for rv in free if (prior := declared_prior(rv))]
        sources = [_theta_source(rv, free) for rv in dsge_variables(context)]
        self.prior_stage = PlainPriors(_table(self._priors), -sum(map(log_cut, free)), sources)
        self._centre = self.to_z(np.array([centre_of(prior) for prior in self._priors]))
        self.point = {v.name: np.array(z) for v, z in zip(variables, self._centre, strict=True)}

    def widened(self, x: Floats) -> PlainDensity | None:
        """The same density on wider ranges around x, or None if x does not need them.

        A maximum-likelihood line without a bound is searched over a range of our choice, and x may
        near its end. Only a density without `jacobian` is the same on any range.
        """
        pairs = list(zip(self._priors, x.tolist(), strict=True))
        if not any(nears_open_end(*pair) for pair in pairs):
            return None
        priors = [flat_around(v, p.bounds) if nears_open_end(p, v) else p for p, v in pairs]
        wider = copy.copy(self)
        wider.replace_priors(priors, x)
        return wider

    def replace_priors(self, priors: list[Prior], x: Floats) -> None:
        """Take these priors, and x as the initial point where it lies within them."""
        self._priors = priors
        self.prior_stage = replace(self.prior_stage, table=_table(priors))
        vars(self).pop("_compiled", None)
        z = self.to_z(x)
        self._centre = np.where(np.isfinite(z), z, self._centre)
        self.point = self.unflatten(self._centre)

    def to_z(self, x: Floats) -> Floats:
        lower, upper = self.prior_stage.table[:, :2].T
        with np.errstate(all="ignore"):
            return np.log(x - lower) - np.log(upper - x)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the compiled posterior, whose memory addresses mean nothing in a copy."""
        return {name: value for name, value in vars(self).items() if name != "_compiled"}

    @cached_property
    def _compiled(self) -> CompiledPosterior | None:
        """None with any likelihood but the Kalman filter's, since only that one is a kernel."""
        priors, filters = self.prior_stage, []
        for (likelihood, y), source in zip(self.observations, priors.sources, strict=True):
            if not runs_in_kernels(likelihood):
                return None
            variables = np.full(len(source.fixed), -1, np.int64)
            variables[source.places] = source.variables
            filters.append(
                Filter(likelihood.program, source.fixed, variables, y, likelihood.settings)
            )
        return CompiledPosterior(priors.table, priors.renormalisation, self.jacobian, filters)

    def pointer(self) -> Pointer | None:
        return self._compiled.pointer if self._compiled else None

    def evaluate(self, z: Floats, out: Floats, with_gradient: bool) -> int:
        if self._compiled:
            return self._compiled.evaluate(z, out, with_gradient)
        prior, sources = self.prior_stage.at(z, self.jacobian), self.prior_stage.sources
        likelihoods = self._likelihoods(self.prior_stage.thetas(prior.x), with_gradient)
        out[:-1] = prior.gradient
        for by_theta, source in zip(likelihoods.gradients, sources, strict=False):
            out[:-1] += np.bincount(source.variables, by_theta[source.places], len(z)) * prior.slope
        finite = math.isfinite(prior.log_density + out[:-1].sum())
        out[-1] = prior.log_density + likelihoods.value if finite else math.nan
        return likelihoods.status

    def hold(self, point: Point) -> None:
        """There is no other variable."""

    def in_own_units(self, z: Floats) -> OwnUnits:
        prior = self.prior_stage.at(z)
        return OwnUnits(list(prior.x), float(np.log(prior.slope).sum()))

    def thetas(self, z: Floats) -> list[Floats]:
        return self.prior_stage.thetas(self.prior_stage.at(z).x)

    def from_own_units(self, values: Mapping[str, float]) -> Floats:
        z = self.to_z(np.array([values.get(name, math.nan) for name in self.names]))
        return np.where(np.isfinite(z), z, self._centre)

    def prior_draws(self, count: int, rng: np.random.Generator) -> Floats:
        z = self.to_z(np.column_stack([prior.draw(count, rng) for prior in self._priors]))
        return np.where(np.isfinite(z), z, self._centre)
