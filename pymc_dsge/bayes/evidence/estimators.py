"""Four estimators of the log marginal likelihood, each with its standard error and warnings."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import brentq
from scipy.special import chdtri, expit, gammaln, logsumexp, ndtr, stdtrit

from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.chain_statistics import effective_size
from pymc_dsge.errors import ArgumentError

# The normal's probability inside Geweke's ellipsoid. A wider one has heavier-tailed terms.
_ELLIPSOID = 0.75
_LOWEST_DRAWS = 0.02
# Above this tail index a mean converges too slowly for its error to be trusted (Vehtari,
# Simpson, Gelman, Yao and Gabry 2024).
_HEAVY_TAIL = 0.7
_FEWEST_EFFECTIVE = 25


class Estimate(NamedTuple):
    value: float
    se: float
    warnings: list[str]  # why it may be unreliable, as clauses


class _Sample(NamedTuple):
    """Three log densities at posterior draws, (chain, draw), or at proposals, (proposal,)."""

    log_posterior: Floats
    log_t: Floats
    log_truncated_normal: Floats


def bridge(evidence_group: xr.Dataset) -> Estimate:
    """Meng and Wong's (1996) optimal bridge, with the error of Fruhwirth-Schnatter (2004)."""
    at_draws, at_proposals = (s.log_posterior - s.log_t for s in _samples(evidence_group))
    # The optimal bridge weighs the two samples by their effective sizes.
    log_size_ratio = math.log(effective_size(at_draws) / len(at_proposals))

    def terms(value: float) -> tuple[Floats, Floats]:
        return expit(value - log_size_ratio - at_draws), expit(
            at_proposals + log_size_ratio - value
        )

    def imbalance(value: float) -> float:
        from_draws, from_proposals = terms(value)
        return from_proposals.mean() - math.exp(log_size_ratio) * from_draws.mean()

    finite = np.append(at_draws, at_proposals[np.isfinite(at_proposals)])
    value = brentq(imbalance, finite.min() - 800, finite.max() + 800, xtol=1e-10, maxiter=500)
    from_draws, from_proposals = terms(value)
    se = math.sqrt(_relative_variance(from_draws) + _relative_variance(from_proposals))
    return Estimate(value, se, _few_terms(from_draws) or _few_terms(from_proposals))


def importance(evidence_group: xr.Dataset) -> Estimate:
    """Importance sampling from the Student t."""
    _, proposals = _samples(evidence_group)
    value, weights = _log_mean(proposals.log_posterior - proposals.log_t)
    se = math.sqrt(_relative_variance(weights))
    return Estimate(value, se, _few_terms(weights) or _heavy_tail(weights))


def harmonic(evidence_group: xr.Dataset) -> Estimate:
    """Gelfand and Dey (1994), with Geweke's (1999) truncated normal as the weighting density.

    That density must vanish where no draw goes: beyond determinacy, and in a valley between modes.
    It is therefore cut to where the posterior is as high as at nearly all draws, and renormalised
    by the share of the proposals that is left.
    """
    draws, proposals = _samples(evidence_group)
    lowest = np.quantile(draws.log_posterior, _LOWEST_DRAWS)
    log_terms = draws.log_truncated_normal - draws.log_posterior
    inverse, terms = _log_mean(np.where(draws.log_posterior >= lowest, log_terms, -np.inf))
    weights = np.exp(proposals.log_truncated_normal - proposals.log_t)
    kept = proposals.log_posterior >= lowest
    share = weights @ kept / weights.sum()
    share_variance = np.sum((weights * (kept / share - 1)) ** 2) / weights.sum() ** 2
    se = math.sqrt(_relative_variance(terms) + share_variance)
    return Estimate(float(np.log(share)) - inverse, se, _few_terms(terms) or _heavy_tail(terms))


def smc(sample_stats: xr.Dataset) -> Estimate:
    """The mean of the chains' estimates, which are unbiased before the log is taken.

    Our kernel estimates each chain's variance. Any spread between the chains that this
    cannot explain is known from few numbers, and is widened by Student's t.
    """
    values = _last_of_each_chain(sample_stats["log_marginal_likelihood"])
    chains, value = len(values), float(logsumexp(values) - math.log(len(values)))
    known = sample_stats.get("log_marginal_likelihood_variance")
    floor = math.nan if known is None else _last_of_each_chain(known).mean()
    if chains == 1:
        return Estimate(value, math.sqrt(floor), ["one chain cannot show how far runs differ"])
    floor, spread = np.nan_to_num(floor), values.var(ddof=1)
    widening = (stdtrit(chains - 1, ndtr(2)) / 2) ** 2
    excess = max(0.0, spread - floor * chdtri(chains - 1, 0.05) / (chains - 1))
    se = math.sqrt((max(floor, spread) + (widening - 1) * excess) / chains)
    if spread > 1:
        return Estimate(value, se, [f"the chains' estimates span {np.ptp(values):.1f}"])
    return Estimate(value, se, [])


def _last_of_each_chain(statistic: xr.DataArray) -> Floats:
    """PyMC stores one number a stage, NaN but for the last, in lists that may differ in length."""
    values: Any = statistic.values
    flat = np.concatenate([np.ravel(np.asarray(item, float)) for item in values.ravel()])
    if np.isnan(flat).all():
        raise ArgumentError("These draws hold no finished SMC estimate.")
    return flat[~np.isnan(flat)]


def _samples(evidence_group: xr.Dataset) -> tuple[_Sample, _Sample]:
    d, freedom = evidence_group.attrs["dimension"], evidence_group.attrs["degrees_of_freedom"]
    log_volume = evidence_group.attrs["log_determinant"] / 2
    log_t_at_centre = (
        gammaln((freedom + d) / 2) - gammaln(freedom / 2) - d / 2 * np.log(freedom * np.pi)
    )
    log_normal_at_centre = -d / 2 * np.log(2 * np.pi) - np.log(_ELLIPSOID)

    def sample(log_posterior: xr.DataArray, distance: xr.DataArray) -> _Sample:
        squares = distance.values
        inside = squares <= chdtri(d, 1 - _ELLIPSOID)
        return _Sample(
            log_posterior.values,
            log_t_at_centre - log_volume - (freedom + d) / 2 * np.log1p(squares / freedom),
            np.where(inside, log_normal_at_centre - log_volume - squares / 2, -np.inf),
        )

    held_out = evidence_group[["log_posterior", "distance"]].dropna("draw")
    if held_out.sizes["draw"] < 4:
        raise ArgumentError("Too few draws are left. The estimate uses each chain's second half.")
    if not np.isfinite(held_out["log_posterior"]).all():
        raise ArgumentError("Some draws have density zero, so they are not from this model.")
    return (
        sample(held_out["log_posterior"], held_out["distance"]),
        sample(evidence_group["proposal_log_posterior"], evidence_group["proposal_distance"]),
    )


def _log_mean(log_terms: Floats) -> tuple[float, Floats]:
    """The log of the mean, and the terms as multiples of it."""
    value = float(logsumexp(log_terms)) - math.log(log_terms.size)
    return value, np.exp(log_terms - value)


def _relative_variance(terms: Floats) -> float:
    """The squared coefficient of variation of the terms' mean.

    They are independent, (n,), or autocorrelated, (chain, draw).
    """
    size = terms.size if terms.ndim == 1 else effective_size(terms)
    return float(terms.var() / terms.mean() ** 2 / size)


def _few_terms(terms: Floats) -> list[str]:
    effective = terms.sum() ** 2 / np.sum(terms**2)
    if effective >= _FEWEST_EFFECTIVE:
        return []
    return [f"it rests on about {np.nan_to_num(effective):.0f} of {terms.size} terms"]


def _heavy_tail(terms: Floats) -> list[str]:
    from scipy import stats  # slow to import, and the report's bridge does not need it

    tail = np.sort(terms, axis=None)[-int(min(terms.size / 5, 3 * math.sqrt(terms.size))) - 1 :]
    excess = tail[tail > tail[0]] - tail[0]
    if len(excess) <= 10:
        return []
    index, _, _ = stats.genpareto.fit(excess / excess.mean(), 0.3, floc=0)
    if index > _HEAVY_TAIL:
        return [f"its terms have a heavy tail (Pareto index {index:.2f})"]
    return []
