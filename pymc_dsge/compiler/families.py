"""The families of Dynare's priors, at location 0 and scale 1.

They are those of `scipy.stats`, which takes as long to import as all the rest of a command.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Coefficients(NamedTuple):
    """Every family has the log density constant + left log(u) + right log(1 - u) - rate u^power."""

    constant: float
    left: float = 0
    right: float = 0
    rate: float = 0
    power: float = 1


class Family(NamedTuple):
    """Each function takes the shape parameters, and then a value or a probability.

    cdf : for values within the support.
    quantile, upper_quantile : the value with that probability below it, or above it.
    """

    scipy_name: str
    support: tuple[float, float]
    coefficients: Callable[..., Coefficients]
    cdf: Callable[..., Any]
    quantile: Callable[..., Any]
    upper_quantile: Callable[..., Any]


_POSITIVE = 0, math.inf

FAMILIES = {
    "normal": Family(
        "norm",
        (-math.inf, math.inf),
        lambda: Coefficients(-math.log(2 * math.pi) / 2, rate=0.5, power=2),
        special.ndtr,
        special.ndtri,
        lambda q: -special.ndtri(q),
    ),
    "uniform": Family(
        "uniform", (0, 1), lambda: Coefficients(0), lambda u: u, lambda q: q, lambda q: 1 - q
    ),
    "beta": Family(
        "beta",
        (0, 1),
        lambda a, b: Coefficients(-special.betaln(a, b), left=a - 1, right=b - 1),
        special.betainc,
        special.betaincinv,
        special.betainccinv,
    ),
    "gamma": Family(
        "gamma",
        _POSITIVE,
        lambda a: Coefficients(-special.gammaln(a), left=a - 1, rate=1),
        special.gammainc,
        special.gammaincinv,
        special.gammainccinv,
    ),
    # u^c has a gamma distribution, where c = -2.
    "inv_gamma1": Family(
        "gengamma",
        _POSITIVE,
        lambda a, c: Coefficients(math.log(-c) - special.gammaln(a), c * a - 1, rate=1, power=c),
        lambda a, c, u: special.gammaincc(a, u**c),
        lambda a, c, q: special.gammainccinv(a, q) ** (1 / c),
        lambda a, c, q: special.gammaincinv(a, q) ** (1 / c),
    ),
    "inv_gamma2": Family(
        "invgamma",
        _POSITIVE,
        lambda a: Coefficients(-special.gammaln(a), left=-a - 1, rate=1, power=-1),
        lambda a, u: special.gammaincc(a, 1 / u),
        lambda a, q: 1 / special.gammainccinv(a, q),
        lambda a, q: 1 / special.gammaincinv(a, q),
    ),
    "weibull": Family(
        "weibull_min",
        _POSITIVE,
        lambda k: Coefficients(math.log(k), left=k - 1, rate=1, power=k),
        lambda k, u: -special.expm1(-(u**k)),
        lambda k, q: (-special.log1p(-q)) ** (1 / k),
        lambda k, q: (-np.log(q)) ** (1 / k),
    ),
}


class Whole(NamedTuple):
    """A prior's distribution before it is cut. Its arguments are those of SciPy's."""

    family: Family
    shapes: tuple[float, ...]
    location: float
    scale: float

    @property
    def coefficients(self) -> Coefficients:
        """For u = (x - location) / scale, with the constant of the density of x."""
        standard = self.family.coefficients(*self.shapes)
        return standard._replace(constant=float(standard.constant) - math.log(self.scale))

    def log_density(self, x: Any) -> Any:
        constant, left, right, rate, power = self.coefficients
        u, (low, high) = self._standardised(x), self.family.support
        with np.errstate(all="ignore"):
            decay = rate * u**power
            inside = constant + special.xlogy(left, u) + special.xlog1py(right, -u) - decay
        return np.where((u < low) | (u > high) | np.isinf(decay), -np.inf, inside)

    def cdf(self, x: Any) -> Any:
        with np.errstate(all="ignore"):
            u = np.clip(self._standardised(x), *self.family.support)
            return self.family.cdf(*self.shapes, u)

    def quantile(self, q: Any, upper: bool = False) -> Any:
        q = np.asarray(q, dtype=float)
        inverse = self.family.upper_quantile if upper else self.family.quantile
        with np.errstate(all="ignore"):
            u = inverse(*self.shapes, np.where((q >= 0) & (q <= 1), q, np.nan))
        return u * self.scale + self.location

    def _standardised(self, x: Any) -> Any:
        return (np.asarray(x, dtype=float) - self.location) / self.scale


@lru_cache(maxsize=4096)
def fit(shape: str, mean: float, sd: float, origin: float, end: float) -> Whole:
    """The distribution between `origin` and `end` that has these moments."""
    family = FAMILIES[shape]
    if shape == "normal":
        return Whole(family, (), mean, sd)
    mean, width = mean - origin, end - origin
    if shape == "uniform":
        return Whole(family, (), origin, width)
    precision = (mean / sd) ** 2
    match shape:
        case "beta":
            a = (1 - mean / width) * precision - mean / width
            return Whole(family, (a, a * (width / mean - 1)), origin, width)
        case "gamma":
            return Whole(family, (precision,), origin, mean / precision)
        case "inv_gamma2":
            return Whole(family, (2 + precision,), origin, mean * (1 + precision))
        case "inv_gamma1":
            a, scale = _fit_inverse_gamma_1(precision)
            return Whole(family, (a, -2.0), origin, mean * scale)
    k = _fit_weibull(precision)
    return Whole(family, (k,), origin, mean / math.gamma(1 + 1 / k))


def _fit_inverse_gamma_1(precision: float) -> tuple[float, float]:
    """(a, scale) such that scale / sqrt(Gamma(a)) has mean 1 and variance 1 / precision."""

    def excess(log_gap: float) -> float:
        mean_over_scale = 1 / special.poch(math.exp(log_gap) + 0.5, 0.5)
        return log_gap + 2 * math.log(mean_over_scale) + math.log1p(1 / precision)

    a = 1 + math.exp(_root(excess, -700, 40)) if precision > 1e-200 else 1.0
    return a, float(special.poch(a - 0.5, 0.5))


def _fit_weibull(precision: float) -> float:
    def shortfall(log_k: float) -> float:
        inverse = math.exp(-log_k)
        spread = math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse)
        return math.log1p(1 / precision) - spread

    return math.exp(_root(shortfall, -5, 20))


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """By bisection, to the precision of a double."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2
