"""What a sampler's result says of its own reliability."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge.analysis.posterior_draws import elementwise_posterior
from pymc_dsge.common import chain_statistics, compat
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.arrays import Floats
from pymc_dsge.diagnosis.convergence import DIVERGENT_LIMIT, RULE, fewest_draws, has_converged
from pymc_dsge.finding import Finding, in_words
from pymc_dsge.kernels.status import Status
from pymc_dsge.solvers.failures import FAILED_PREFIX, OUTCOMES
from pymc_dsge.solvers.failures.outcomes import HELP_THE_SEARCH, MUCH_NOT_FOUND, SEARCHED

# Chains are in different modes if their medians are this many standard deviations apart.
_APART = 4.0
_FEWEST_DRAWS = 20
_FAR_APART = 1.1  # an R-hat that a longer run alone seldom brings down
_MANY_FAILED = 0.25  # the share of failed proposals that deserves a warning


class _SeparateModes(NamedTuple):
    names: tuple[str, ...]  # the parameters in which the chains differ most
    message: str


def sampling_findings(idata: InferenceData, names: Sequence[str] | None = None) -> list[Finding]:
    """Check the convergence of the variables in `names`, by default all that vary.

    Divergences and failed proposals are reported too.
    """
    draws = elementwise_posterior(idata, names)
    findings = _convergence(idata, draws) if draws else []
    findings += reservations(idata, flags=False, advise=not findings)
    return findings + failed_proposals(_stats(idata))


def _convergence(idata: InferenceData, draws: xr.Dataset) -> list[Finding]:
    r_hat, ess = chain_statistics.r_hat_and_ess(_stacked(draws).transpose(1, 2, 0))
    converged, names = has_converged(r_hat, ess), list(map(str, draws))
    failing = tuple(names[i] for i in np.argsort(-r_hat) if not converged[i])
    if not failing:
        return []
    message = (
        f"The chains have not converged. Every parameter needs {RULE}, and {len(failing)} "
        f"of {len(draws)} fall short: {in_words(failing)}. "
        f"{advice(idata, draws, r_hat, flags=False)}"
    )
    if modes := _separate_modes(draws, _stats(idata)):
        return [Finding("warning", "separate_modes", message, modes.names)]
    return [Finding("warning", "not_converged", message, failing)]


def advice(idata: InferenceData, draws: xr.Dataset, r_hat: Floats | pd.Series, flags: bool) -> str:
    """The one thing to do about draws that have not converged.

    With `flags`, the advice names the command line's options and not the functions' arguments.
    """
    attrs = compat.groups(idata)["posterior"].attrs
    chains, length = draws.sizes["chain"], draws.sizes["draw"]
    longer = _option("draws", max(3 * length, 1000), flags)
    if attrs.get("stopped") == "failed":
        return "Mend what made the chain fail, and run again."
    if attrs.get("interrupted"):
        return f"{'Resume the run' if flags else 'Run it again'} and let it finish."
    if chains < 2:
        return f"R-hat compares chains: run again with {_option('chains', 2, flags)} or more."
    if length < fewest_draws(chains):
        return f"These are too few draws to tell: run again with {longer}."
    modes = _separate_modes(draws, _stats(idata))
    far_apart = modes is not None or not (r_hat < _FAR_APART).all()
    out_of_time = attrs.get("stopped") == "out_of_time"
    # A run that was stopped this early has not shown that its sampler cannot converge.
    stopped_early = attrs.get("count_cut_short") or attrs.get("draws_made", 0) < 2 * length
    if far_apart and not (out_of_time and stopped_early):
        cause = modes.message if modes else "The chains are far apart."
        if attrs.get("sampler") == "smc":
            return f"{cause} Run again with more particles, such as {longer}."
        other = _option("sampler", "smc", flags)
        return f"{cause} Use {other}, which weighs the parts of a posterior against each other."
    if out_of_time:
        return f"The time ran out. {_more_time(flags)}"
    return f"Run again with more draws, such as {longer}."


def reservations(idata: InferenceData, flags: bool, advise: bool) -> list[Finding]:
    """Reasons for caution that R-hat and the effective sample size do not show.

    Pass `advise=False` if the user is already told what to do, so that there is one piece of
    advice.
    """
    if not (advise and compat.groups(idata)["posterior"].attrs.get("count_cut_short")):
        return _divergences(_stats(idata), flags, advise)
    message = (
        "These draws meet the rule, but a new mode or divergences had called for fresh ones, and "
        f"the run was stopped first. They may be biased. {_more_time(flags)}"
    )
    return [
        Finding("warning", "count_cut_short", message),
        *_divergences(_stats(idata), flags, advise=False),
    ]


def _more_time(flags: bool) -> str:
    more = _option("max_time", "1h" if flags else 3600, flags)
    return f"{'Resume the run' if flags else 'Run it again, from any checkpoint,'} with {more}."


def _divergences(stats: xr.Dataset, flags: bool, advise: bool) -> list[Finding]:
    count = int(stats["diverging"].sum()) if "diverging" in stats else 0
    if not count:
        return []
    message = f"{count} of {stats['diverging'].size} trajectories diverged"
    if count < DIVERGENT_LIMIT * stats["diverging"].size:
        return [Finding("note", "divergences", f"{message}, which is under {DIVERGENT_LIMIT:.1%}.")]
    message += ". So many can bias the estimates"
    if advise:
        message += f": compare them with those of {_option('sampler', 'smc', flags)}"
    return [Finding("warning", "divergences", f"{message}.")]


def _option(name: str, value: object, flags: bool) -> str:
    return f"--{name.replace('_', '-')} {value}" if flags else f"{name}={value!r}"


def _stacked(draws: xr.Dataset) -> Floats:
    """The draws as (variable, chain, draw)."""
    return draws.astype(float).to_dataarray().transpose(..., "chain", "draw").to_numpy()


def _stats(idata: InferenceData) -> xr.Dataset:
    return compat.groups(idata).get("sample_stats", xr.Dataset())


def _separate_modes(draws: xr.Dataset, stats: xr.Dataset) -> _SeparateModes | None:
    """Describe chains that have each settled, but far from one another.

    The chains are split in two at the widest gap between their medians, in any parameter.
    """
    if draws.sizes["chain"] < 2 or draws.sizes["draw"] < _FEWEST_DRAWS:
        return None
    x = _stacked(draws)
    low, medians, high = np.quantile(x, [0.16, 0.5, 0.84], axis=2)
    order = np.argsort(medians, axis=1)
    spreads = np.take_along_axis(high - low, order, 1) / 2
    with np.errstate(all="ignore"):
        gaps = np.diff(np.sort(medians)) / ((spreads[:, 1:] + spreads[:, :-1]) / 2)
    gaps = np.nan_to_num(gaps, posinf=0)  # a chain that stands still is in no mode
    best, cut = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[best, cut] < _APART:
        return None
    sides = sorted(map(sorted, np.split(order[best], [cut + 1])))
    one, other = (medians[:, side].mean(axis=1) for side in sides)
    distances = np.nan_to_num(abs(one - other) / (spreads.mean(axis=1) + 1e-300))
    apart = [best, *(i for i in np.argsort(-distances)[:4] if i != best and distances[i] > _APART)]
    names = [str(list(draws)[i]) for i in apart]
    chains = " against ".join(in_words(f"{chain + 1}" for chain in side) for side in sides)
    values = in_words(
        f"{k} ({one[i]:.3g}, {other[i]:.3g})" for k, i in zip(names, apart, strict=True)
    )
    log_densities = ""
    if "lp" in stats:
        means = (f"{float(stats['lp'][side].mean()):.1f}" for side in sides)
        log_densities = f" Their mean log densities are {in_words(means)}."
    message = (
        f"The chains are in different modes: {chains}, counting from 1. They differ most in "
        f"{values}.{log_densities} Pooled draws give the modes arbitrary weights."
    )
    return _SeparateModes(tuple(names), message)


def failed_proposals(stats: xr.Dataset) -> list[Finding]:
    """How often the sampler proposed a point without a likelihood, and why."""
    shares = {
        status: float(stats[FAILED_PREFIX + key].mean())
        for status, (key, _) in OUTCOMES.items()
        if FAILED_PREFIX + key in stats
    }
    moves = "trajectories ended at a point" if "diverging" in stats else "proposals were points"
    findings = []
    if stats.attrs.get(SEARCHED) and shares.get(Status.NO_STEADY_STATE):
        findings.append(_failed_searches(shares.pop(Status.NO_STEADY_STATE), moves))
    if sum(shares.values()):
        findings.append(_without_likelihood(shares, moves))
    return findings


def _failed_searches(share: float, moves: str) -> Finding:
    message = (
        f"{_percent(share)} of {moves} where the numerical search found no steady state. That "
        "does not show that there is none, and if there is, the posterior is cut short."
    )
    if share >= MUCH_NOT_FOUND:
        return Finding("warning", "steady_state_search", f"{message} {HELP_THE_SEARCH}")
    return Finding("note", "steady_state_search", message)


def _without_likelihood(shares: dict[Status, float], moves: str) -> Finding:
    total = sum(shares.values())
    parts = in_words(f"{_percent(x)} {OUTCOMES[status].words}" for status, x in shares.items() if x)
    message = f"{_percent(total)} of {moves} without a likelihood: {parts}. This biases nothing"
    if total > _MANY_FAILED:
        message += ", but the posterior leans on that edge, so the edge shapes the estimates."
        return Finding("warning", "lost_proposals", message)
    return Finding("note", "lost_proposals", f"{message}, as the posterior is zero there.")


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
