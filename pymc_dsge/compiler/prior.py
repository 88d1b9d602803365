"""Dynare's priors, which are given by mean and standard deviation, and cut to a support."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.families import Whole, fit
from pymc_dsge.modfile import PriorShape

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

# The probability that Dynare cuts from each tail (its option prior_trunc).
TAIL = 1e-10
# Samplers need a finite range. Where a maximum-likelihood line has no bound, that range ends this
# far from its start, in units of the start's size or 1.
_OPEN_REACH = 100.0


@dataclass(frozen=True)
class Prior:
    """The prior of one parameter, as a line of ``estimated_params`` gives it.

    Get one from `DSGEModel.priors`. As in Dynare, a distribution is chosen by its mean and standard
    deviation, and is then cut to the line's bounds, and where each of its tails begins.

    Attributes
    ----------
    shape : str
        "normal", "beta", "gamma", "inv_gamma1", "inv_gamma2", "weibull" or "uniform".
    mean, sd : float
        The moments of the whole distribution, before it is cut.
    origin, end : float
        The ends of the whole distribution, which may be infinite.
    bounds : tuple of float
        The line's lower and upper bound, which may be infinite.
    tail : float
        The probability that is cut from each tail: Dynare's ``prior_trunc``.
    flat : bool
        Whether the line gives no prior, as for maximum likelihood. The log density then counts as
        0 within `bounds`, and draws are uniform on a finite range within them.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
    >>> prior.shape, prior.mean, prior.sd
    ('beta', 0.75, 0.1)
    """

    shape: PriorShape
    mean: float
    sd: float
    origin: float
    end: float
    bounds: tuple[float, float]
    tail: float = TAIL
    flat: bool = False

    @cached_property
    def distribution(self) -> rv_frozen:
        """The whole distribution, before it is cut, as a frozen one of ``scipy.stats``."""
        from scipy import stats  # slow to import, and only users need it

        family, shapes, location, scale = whole_of(self)
        return getattr(stats, family.scipy_name)(*shapes, location, scale)

    def __getstate__(self) -> dict[str, Any]:
        """SciPy's frozen distribution is large and slow to pickle."""
        return {name: value for name, value in vars(self).items() if name != "distribution"}

    @cached_property
    def lower(self) -> float:
        """The lower end of the support, after the cut."""
        return max(self.bounds[0], float(whole_of(self).quantile(self.tail)))

    @cached_property
    def upper(self) -> float:
        """The upper end of the support, after the cut."""
        return min(self.bounds[1], float(whole_of(self).quantile(self.tail, upper=True)))

    @cached_property
    def mass(self) -> float:
        """The probability that the cut leaves; for a flat prior, the width of its range."""
        return self.upper - self.lower if self.flat else self._share

    @cached_property
    def _share(self) -> float:
        """The probability that the whole distribution gives to [lower, upper]."""
        cdf = whole_of(self).cdf
        return float(cdf(self.upper) - cdf(self.lower))

    def log_density(self, x: ArrayLike) -> Floats:
        """The log density as Dynare reports it, which is not renormalised after the cut.

        Parameters
        ----------
        x : array_like
            Values of the parameter.

        Returns
        -------
        numpy.ndarray
            With the shape of `x`, and ``-inf`` outside the support.

        Examples
        --------
        >>> import pymc_dsge as dsge
        >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
        >>> prior.log_density([0.75, 1.2]).round(3).tolist()
        [1.336, -inf]
        """
        x = np.asarray(x, dtype=float)
        lower, upper = self.bounds if self.flat else (self.lower, self.upper)
        inside = 0.0 if self.flat else whole_of(self).log_density(x)
        return np.where((lower <= x) & (x <= upper), inside, -np.inf)

    def density(self, x: ArrayLike) -> Floats:
        """The density after the cut, which integrates to one.

        Parameters
        ----------
        x : array_like
            Values of the parameter.

        Returns
        -------
        numpy.ndarray
            With the shape of `x`.

        Examples
        --------
        >>> import pymc_dsge as dsge
        >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
        >>> prior.density([0.5, 0.75]).round(2).tolist()
        [0.28, 3.8]
        """
        x = np.asarray(x, dtype=float)
        return np.exp(self.log_density(x)) * ((self.lower <= x) & (x <= self.upper)) / self.mass

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value up to `x`, after the cut.

        Parameters
        ----------
        x : array_like
            Values of the parameter.

        Returns
        -------
        numpy.ndarray
            With the shape of `x`.

        Examples
        --------
        >>> import pymc_dsge as dsge
        >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
        >>> prior.cdf([0.5, 0.9]).round(3).tolist()
        [0.013, 0.955]
        """
        cdf = whole_of(self).cdf
        return np.clip((cdf(x) - cdf(self.lower)) / self._share, 0, 1)

    def quantile(self, q: ArrayLike) -> Floats:
        """The inverse of `cdf`.

        Parameters
        ----------
        q : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        numpy.ndarray
            With the shape of `q`.

        Examples
        --------
        >>> import pymc_dsge as dsge
        >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
        >>> prior.quantile([0.05, 0.95]).round(3).tolist()
        [0.57, 0.897]
        """
        whole = whole_of(self)
        x = whole.quantile(whole.cdf(self.lower) + self._share * np.asarray(q, dtype=float))
        return np.clip(x, self.lower, self.upper)

    def draw(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Random values. `DSGEModel.sample_prior` draws all the parameters at once.

        Parameters
        ----------
        size : int or tuple of int
            The shape of the result.
        rng : numpy.random.Generator
            The source of randomness.

        Returns
        -------
        numpy.ndarray
            Independent draws.

        Examples
        --------
        >>> import pymc_dsge as dsge
        >>> prior = dsge.load_model("textbook_nk").priors["rho_r"]
        >>> import numpy as np
        >>> round(float(prior.draw(10_000, np.random.default_rng(1)).mean()), 2)
        0.75
        """
        return self.quantile(rng.random(size))


def whole_of(prior: Prior) -> Whole:
    """`Prior.distribution` without `scipy.stats`."""
    return fit(prior.shape, prior.mean, prior.sd, prior.origin, prior.end)


def centre_of(prior: Prior) -> float:
    """The mean, or the median after the cut if the bounds leave the mean out."""
    return prior.mean if prior.lower < prior.mean < prior.upper else float(prior.quantile(0.5))


def largest_finite_sd(shape: PriorShape, mean: float, origin: float, end: float) -> float:
    """With a larger one, a beta, gamma or Weibull density is infinite at an edge."""
    if shape != "beta":
        return mean - origin
    near, far = sorted((mean - origin, end - mean))
    return near * math.sqrt(far / (2 * near + far))


def flat_around(value: float, bounds: tuple[float, float]) -> Prior:
    """The flat prior whose range reaches far from `value` on each side that has no bound."""
    (lower, upper), reach = bounds, _OPEN_REACH * max(abs(value), 1.0)
    if math.isinf(lower):
        lower = min(value, upper) - reach
    if math.isinf(upper):
        upper = max(value, lower) + reach
    sd = (upper - lower) / math.sqrt(12)
    return Prior("uniform", (lower + upper) / 2, sd, lower, upper, bounds, 0.0, flat=True)


def nears_open_end(prior: Prior, value: float) -> bool:
    """Whether `value` is in the last quarter of a flat prior's range, where it has no bound."""
    margin = (prior.end - prior.origin) / 4
    below = math.isinf(prior.bounds[0]) and value < prior.origin + margin
    above = math.isinf(prior.bounds[1]) and value > prior.end - margin
    return prior.flat and (below or above)
