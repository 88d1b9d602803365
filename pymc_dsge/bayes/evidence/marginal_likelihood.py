"""`log_marginal_likelihood`: choose an estimator, and say when not to trust it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
import pymc as pm
import xarray as xr

from pymc_dsge.analysis.marginals import potentials_in
from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.evidence import estimators
from pymc_dsge.bayes.evidence.estimators import Estimate
from pymc_dsge.bayes.evidence.evidence_group import GROUP, attach_evidence_group
from pymc_dsge.bayes.evidence.same_model import check_same_model
from pymc_dsge.bayes.ops.prior_variables import MASS_PREFIX
from pymc_dsge.bayes.results import mark_format, read_groups
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.aliases import InferenceData, RandomSeed
from pymc_dsge.errors import ArgumentError, did_you_mean, warn
from pymc_dsge.fitted.record import records_among
from pymc_dsge.outputs.fit import DIFFUSE_SUFFIX

Method: TypeAlias = Literal["bridge", "smc", "harmonic", "importance"]
METHODS = get_args(Method)
_FROM_EVIDENCE_GROUP = {
    "bridge": estimators.bridge,
    "harmonic": estimators.harmonic,
    "importance": estimators.importance,
}
# Not the rule of convergence, which the samplers apply: beyond this the estimate itself suffers.
_FAR_APART_R_HAT = 1.05
_LARGE_ERROR = 0.5
_FAR = 3.5  # standard errors


@dataclass(frozen=True)
class MarginalLikelihood:
    """An estimate of the log marginal likelihood, as `log_marginal_likelihood` returns it.

    Attributes
    ----------
    value : float
        The log marginal likelihood in Dynare's convention. The prior density is taken as written,
        and as zero outside its bounds and where there is no unique stable solution.
    se : float
        The Monte Carlo standard error of ``value``.
    prior_mass : float
        The share of the prior that is left. ``value - log(prior_mass)`` is the log marginal
        likelihood under the prior renormalised to it. A ``pm.Potential`` counts as likelihood, but
        where it is minus infinity the prior is cut. It is NaN if it is not known, as for an
        improper prior.
    method : str
        The estimator: "bridge", "smc", "harmonic" or "importance".

    See Also
    --------
    log_marginal_likelihood : Estimate it.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> evidence = dsge.log_marginal_likelihood(idata)
    >>> evidence.method, round(evidence.prior_mass, 1), evidence.se < 0.05
    ('bridge', 1.0, True)
    """

    value: float
    se: float
    prior_mass: float
    method: str

    def __str__(self) -> str:
        return f"{self.value:.3f} (standard error {self.se:.3f}, {self.method})"


def log_marginal_likelihood(
    idata: InferenceData,
    method: Method | None = None,
    *,
    random_seed: RandomSeed = 0,
    model: pm.Model | None = None,
) -> MarginalLikelihood:
    r"""Estimate the log marginal likelihood, Dynare's log data density, from posterior draws.

    Results of `estimate`, `sample` and `sample_smc` hold what is needed. For any other, call this
    inside the ``pm.Model`` that was sampled. It then adds the group ``evidence`` to ``idata``, so
    that later calls and `compare` need no model.

    Parameters
    ----------
    idata : xarray.DataTree or arviz.InferenceData
        What a sampler returned.
    method : {"bridge", "smc", "harmonic", "importance"}, optional
        Bridge sampling, SMC's own estimate, the modified harmonic mean that Dynare reports, or
        importance sampling. The default is "bridge", or "smc" if only that is possible.
    random_seed : int, numpy.random.Generator or None, default 0
        For the proposals, if the group ``evidence`` has to be added.
    model : pymc.Model, optional
        The model that was sampled, if the group has to be added. By default the enclosing one.

    Returns
    -------
    MarginalLikelihood
        The estimate and its Monte Carlo standard error.

    Raises
    ------
    ArgumentError
        If the result lacks what the method needs, or is from another model.

    Warns
    -----
    DSGEWarning
        If the estimate is unreliable, or its level is arbitrary because of a diffuse filter.

    See Also
    --------
    compare : The posterior probabilities of several models.
    find_mode : Laplace's approximation, without sampling.

    Notes
    -----
    The marginal likelihood :math:`p(y)` is the integral of
    :math:`q(\theta) = p(y \mid \theta) \, p(\theta)`. A Student t density :math:`g` is fitted to
    the first half of each chain. Bridge sampling uses the second half, and draws from :math:`g`, in

    .. math::

        p(y) = \frac{E_g[q(\theta) \, h(\theta)]}{E_{\theta \mid y}[g(\theta) \, h(\theta)]},

    with the function :math:`h` that minimises the error (Meng and Wong 1996).

    References
    ----------
    Meng, X.-L. and Wong, W. H. (1996). Simulating ratios of normalizing constants via a simple
    identity: a theoretical exploration. *Statistica Sinica*.

    Geweke, J. (1999). Using simulation methods for Bayesian econometric models: inference,
    development, and communication. *Econometric Reviews*.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> round(dsge.log_marginal_likelihood(idata).value)
    -260
    >>> round(dsge.log_marginal_likelihood(idata, "harmonic").value)
    -260
    """
    check_method(method)
    context = model or pm.Model.get_context(error_if_none=False)
    found = read_groups(idata)
    if GROUP not in found and context is not None:
        check_same_model(found, context)
        attach_evidence_group(idata, Posterior(context), np.random.default_rng(random_seed))
        mark_format(idata)
    return from_stored(idata, method)


def check_method(method: str | None) -> None:
    if method is not None and method not in METHODS:
        hint = did_you_mean(method, METHODS)
        raise ArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r}.{hint}")


def from_stored(
    idata: InferenceData, method: str | None, name: str | None = None
) -> MarginalLikelihood:
    """Estimate from what `idata` holds, whichever model is open. `name` is for messages."""
    found, of = read_groups(idata), f" of {name}" if name else ""
    if method is None:
        method = "smc" if GROUP not in found and _is_from_smc(found) else "bridge"
    estimate = _by_smc(found, of) if method == "smc" else _by_evidence_group(found, method, of)
    _warn_if_unreliable(estimate, found["posterior"], method, of)
    _warn_of_conventions(found, of)
    prior_mass = found[GROUP].attrs["prior_mass"] if GROUP in found else math.nan
    return MarginalLikelihood(float(estimate.value), float(estimate.se), float(prior_mass), method)


def _is_from_smc(found: Mapping[str, xr.Dataset]) -> bool:
    return "log_marginal_likelihood" in found.get("sample_stats", ())


def _by_smc(found: Mapping[str, xr.Dataset], of: str) -> Estimate:
    if not _is_from_smc(found):
        raise ArgumentError(f"The draws{of} are not from SMC. Use method='bridge'.")
    value, se, warnings = estimators.smc(found["sample_stats"])
    value += log_mass_within_bounds(found)
    if GROUP in found:
        warnings += _far_from_bridge(value, se, found[GROUP])
    return Estimate(value, se, warnings)


def _by_evidence_group(found: Mapping[str, xr.Dataset], method: str, of: str) -> Estimate:
    if GROUP not in found:
        raise ArgumentError(
            f"The result{of} does not hold what the marginal likelihood needs. Call "
            "log_marginal_likelihood on it inside the pm.Model that was sampled; if you did, or it "
            "is from estimate(), it has too few distinct draws."
        )
    with np.errstate(all="ignore"):
        return _FROM_EVIDENCE_GROUP[method](found[GROUP])


def _warn_if_unreliable(estimate: Estimate, draws: xr.Dataset, method: str, of: str) -> None:
    reasons = estimate.warnings + _disagreement(draws)
    if not reasons and not estimate.se < _LARGE_ERROR:
        reasons = [f"its standard error is {estimate.se:.2g}"]
    if reasons:
        remedy = "Sample more draws"
        if method != "bridge":
            remedy += " and use method='bridge'"
        warn(f"The {method} estimate{of} is unreliable: {'; '.join(reasons)}. {remedy}.")


def _warn_of_conventions(found: Mapping[str, xr.Dataset], of: str) -> None:
    """Say where the figure depends on a convention, and not only on the model."""
    if diffuse_terms(found):
        warn(
            f"The marginal likelihood{of} rests on a flat prior for the initial values of its unit "
            "roots, so its level is arbitrary. It compares only with that of a model whose unit "
            "roots move the observables alike. A presample that covers the first periods avoids "
            "this."
        )
    if potentials := potentials_in(found):
        warn(
            f"A pm.Potential ({potentials}) may be prior or likelihood, and the marginal likelihood"
            f"{of} takes it as likelihood: it is added to the log density as it stands. prior_mass "
            "counts only where it is minus infinity. So if it reweights the prior, prior_mass and "
            "the renormalised figures leave that out."
        )


def diffuse_terms(found: Mapping[str, xr.Dataset]) -> int:
    """How many observations that count have no proper density; -1 if that is not known."""
    constants = found.get("constant_data", xr.Dataset()).data_vars
    counts = [x.values.item() for key, x in constants.items() if str(key).endswith(DIFFUSE_SUFFIX)]
    return -1 if -1 in counts else int(sum(counts))


def log_mass_within_bounds(found: Mapping[str, xr.Dataset]) -> float:
    """What SMC's estimate lacks of Dynare's, since it renormalises each prior to its bounds."""
    constants = found.get("constant_data", xr.Dataset())
    masses = [x.values.item() for key, x in constants.items() if MASS_PREFIX in str(key)]
    # `pm.do` and `pm.observe` take a variable's prior away.
    held = {*constants, *found.get("observed_data", ())}
    priors = {k: x for record in records_among(constants.coords) for k, x in record.priors.items()}
    return sum(map(math.log, masses)) - sum(
        priors[k].get("log_cut", 0) for k in priors if k in held
    )


def _far_from_bridge(value: float, se: float, evidence_group: xr.Dataset) -> list[str]:
    """Slow mixing can lower all chains' estimates alike, which their spread does not show."""
    with np.errstate(all="ignore"):
        bridge = estimators.bridge(evidence_group)
    distance = abs(value - bridge.value)
    if not bridge.warnings and distance > _FAR * math.hypot(se, bridge.se):
        return [f"it is {distance:.2g} from the bridge estimate"]
    return []


def _disagreement(draws: xr.Dataset) -> list[str]:
    if draws.sizes["chain"] < 2:
        return []
    r_hat = chain_statistics.largest_r_hat(draws)
    if r_hat > _FAR_APART_R_HAT:
        return [f"the chains disagree (R-hat {r_hat:.2f})"]
    return []
