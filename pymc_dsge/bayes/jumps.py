"""Moves between the peaks of a density, which a local sampler makes seldom or never."""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_softmax, softmax

from pymc_dsge.bayes.density import Density
from pymc_dsge.bayes.peak import Peak, power
from pymc_dsge.kernels.program import Floats

_ATTEMPTS = 6
# Of the t laws that share points out among the peaks. A posterior's tails are not a normal's.
_FREEDOM = 10


class Jumps:
    """Metropolis-Hastings moves to the same place relative to another peak.

    They follow Pompe, Holmes and Łatuszyński (2020). Each peak's share of the draws comes out as it
    is in the density, whatever Laplace's approximation says.
    """

    def __init__(self, peaks: Sequence[Peak]) -> None:
        self.peaks = peaks = sorted(peaks, key=lambda peak: -peak.log_mass)
        self._centres = np.array([peak.z for peak in peaks])
        self._log_masses = np.array([peak.log_mass for peak in peaks])
        self._appeal = softmax(self._log_masses / 2)
        # Of all square roots, those nearest the heaviest peak's: a jump then leaves alone the
        # directions in which two peaks agree, however far from normal the density is along them.
        first = peaks[0].root
        relative = [np.linalg.solve(first, peak.root) for peak in peaks]
        self._roots = np.array([first @ power(x @ x.T, 0.5) for x in relative])
        self._whiteners = np.linalg.inv(self._roots)
        self._log_volumes = np.linalg.slogdet(self._roots)[1]

    def start(self, density: Density, rng: np.random.Generator) -> Floats:
        peak = self.peaks[rng.choice(len(self.peaks), p=softmax(self._log_masses))]
        return peak.scatter(density, rng)

    def offset(self, z: Floats) -> Floats:
        """From the nearest peak: what a sampler should learn its local scales from."""
        return z - self._centres[self._place(z)[1].argmax()]

    def move(self, density: Density, z: Floats, rng: np.random.Generator) -> tuple[Floats, int]:
        """The new point, and the number of jumps that were accepted."""
        if len(self.peaks) == 1:
            return z, 0
        height, (offsets, shares), accepted = density.value(z), self._place(z), 0
        log_volumes, appeal = self._log_volumes, self._appeal
        for _ in range(_ATTEMPTS):
            here = rng.choice(len(shares), p=np.exp(shares))
            elsewhere = appeal * (np.arange(len(appeal)) != here)
            there = rng.choice(len(appeal), p=elsewhere / elsewhere.sum())
            proposal = self._centres[there] + self._roots[there] @ offsets[here]
            value, place = density.value(proposal), self._place(proposal)
            back = appeal[here] / (np.delete(appeal, there).sum())
            forth = appeal[there] / elsewhere.sum()
            gain = value + place[1][there] + log_volumes[there] + np.log(back / forth)
            if gain > height + shares[here] + log_volumes[here] - rng.standard_exponential():
                z, height, (offsets, shares), accepted = proposal, value, place, accepted + 1
        return z, accepted

    def _place(self, z: Floats) -> tuple[Floats, Floats]:
        """z in each peak's own units, and the log probability that it belongs to each."""
        offsets = np.einsum("kij,kj->ki", self._whiteners, z - self._centres)
        fall = (_FREEDOM + len(z)) / 2 * np.log1p(np.square(offsets).sum(axis=1) / _FREEDOM)
        return offsets, log_softmax(self._log_masses - self._log_volumes - fall)
