"""What a sampler's result says of its own reliability."""

from typing import Any

import numpy as np
import xarray as xr

from pymc_dsge import compat
from pymc_dsge.analysis.posterior_draws import scalar_posterior
from pymc_dsge.finding import Finding, in_words
from pymc_dsge.model.failures import LOST, OUTCOMES

# Between chains' medians, in units of the spread within them.
_APART = 4.0
_FEWEST_DRAWS = 20
_DISAGREEING = 1.05
_MUCH_LOST = 0.25


def sampling_findings(idata: Any) -> list[Finding]:
    apart = separate_modes(idata) or _disagreement(scalar_posterior(idata))
    return apart + lost_proposals(_stats(idata))


def _stats(idata: Any) -> xr.Dataset:
    return compat.groups(idata).get("sample_stats", xr.Dataset())


def separate_modes(idata: Any) -> list[Finding]:
    """Chains that have each settled, but far from one another."""
    draws, stats = scalar_posterior(idata), _stats(idata)
    if not draws or draws.sizes["chain"] < 2 or draws.sizes["draw"] < _FEWEST_DRAWS:
        return []
    x = draws.astype(float).to_dataarray().transpose(..., "chain", "draw").to_numpy()
    low, medians, high = np.quantile(x, [0.16, 0.5, 0.84], axis=2)
    order = np.argsort(medians, axis=1)
    spreads = np.take_along_axis(high - low, order, 1) / 2
    with np.errstate(all="ignore"):
        gaps = np.diff(np.sort(medians)) / ((spreads[:, 1:] + spreads[:, :-1]) / 2)
    gaps = np.nan_to_num(gaps, posinf=0)  # a chain that stands still is in no mode
    best, cut = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[best, cut] < _APART:
        return []
    sides = sorted(map(sorted, np.split(order[best], [cut + 1])))
    one, other = (medians[:, side].mean(axis=1) for side in sides)
    distances = np.nan_to_num(abs(one - other) / (spreads.mean(axis=1) + 1e-300))
    apart = [best, *(i for i in np.argsort(-distances)[:4] if i != best and distances[i] > _APART)]
    names = [str(list(draws)[i]) for i in apart]
    chains = " against ".join(in_words(f"{chain + 1}" for chain in side) for side in sides)
    values = in_words(
        f"{k} ({one[i]:.3g}, {other[i]:.3g})" for k, i in zip(names, apart, strict=True)
    )
    heights = ""
    if "lp" in stats:
        means = (f"{float(stats['lp'][side].mean()):.1f}" for side in sides)
        heights = f" Their mean log densities are {in_words(means)}."
    message = (
        f"The chains are in different modes: {chains}, counting from 1. They differ most in "
        f"{values}.{heights} Pooled draws give the modes arbitrary weights, and more draws will "
        "not mend that: use the smc sampler, or a prior that rules one mode out."
    )
    return [Finding("warning", "separate_modes", message, tuple(names))]


def _disagreement(draws: xr.Dataset) -> list[Finding]:
    r_hat = dict(zip(map(str, draws), compat.convergence(draws)["r_hat"], strict=True))
    names = sorted((k for k in r_hat if r_hat[k] > _DISAGREEING), key=lambda k: -r_hat[k])
    if not names:
        return []
    message = (
        f"The chains have not converged: R-hat is above {_DISAGREEING} for {in_words(names)}, and "
        f"reaches {r_hat[names[0]]:.2f}. Take more draws and more tuning steps."
    )
    return [Finding("warning", "not_converged", message, tuple(names))]


def lost_proposals(stats: xr.Dataset) -> list[Finding]:
    shares = {
        words: float(stats[LOST + key].mean())
        for key, words in OUTCOMES.values()
        if LOST + key in stats
    }
    if not (total := sum(shares.values())):
        return []
    parts = in_words(f"{_percent(share)} {words}" for words, share in shares.items() if share)
    moves = "trajectories ended at a point" if "diverging" in stats else "proposals were points"
    message = f"{_percent(total)} of {moves} without a likelihood: {parts}. This biases nothing"
    if total > _MUCH_LOST:
        message += ", but the posterior leans on that edge, so the edge shapes the estimates."
    else:
        message += ", as the posterior is zero there."
    return [Finding("warning" if total > _MUCH_LOST else "note", "lost_proposals", message)]


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
