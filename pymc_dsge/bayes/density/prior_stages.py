"""All of a posterior but its DSGE likelihoods, at the rows of a matrix Z."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymc_dsge.bayes.density.base import PriorTerms
from pymc_dsge.bayes.density.compiled_graph import Graph
from pymc_dsge.bayes.density.plain import PlainPriors
from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.sampling.batch import log_priors


class Gradients(NamedTuple):
    """By z, each like Z."""

    prior: Floats
    likelihood: Floats


class _PriorsAtPoints(NamedTuple):
    log_densities: Floats
    gradients: Floats
    X: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class PlainStage:
    """For a model that has only the file's priors."""

    priors: PlainPriors

    def __call__(self, Z: Floats) -> PriorTerms:
        points = self._at(Z)
        log_densities = points.log_densities + self.priors.renormalisation
        return PriorTerms(log_densities, np.zeros(len(Z)), self.priors.thetas(points.X))

    def own_values(self, Z: Floats) -> Floats:
        return self._at(Z).X

    def gradients(self, Z: Floats, by_thetas: list[Floats]) -> Gradients:
        """Given each DSGE likelihood's gradients by its parameter vectors."""
        points, by_x = self._at(Z), np.zeros(Z.shape)
        for by_theta, source in zip(by_thetas, self.priors.sources, strict=True):
            np.add.at(by_x.T, source.variables, by_theta.T[source.places])
        return Gradients(points.gradients, by_x * points.slopes)

    def _at(self, Z: Floats) -> _PriorsAtPoints:
        points = _PriorsAtPoints(np.empty(len(Z)), *np.empty((3, *Z.shape)))
        log_priors(self.priors.table, Z, *points)
        return points


@dataclass(frozen=True, eq=False)
class GraphStage:
    """For any other model."""

    graph: Graph

    def __call__(self, Z: Floats) -> PriorTerms:
        points = [self.graph.forward(z) for z in Z]
        return PriorTerms(
            np.array([point.prior for point in points]),
            np.array([point.rest for point in points]),
            [np.array(x) for x in zip(*(point.thetas for point in points), strict=True)],
        )

    def own_values(self, Z: Floats) -> Floats:
        return np.array([self.graph.forward(z).values for z in Z])

    def gradients(self, Z: Floats, by_thetas: list[Floats]) -> Gradients:
        """As for `PlainStage`. Any other likelihood's gradient would be taken for the prior's."""
        zeros = [np.zeros(by_theta.shape[1]) for by_theta in by_thetas]
        prior = np.array([self.graph.backward(z, True, zeros) for z in Z])
        rows = zip(Z, *by_thetas, strict=True)
        both = np.array([self.graph.backward(z, True, by_theta) for z, *by_theta in rows])
        return Gradients(prior, both - prior)
