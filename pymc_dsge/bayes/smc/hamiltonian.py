"""A move with gradients: a short trajectory of Hamiltonian Monte Carlo."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pymc_dsge.bayes.density.batched import Evaluator
from pymc_dsge.bayes.smc.particles import Particles, Rules, Sweep, covariance_of
from pymc_dsge.common.arrays import Floats

# A trajectory's length. After pi / 2, a normal density has forgotten where it began.
_LENGTH = 1.3
_FEWEST_STEPS, _MOST_STEPS = 2, 8
_JITTER = (0.7, 1.3)
# Among the trajectories that end where the model has a solution, and at least among all.
_ACCEPTANCE, _LEAST_ACCEPTANCE = 0.7, 0.35
# The metric's variance in any direction, at most: times the particles', and over the curvature.
_WIDEST, _STIFFEST = 1.5, 2.0


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """Trajectories in the coordinates u, where z = root u, with steps of about `scale`.

    A step of size h drifts for sin(h) between two kicks of tan(h / 2), where the leapfrog has h and
    h / 2. It is as reversible, and follows a standard normal density without any error.
    """

    RULES: ClassVar[Rules] = Rules(
        threshold=0.4,
        walk=4,
        first_scale=0.55,
        first_sweeps=1,
        most_sweeps=3,
        most_correlation=0.5,
        last_sweeps=4,
    )

    beta: float
    scale: float
    root: Floats

    @classmethod
    def fit(cls, particles: Particles, weights: Floats, beta: float, scale: float) -> Hamiltonian:
        """The geometric mean of the particles' covariance and the inverse of their gradients'.

        For a normal density it is the true covariance, however few the particles. The first is too
        wide across separated modes, and the second towards a hard edge, so each limits the mean.
        """
        root = np.linalg.cholesky(covariance_of(particles.Z, weights))
        curvatures, axes = np.linalg.eigh(covariance_of(particles.gradient(beta) @ root, weights))
        curvatures = np.maximum(curvatures, _WIDEST**-2)
        variances = np.minimum(curvatures**-0.5, _STIFFEST / curvatures)
        return cls(beta, scale, root @ axes * np.sqrt(variances))

    @staticmethod
    def next_scale(scale: float, accepted: float, failed: float) -> float:
        """Given the shares of the proposals that were accepted, and that had no density.

        Smaller steps do not keep a trajectory of the same length from crossing an edge.
        """
        surplus = min(accepted - _ACCEPTANCE * (1 - failed), accepted - _LEAST_ACCEPTANCE)
        return min(math.pi / 2 / _FEWEST_STEPS, scale * math.exp(1.5 * surplus))

    @staticmethod
    def fewest_sweeps(dimension: int) -> int:
        return 1

    def sweep(self, particles: Particles, evaluate: Evaluator, rng: np.random.Generator) -> Sweep:
        """One trajectory. It coasts where there is no density: only its end must have one."""
        count = len(particles.Z)
        sizes = self.scale * rng.uniform(*_JITTER, (count, 1))
        drift, kick = np.sin(sizes), np.tan(sizes / 2)
        end, momenta = particles, rng.standard_normal(particles.Z.shape)
        energy = self._energy(particles, momenta)
        with np.errstate(all="ignore"):  # a trajectory that diverges is refused
            for _ in range(min(max(round(_LENGTH / self.scale), _FEWEST_STEPS), _MOST_STEPS)):
                momenta += kick * end.gradient(self.beta) @ self.root
                Z = end.Z + drift * momenta @ self.root.T
                end = Particles(Z, *evaluate.with_gradients(Z))
                momenta += kick * end.gradient(self.beta) @ self.root
            moved = self._energy(end, momenta) - energy < rng.standard_exponential(count)
        failed = end.Z[end.likelihood == -np.inf]
        return Sweep(particles.replaced(moved, end), count, int(moved.sum()), failed)

    def _energy(self, particles: Particles, momenta: Floats) -> Floats:
        return np.sum(momenta**2, axis=1) / 2 - particles.log_density(self.beta)
