"""The ratio of two neighbouring stages' integrals, by bridge sampling between their particles.

The bridge is that of Meng and Wong (1996). It is the more precise the more the two densities
overlap, so one is first shifted and stretched onto the other (Meng and Schilling 2002).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, softmax

from pymc_dsge.bayes.density.batched import Evaluator
from pymc_dsge.bayes.smc.particles import Particles, without_gradients
from pymc_dsge.common.arrays import Floats

_RIDGE = 1e-3


class LogRatios(NamedTuple):
    """The later density over the earlier, at as many particles of the one stage as of the other."""

    earlier: Floats
    later: Floats


class Bridge(NamedTuple):
    """The log of the ratio, and what each particle adds to its error, to first order."""

    log_ratio: float
    earlier_errors: Floats
    later_errors: Floats

    @property
    def variance(self) -> float:
        """If the particles were independent."""
        return float(np.sum(self.earlier_errors**2) + np.sum(self.later_errors**2))


@dataclass(frozen=True, eq=False)
class Warp:
    """Takes z at `earlier_beta` to end + (z - start) exp(log_stretch) at `later_beta`."""

    earlier_beta: float
    later_beta: float
    start: Floats
    end: Floats
    log_stretch: Floats

    @classmethod
    def fit(cls, particles: Particles, earlier_beta: float, later_beta: float) -> Warp:
        """The map under which the log ratio of the two densities varies least.

        Moving z by a + b (z - centre) adds that times the gradient to the log ratio. So a and b
        come from a regression, on the earlier particles reweighted to halfway between the stages.
        """
        log_ratios = (later_beta - earlier_beta) * particles.likelihood
        weights = softmax(log_ratios / 2)
        centre, gradients = (
            weights @ particles.Z,
            particles.gradient((earlier_beta + later_beta) / 2),
        )
        X = np.column_stack([gradients, gradients * (particles.Z - centre), -log_ratios])
        X = (X - weights @ X) * np.sqrt(weights)[:, None]
        products = X.T @ X
        normal = products[:-1, :-1] + np.diag(_RIDGE * np.diag(products)[:-1] + 1e-200)
        shift, log_stretch = np.split(np.linalg.solve(normal, products[:-1, -1]), 2)
        return cls(earlier_beta, later_beta, centre - shift / 2, centre + shift / 2, log_stretch)

    def log_ratios(self, earlier: Particles, later: Particles, evaluate: Evaluator) -> LogRatios:
        """They are infinite where the map leads to a point without a density."""
        with np.errstate(all="ignore"):
            stretch, log_jacobian = np.exp(self.log_stretch), self.log_stretch.sum()
            forth = self.end + (earlier.Z - self.start) * stretch
            back = self.start + (later.Z - self.end) / stretch
            images, origins = (without_gradients(Z, *evaluate(Z)) for Z in (forth, back))
        return LogRatios(
            *(
                end.log_density(self.later_beta)
                + log_jacobian
                - start.log_density(self.earlier_beta)
                for start, end in ((earlier, images), (origins, later))
            )
        )


def bridge(log_ratios: LogRatios) -> Bridge | None:
    """None if the two densities hardly overlap."""
    earlier, later = log_ratios
    finite = [x[np.isfinite(x)] for x in log_ratios]
    if not all(map(len, finite)):
        return None

    def imbalance(value: float) -> float:
        return expit(earlier - value).sum() - expit(value - later).sum()

    # At either end, one finite term is at least a half and the other side's sum is less.
    margin = math.log(2 * len(earlier)) + 1
    ends = min(map(np.min, finite)) - margin, max(map(np.max, finite)) + margin
    value = brentq(imbalance, *ends, xtol=1e-10, maxiter=2000)
    up, down = expit(earlier - value), expit(value - later)
    slope = up @ (1 - up) + down @ (1 - down)
    if slope < 1:
        return None
    return Bridge(value, (up - up.mean()) / slope, (down.mean() - down) / slope)
