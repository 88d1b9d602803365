"""Points with their log densities, and what every kind of move returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pymc_dsge.common.arrays import Floats


class Particles(NamedTuple):
    """Points, with the log prior and log likelihood of each. Checkpoints store these names.

    The gradients are like Z, or have no columns in a run that does not use them.
    """

    Z: Floats
    prior: Floats
    likelihood: Floats
    prior_gradient: Floats
    likelihood_gradient: Floats

    @property
    def has_gradients(self) -> bool:
        return self.prior_gradient.shape[1] > 0

    def take(self, rows: Any) -> Particles:
        return Particles(*(array[rows] for array in self))

    def replaced(self, where: Any, others: Particles) -> Particles:
        pairs = zip(others, self, strict=True)
        return Particles(*(np.where(where, new.T, old.T).T for new, old in pairs))

    def log_density(self, beta: float) -> Floats:
        """Of prior x likelihood^beta, which is zero without a likelihood even if beta is."""
        solves = self.likelihood > -np.inf
        return np.where(solves, self.prior + beta * np.where(solves, self.likelihood, 0), -np.inf)

    def gradient(self, beta: float) -> Floats:
        return self.prior_gradient + beta * self.likelihood_gradient


class Sweep(NamedTuple):
    """The outcome of a move."""

    particles: Particles
    proposals: int
    accepted: int
    failed: Floats  # the proposals that had no density, in rows


class Rules(NamedTuple):
    """The settings that suit one kind of move.

    threshold : the least share of the effective sample size that a rise in beta keeps.
    walk : how many particles one resampled particle gives, as successive states of its chain.
    most_correlation : sweeps are added until a walk's ends have no higher rank correlation.
    last_sweeps : the factor on the sweeps of the last stage, whose draws are returned.
    """

    threshold: float
    walk: int
    first_scale: float
    first_sweeps: int
    most_sweeps: int
    most_correlation: float
    last_sweeps: int


def without_gradients(Z: Floats, prior: Floats, likelihood: Floats) -> Particles:
    return Particles(Z, prior, likelihood, *np.empty((2, len(Z), 0)))


def join(groups: Sequence[Particles]) -> Particles:
    return Particles(*map(np.concatenate, zip(*groups, strict=True)))


def covariance_of(X: Floats, weights: Floats) -> Floats:
    """Of the rows, under weights that sum to 1. It is regular even if they are few."""
    deviations = X - weights @ X
    covariance = (deviations.T * weights) @ deviations
    return covariance + np.diag(np.diag(covariance) * (weights @ weights) + 1e-200)
