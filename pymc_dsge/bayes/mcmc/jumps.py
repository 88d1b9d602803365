"""Moves between the regions of a density, which a local sampler makes seldom or never."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from pymc_dsge.bayes.density.base import Density
from pymc_dsge.bayes.mcmc.regions import Region
from pymc_dsge.bayes.mode.local import LocalMode
from pymc_dsge.common.arrays import Floats

ATTEMPTS = 6
# Of the t distributions that share points out among the regions. A posterior's tails are not a
# normal's.
_FREEDOM = 10


class Assignment(NamedTuple):
    """Of some points to regions."""

    regions: NDArray[np.intp]
    log_densities: Floats  # of each point, by its region's approximation


class Jumped(NamedTuple):
    z: Floats
    log_density: float
    accepted: int


def starting_point(
    modes: Sequence[LocalMode], density: Density, rng: np.random.Generator
) -> Floats:
    """A point near one of the modes, which is chosen by its mass."""
    mode = modes[rng.choice(len(modes), p=softmax([mode.log_mass for mode in modes]))]
    return mode.scatter(density, rng)


class Jumps:
    """Metropolis-Hastings moves to the same place relative to another region.

    They follow Pompe, Holmes and Łatuszyński (2020). Each region's share of the draws comes out as
    it is in the density, whatever its `log_mass` says.
    """

    def __init__(self, regions: Sequence[Region]) -> None:
        self._centres = np.array([region.centre for region in regions])
        log_masses = np.array([region.log_mass for region in regions])
        # Of all square roots, those nearest the heaviest region's: a jump then leaves alone the
        # directions in which two agree, however far from normal the density is along them.
        roots = np.linalg.cholesky(np.array([region.covariance for region in regions]))
        first = roots[log_masses.argmax()]
        self._roots = np.array([first @ _polar(np.linalg.solve(first, root)) for root in roots])
        self._whiteners = np.linalg.inv(self._roots)
        self._log_volumes = np.linalg.slogdet(self._roots)[1]
        self._log_densities_at_centre = log_masses - self._log_volumes
        # The probability of proposing each other region grows with the square root of its mass.
        weights = np.exp((log_masses - log_masses.max()).clip(-12) / 2) * (1 - np.eye(len(roots)))
        self._transitions = (
            weights / weights.sum(axis=1, keepdims=True) if len(roots) > 1 else weights
        )

    def nearest(self, Z: Floats) -> Assignment:
        """Assign each row to the region that gives it the highest density."""
        offsets = (Z - self._centres[:, None]) @ self._whiteners.mT
        densities = self._log_densities(offsets.swapaxes(0, 1))
        return Assignment(densities.argmax(axis=1), densities.max(axis=1))

    def offsets(self, Z: Floats) -> Floats:
        """Each row less its region's centre. A sampler learns its local scales from these."""
        return Z - self._centres[self.nearest(Z).regions]

    def move(
        self, density: Density, z: Floats, value: float, attempts: int, rng: np.random.Generator
    ) -> Jumped:
        """Try so many jumps from z, whose log density is `value`."""
        if len(self._centres) == 1:
            return Jumped(z, value, 0)
        (offsets, shares), accepted = self._shares(z), 0
        for _ in range(attempts):
            here = _choose(np.exp(shares), rng)
            there = _choose(self._transitions[here], rng)
            proposal = self._centres[there] + self._roots[there] @ offsets[here]
            new_value, (new_offsets, new_shares) = density.value(proposal), self._shares(proposal)
            log_ratio = new_value - value + new_shares[there] - shares[here]
            log_ratio += self._log_volumes[there] - self._log_volumes[here]
            log_ratio += math.log(self._transitions[there, here] / self._transitions[here, there])
            if log_ratio > -rng.standard_exponential():
                z, value, offsets, shares = proposal, new_value, new_offsets, new_shares
                accepted += 1
        return Jumped(z, value, accepted)

    def _shares(self, z: Floats) -> tuple[Floats, Floats]:
        """z in each region's own units, and the log probability that it belongs to each."""
        offsets = np.einsum("kij,kj->ki", self._whiteners, z - self._centres)
        densities = self._log_densities(offsets)
        return offsets, densities - np.logaddexp.reduce(densities)

    def _log_densities(self, offsets: Floats) -> Floats:
        """By each region's t distribution, from offsets in its own units, (..., region, d)."""
        squares, d = np.square(offsets).sum(axis=-1), offsets.shape[-1]
        return self._log_densities_at_centre - (_FREEDOM + d) / 2 * np.log1p(squares / _FREEDOM)


def _polar(root: Floats) -> Floats:
    """The symmetric square root of root root'."""
    axes, lengths, _ = np.linalg.svd(root)
    return (axes * lengths) @ axes.T


def _choose(probabilities: Floats, rng: np.random.Generator) -> int:
    sums = probabilities.cumsum()
    return min(int(sums.searchsorted(rng.random() * sums[-1], "right")), len(sums) - 1)
