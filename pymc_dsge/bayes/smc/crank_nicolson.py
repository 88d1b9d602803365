"""A move without gradients: Metropolis-Hastings steps on random blocks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pymc_dsge.bayes.density.batched import Evaluator
from pymc_dsge.bayes.smc.particles import Particles, Rules, Sweep, covariance_of, without_gradients
from pymc_dsge.common.arrays import Floats

BLOCK_SIZE = 9
_DEGREES_OF_FREEDOM = 12
_ACCEPTANCE = 0.3
_FEWEST_STEPS = 4


@dataclass(frozen=True, eq=False)
class CrankNicolson:
    """Autoregressive proposals about a Student t (Cotter, Roberts, Stuart and White 2013).

    The blocks are of the coordinates u in which the particles are uncorrelated, z = mean + root u;
    blocks of the parameters themselves mix three times more slowly. At `scale` 1 a block is drawn
    afresh, and as it falls the proposals become a random walk.
    """

    # At equal cost, many small rises in beta give a better evidence than few with more sweeps.
    RULES: ClassVar[Rules] = Rules(
        threshold=0.85,
        walk=1,
        first_scale=0.7,
        first_sweeps=4,
        most_sweeps=12,
        most_correlation=0.6,
        last_sweeps=2,
    )

    beta: float
    scale: float
    mean: Floats
    root: Floats

    @classmethod
    def fit(cls, particles: Particles, weights: Floats, beta: float, scale: float) -> CrankNicolson:
        root = np.linalg.cholesky(covariance_of(particles.Z, weights))
        return cls(beta, scale, weights @ particles.Z, root)

    @staticmethod
    def next_scale(scale: float, accepted: float, failed: float) -> float:
        """Given the shares of the proposals that were accepted, and that had no density."""
        return min(1.0, scale * math.exp(1.5 * (accepted - _ACCEPTANCE)))

    @staticmethod
    def fewest_sweeps(dimension: int) -> int:
        return math.ceil(_FEWEST_STEPS / _count_blocks(dimension))

    def sweep(self, particles: Particles, evaluate: Evaluator, rng: np.random.Generator) -> Sweep:
        """One step for each block."""
        U = np.linalg.solve(self.root, (particles.Z - self.mean).T).T
        (count, d), accepted, failed = U.shape, 0, []
        blocks = np.array_split(rng.permutation(d), _count_blocks(d))
        for block in blocks:
            new_U, log_ratio = self._propose(U, block, rng)
            Z = self.mean + new_U @ self.root.T
            new = without_gradients(Z, *evaluate(Z))
            log_ratio += new.log_density(self.beta) - particles.log_density(self.beta)
            moved = log_ratio > -rng.standard_exponential(count)
            U[moved], particles = new_U[moved], particles.replaced(moved, new)
            accepted += int(moved.sum())
            failed.append(Z[new.likelihood == -np.inf])
        return Sweep(particles, count * len(blocks), accepted, np.vstack(failed))

    def _propose(self, U: Floats, block: Any, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Proposals that leave the t invariant, and the log ratio of its density, old to new."""
        freedom = _DEGREES_OF_FREEDOM + U.shape[1]
        distance = _DEGREES_OF_FREEDOM + np.sum(U**2, axis=1)
        # A t is a normal with a random variance, which is drawn here given the particle.
        spread = np.sqrt(distance / rng.chisquare(freedom, len(U)))[:, None]
        noise = spread * rng.standard_normal((len(U), len(block)))
        new = U.copy()
        new[:, block] = math.sqrt(1 - self.scale**2) * U[:, block] + self.scale * noise
        new_distance = _DEGREES_OF_FREEDOM + np.sum(new**2, axis=1)
        return new, 0.5 * freedom * np.log(new_distance / distance)


def _count_blocks(dimension: int) -> int:
    return math.ceil(dimension / BLOCK_SIZE)
