"""R-hat, effective sample sizes and highest-density intervals.

They are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), and equal ArviZ's, which
takes a second to import. Draws are (chain, draw, variable), or (chain, draw) for one variable.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from pymc_dsge.common.arrays import Floats

if TYPE_CHECKING:
    import xarray as xr

_FEWEST_DRAWS = 4  # each chain is split in two, and each half needs a variance
_TAILS = (0.05, 0.95)


def r_hat_and_ess(draws: Floats) -> tuple[Floats, Floats]:
    """The rank-normalised split R-hat and the bulk effective sample size of each variable."""
    return _of_each(_rank_r_hat, draws, 2), _of_each(_bulk_size, draws, 1)


def convergence(draws: xr.Dataset) -> dict[str, Floats]:
    """`r_hat`, `ess_bulk` and `ess_tail` of scalar variables."""
    stacked = draws.to_dataarray().transpose("chain", "draw", ...).to_numpy()
    r_hat, bulk = r_hat_and_ess(stacked)
    return {"r_hat": r_hat, "ess_bulk": bulk, "ess_tail": _of_each(_tail_size, stacked, 1)}


def effective_size(terms: Floats) -> float:
    """The effective sample size of the mean of (chain, draw) terms, at most their number."""
    (size,) = _of_each(_size, terms[..., None], 1)
    return float(np.fmin(size, terms.size))


def largest_r_hat(draws: xr.Dataset, *, ranked: bool = False) -> float:
    """Over every element of every variable that varies. Without any, it is 1."""
    found = []
    for variable in draws.values():
        x = variable.transpose("chain", "draw", ...).to_numpy()
        x = x.reshape(*x.shape[:2], -1)
        r_hat = _of_each(_rank_r_hat if ranked else _split_r_hat, x, 2)
        found += np.where((x == x[0, 0]).all(axis=(0, 1)) | np.isnan(r_hat), 1, r_hat).tolist()
    return max(found, default=1.0)


def hdi(draws: xr.Dataset, probability: float) -> Floats:
    """The shortest interval with that share of each scalar variable's draws, (variable, 2).

    Both ends are NaN if any draw is.
    """
    intervals = np.full((len(draws), 2), np.nan)
    for interval, variable in zip(intervals, draws.values(), strict=True):
        x = np.sort(variable.to_numpy().astype(float), axis=None)
        if np.isnan(x).any():
            continue
        span = min(math.floor(probability * len(x)), len(x) - 1)
        first = np.argmin(x[span:] - x[: len(x) - span])
        interval[:] = x[first], x[first + span]
    return intervals


def _of_each(statistic: Callable[[Floats], float], draws: Floats, fewest_chains: int) -> Floats:
    """NaN where the draws are too few, or some are NaN."""
    chains, length, count = draws.shape
    if chains < fewest_chains or length < _FEWEST_DRAWS:
        return np.full(count, np.nan)
    variables = np.ascontiguousarray(np.moveaxis(draws, 2, 0), float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([np.nan if np.isnan(x).any() else statistic(x) for x in variables])


def _halves(x: Floats) -> Floats:
    """Each chain as two. The middle draw of an odd number is left out."""
    half = x.shape[1] // 2
    return np.vstack([x[:, :half], x[:, -half:]])


def _normal_scores(x: Floats) -> Floats:
    """Blom's, where equal draws share their mean rank."""
    _, places, counts = np.unique(x, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (x.size + 1 / 4))[places].reshape(x.shape)


def _r_hat(halves: Floats) -> float:
    between, within = halves.mean(axis=1).var(ddof=1), halves.var(axis=1, ddof=1).mean()
    return float(np.sqrt(1 - 1 / halves.shape[1] + between / within))


def _split_r_hat(x: Floats) -> float:
    return _r_hat(_halves(x))


def _rank_r_hat(x: Floats) -> float:
    """The larger of that for the draws' location, and that for their spread."""
    halves = _halves(x)
    distances = abs(halves - np.median(halves))
    return max(_r_hat(_normal_scores(halves)), _r_hat(_normal_scores(distances)))


def _size(x: Floats) -> float:
    return _size_of_halves(_halves(x))


def _bulk_size(x: Floats) -> float:
    return _size_of_halves(_normal_scores(_halves(x)))


def _tail_size(x: Floats) -> float:
    return min(_size((x <= end).astype(float)) for end in np.quantile(x, _TAILS))


def _size_of_halves(halves: Floats) -> float:
    """By Geyer's (1992) initial monotone sequence of sums of two autocorrelations."""
    if np.ptp(halves) == 0:
        return halves.size
    correlations = _autocorrelations(halves)
    count = max((len(correlations) - 1) // 2, 1)
    pairs = correlations[: 2 * count].reshape(count, 2).sum(axis=1)
    last = min(np.flatnonzero(pairs <= 0), default=count - 1)
    # The next even lag makes the estimate steadier for chains that alternate.
    rest = correlations[2 * last] if pairs[last] >= 0 else max(correlations[2 * last], 0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() + rest - 1
    return float(halves.size / max(time, 1 / math.log10(halves.size)))


def _autocorrelations(halves: Floats) -> Floats:
    """At each lag, over all chains. Chains that differ in their means raise every one."""
    length, means = halves.shape[1], halves.mean(axis=1)
    padded = 1 << (2 * length - 1).bit_length()
    power = abs(np.fft.rfft(halves - means[:, None], padded)) ** 2
    covariances = np.fft.irfft(power.mean(axis=0), padded)[:length] / length
    within = covariances[0] * length / (length - 1)
    correlations = 1 - (within - covariances) / (covariances[0] + means.var(ddof=1))
    correlations[0] = 1
    return correlations
