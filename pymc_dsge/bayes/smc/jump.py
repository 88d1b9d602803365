"""A move that crosses between separated modes, as a trajectory does not."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pymc_dsge.bayes.density.batched import Evaluator
from pymc_dsge.bayes.smc.particles import Particles, covariance_of
from pymc_dsge.common.arrays import Floats

_BINS = 16


@dataclass(frozen=True, eq=False)
class Jump:
    """A Metropolis-Hastings step that draws one coordinate afresh, from the particles' histogram.

    direction : how the other coordinates follow it, by their regression on it.
    edges : of the histogram's bins, which are equally likely.
    """

    beta: float
    coordinate: int
    direction: Floats
    edges: Floats

    @classmethod
    def fit(
        cls, particles: Particles, weights: Floats, beta: float, coordinate: int
    ) -> Jump | None:
        """None if the particles are all alike."""
        values = particles.Z[:, coordinate]
        order = values.argsort()
        levels = np.linspace(0, 1, _BINS + 1)
        edges = np.unique(np.interp(levels, np.cumsum(weights[order]), values[order]))
        if len(edges) < 2:
            return None
        covariances = covariance_of(particles.Z, weights)[coordinate]
        return cls(beta, coordinate, covariances / covariances[coordinate], edges)

    def move(
        self, particles: Particles, evaluate: Evaluator, rng: np.random.Generator
    ) -> Particles:
        old, widths = particles.Z[:, self.coordinate], np.diff(self.edges)
        bins = rng.integers(len(widths), size=len(old))
        new = self.edges[bins] + widths[bins] * rng.random(len(old))
        Z = particles.Z + np.outer(new - old, self.direction)
        proposed = Particles(Z, *evaluate.with_gradients(Z))
        # No jump leads back to a point beyond the histogram, so none may leave it.
        old_widths = np.r_[np.inf, widths, np.inf][np.searchsorted(self.edges, old)]
        log_ratio = np.log(widths[bins]) - np.log(old_widths)
        log_ratio += proposed.log_density(self.beta) - particles.log_density(self.beta)
        return particles.replaced(log_ratio > -rng.standard_exponential(len(old)), proposed)
