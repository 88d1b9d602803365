"""The kernel density estimate that plots show of some draws."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import HermiteE

from pymc_dsge.common.arrays import Floats

_BINS = 512
_FEWEST_VALUES = 10
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Curve(NamedTuple):
    x: Floats
    y: Floats


def has_density(draws: np.ndarray) -> bool:
    """Whether a kernel density can be estimated from these draws."""
    return bool(np.isfinite(draws).all()) and len(np.unique(draws)) >= _FEWEST_VALUES


def kernel_density(draws: Floats) -> Curve:
    """With a Gaussian kernel, from the lowest draw to the highest.

    It is reflected at both ends, so that a density that is highest at a bound is drawn so.
    """
    low, width = draws.min(), np.ptp(draws) / _BINS
    places = (draws.ravel() - low) / width  # in bins, so that nothing depends on the units
    shares = np.histogram(places, _BINS, (0, _BINS))[0] / draws.size
    bandwidth = max(_bandwidth(places, shares), 1.0)
    reach = min(math.ceil(4 * bandwidth), _BINS)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / bandwidth) ** 2)
    smoothed = np.convolve(np.pad(shares, reach, "symmetric"), kernel / kernel.sum(), "valid")
    return Curve(low + width * (np.arange(_BINS) + 0.5), smoothed / width)


def _bandwidth(places: Floats, shares: Floats) -> float:
    """Sheather and Jones's (1991) direct plug-in, in two stages. It keeps separate modes apart."""
    pairs, distances = np.correlate(shares, shares, "full"), np.arange(1 - _BINS, _BINS)

    def roughness(order: int, pilot: float) -> float:
        """The integral of the square of that derivative of the density."""
        pilot = max(pilot, 1.0)  # the bins resolve nothing finer
        u = distances / pilot
        kernel = HermiteE.basis(2 * order)(u) * np.exp(-0.5 * u**2) / _ROOT_TWO_PI
        return abs(float(pairs @ kernel)) / pilot ** (2 * order + 1)

    n, (first, third) = len(places), np.quantile(places, [0.25, 0.75])
    sd = min(places.std(), (third - first) / 1.349 or math.inf)
    of_third = roughness(3, sd * (32 * math.sqrt(2) / (7 * n)) ** (1 / 9))
    of_second = roughness(2, (6 / (_ROOT_TWO_PI * of_third * n)) ** (1 / 7))
    return (2 * math.sqrt(math.pi) * of_second * n) ** -0.2
