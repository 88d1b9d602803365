"""Find the highest peak of a density, and its curvature there."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from pymc_dsge.bayes.density import Density
from pymc_dsge.kernels.program import Floats
from pymc_dsge.progress import progress

STARTS = 12
_DRAWS_PER_START = 20
# Two climbs that end this close in log density have reached the same peak.
_SAME_HEIGHT = 0.01
# In the transformed coordinates a prior is a few units wide; a peak much wider than that is flat.
_WIDEST = 30.0


@dataclass(frozen=True, eq=False)
class Peak:
    """`doubtful` are the coordinates in which the Hessian had to be repaired, if any."""

    z: Floats
    height: float
    covariance: Floats
    doubtful: tuple[int, ...]

    def scatter(self, density: Density, rng: np.random.Generator) -> Floats:
        """A chain's start: twice as far from the peak as a typical draw, where that solves."""
        root = np.linalg.cholesky(self.covariance)
        for attempt in range(100):
            z = self.z + 2 * 0.9**attempt * root @ rng.standard_normal(len(self.z))
            if density.value(z) > self.height - 10 * len(z) - 10:
                return z
        return self.z.copy()


def find_peak(density: Density, starts: int, rng: np.random.Generator, progressbar: bool) -> Peak:
    """Climb from the model's own starting points and from the best of some prior draws.

    If they end on different peaks, there may be more: climb twice as many times again, each from
    the best so far with a few coordinates displaced.
    """
    with threadpool_limits(1), np.errstate(all="ignore"):
        points = _starting_points(density, starts, rng)
        with progress("Finding the mode", 3 * len(points), progressbar) as advance:
            ends = []
            for z in points:
                ends.append(climb(density, z))
                advance(1)
            height, best = max(ends, key=lambda end: end[0])
            rugged = min(end[0] for end in ends) < height - _SAME_HEIGHT
            for _ in range(2 * len(points)):
                if rugged:
                    moved = rng.random(len(best)) < max(0.2, 1.5 / len(best))
                    end = climb(density, best + 3 * moved * rng.standard_normal(len(best)))
                    height, best = end if end[0] > height else (height, best)
                advance(1)
        return Peak(best, height, *_invert(_negative_hessian(density, best)))


def _starting_points(density: Density, count: int, rng: np.random.Generator) -> list[Floats]:
    own = [density.flatten(density.point)]
    for likelihood, _ in density.observations:
        own += map(density.from_own_units, (likelihood.model._start, likelihood.model.parameters))
    distinct = {z.round(9).tobytes(): z for z in own}.values()
    points = [z for z in distinct if density.value_and_gradient(z)[0] > -np.inf]
    for size in (_DRAWS_PER_START * count, 2000):
        draws = density.prior_draws(size, rng)
        heights = np.array([density.value_and_gradient(z)[0] for z in draws])
        points += [draws[i] for i in np.argsort(-heights)[:count] if heights[i] > -np.inf]
        if points:
            return points[:count]
    raise density.why_zero(own[0], "the priors' centres, as at each of 2000 prior draws")


def climb(density: Density, z: Floats) -> tuple[float, Floats]:
    """L-BFGS, restarted for as long as it ends against a region of density zero and still gains."""
    height = density.value_and_gradient(z)[0]

    def depth(z: Floats) -> tuple[float, Floats]:
        value, gradient = density.value_and_gradient(z)
        # The line search can back away from a finite penalty, but not from an infinite one.
        return -value if value > -np.inf else abs(height) - height + 10, -gradient

    options = {"maxiter": 500, "maxcor": 30, "ftol": 1e-13, "gtol": 1e-5}
    for _ in range(5 if height > -np.inf else 0):
        result = minimize(depth, z, jac=True, method="L-BFGS-B", options=options)
        reached = density.value_and_gradient(result.x)[0]
        gain = reached - height
        if gain > 0:
            z, height = result.x, reached
        if gain < 1e-3 or abs(result.jac).max() < 1e-2:
            break
    return height, z


def _negative_hessian(density: Density, z: Floats) -> Floats:
    """Differences of the exact gradient, one-sided at the edge of the support."""
    centre = density.value_and_gradient(z)[1]

    def row(i: int, step: float) -> Floats:
        shift = step * (np.arange(len(z)) == i)
        (up, above), (down, below) = (density.value_and_gradient(z + s) for s in (shift, -shift))
        span = step * max(1, int(up > -np.inf) + int(down > -np.inf))
        return ((below if down > -np.inf else centre) - (above if up > -np.inf else centre)) / span

    # A first look at the curvature sets each step to a thousandth of a standard deviation.
    widths = np.array([abs(row(i, 1e-5)[i]) ** -0.5 for i in range(len(z))])
    H = np.array([row(i, 1e-3 * min(width, 1.0)) for i, width in enumerate(widths)])
    return (H + H.T) / 2


def _invert(H: Floats) -> tuple[Floats, tuple[int, ...]]:
    """The inverse, with flat and upward directions repaired; and the coordinates behind those."""
    curvatures, axes = np.linalg.eigh(H)
    bad = curvatures < _WIDEST**-2
    curvatures = np.where(bad, np.maximum(abs(curvatures), 1.0), curvatures)
    share = np.square(axes[:, bad]).sum(axis=1)
    doubtful = np.flatnonzero(share > 0.2 * share.max())
    return (axes / curvatures) @ axes.T, tuple(doubtful.tolist())
