"""The posterior mode, in the parameters' own units."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from threadpoolctl import threadpool_limits

from pymc_dsge.bayes.density import Density
from pymc_dsge.bayes.peak import Peak, climb
from pymc_dsge.bayes.plain_density import density_of
from pymc_dsge.bayes.prior_variables import log_cut
from pymc_dsge.bayes.search import STARTS, find_peaks
from pymc_dsge.compat import groups
from pymc_dsge.errors import DSGEWarning
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model.arguments import whole_number

_CLIMBS = 4


@dataclass(frozen=True, eq=False)
class Mode:
    """What `find_mode` returns.

    params : the value of every continuous free variable, by name.
    covariance : the inverse of the negative Hessian, labelled by name.
    log_posterior : log likelihood plus log prior, as Dynare reports it.
    log_marginal_likelihood : Laplace's approximation; NaN if the Hessian had to be repaired.
    """

    params: dict[str, Any]
    covariance: pd.DataFrame
    log_posterior: float
    log_marginal_likelihood: float


def find_mode(
    *,
    starts: int = STARTS,
    random_seed: Any = 0,
    progressbar: bool = True,
    model: pm.Model | None = None,
) -> Mode:
    """The highest mode of the enclosing `pm.Model` that climbs from several starts reach.

    Discrete variables stay at their initial values.
    """
    context = pm.modelcontext(model)
    density = density_of(context, jacobian=False)
    starts = whole_number(starts, "starts", least=1)
    peak, *_ = find_peaks(density, starts, np.random.default_rng(random_seed), progressbar)
    values, log_stretch = density.in_own_units(peak.z)
    log_posterior = peak.height + sum(map(log_cut, context.free_RVs))
    log_volume = 0.5 * np.linalg.slogdet(2 * math.pi * peak.covariance)[1] + log_stretch
    warn_if_repaired(density, peak, "The covariance is repaired, and there is no Laplace figure.")
    slopes = _slopes(density, peak.z)
    labels = _labels(density.names, values)
    return Mode(
        {
            name: x if np.ndim(x) else float(x)
            for name, x in zip(density.names, values, strict=True)
        },
        pd.DataFrame(slopes @ peak.covariance @ slopes.T, index=labels, columns=labels),
        float(log_posterior),
        math.nan if peak.doubtful else float(log_posterior + log_volume),
    )


def mode_near(context: pm.Model, idata: Any) -> xr.Dataset:
    """The highest mode that climbs from each chain's best draw reach, for a file's own priors."""
    density, draws = density_of(context, jacobian=False), groups(idata)["posterior"]
    best = idata["sample_stats"]["lp"].argmax("draw").values
    with threadpool_limits(1), np.errstate(all="ignore"):
        starts = [
            {name: draws[name].values[chain, draw] for name in density.names}
            for chain, draw in enumerate(best[:_CLIMBS])
        ]
        _, z = max(
            (climb(density, density.from_own_units(x)) for x in starts), key=lambda end: end[0]
        )
    return xr.Dataset(
        {"mode": ("parameter", density.in_own_units(z)[0])}, {"parameter": density.names}
    )


def warn_if_repaired(density: Density, peak: Peak, consequence: str) -> None:
    if peak.doubtful:
        labels = _labels(density.names, [*density.unflatten(peak.z).values()])
        warnings.warn(
            "The Hessian at the mode is not positive definite: the posterior is flat or still "
            f"rising in {', '.join(labels[i] for i in peak.doubtful)}, as happens at a bound, at "
            f"the edge of determinacy, or when the data say nothing. {consequence}",
            DSGEWarning,
            stacklevel=3,
        )


def _slopes(density: Density, z: Floats) -> Floats:
    """The derivative of the variables' own values by z."""

    def flat(z: Floats) -> Floats:
        return np.concatenate([np.ravel(x) for x in density.in_own_units(z)[0]])

    return np.array([flat(z + h) - flat(z - h) for h in 1e-5 * np.eye(len(z))]).T / 2e-5


def _labels(names: list[str], values: list[Any]) -> list[str]:
    return [
        f"{name}{list(index)}" if index else name
        for name, value in zip(names, values, strict=True)
        for index in np.ndindex(np.shape(value))
    ]
