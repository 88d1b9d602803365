"""How much of each prior the data have left in place."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from pymc_dsge.analysis.posterior_draws import drawn_names, own_prior_draws, scalar_posterior
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model import DSGEModel
from pymc_dsge.model.arguments import Names, positions


def prior_posterior_overlap(
    model: DSGEModel, idata: Any, *, var_names: Names = None
) -> xr.DataArray:
    """The area under both densities, by `parameter`: near 1, the data have said nothing.

    The priors are the file's, unless a result of PyMC's own has a `prior` group. The limits of
    determinacy can also move a posterior, so a small overlap does not prove identification.
    """
    posterior, own = scalar_posterior(idata), own_prior_draws(idata)
    names = drawn_names(posterior, var_names, model.estimated)
    positions([name for name in names if name not in own], model.estimated, "prior for")
    laws = [_empirical(own[k].values.ravel()) if k in own else model.priors[k].cdf for k in names]
    areas = [_overlap(cdf(posterior[k].values.ravel())) for k, cdf in zip(names, laws, strict=True)]
    return xr.DataArray(areas, {"parameter": names}, name="overlap")


def _empirical(draws: Floats) -> Callable[[Any], Floats]:
    return lambda x: np.interp(x, np.sort(draws), (np.arange(len(draws)) + 0.5) / len(draws), 0, 1)


def _overlap(ranks: Floats) -> float:
    """From the prior's distribution function at each draw. On the scale where the prior is standard
    normal the area is the same, and the kernel estimate has no boundary to cross."""
    from scipy import stats

    z = stats.norm.ppf(ranks.clip(1e-15, 1 - 1e-15))
    if not np.isfinite(z).all() or len(z) < 10:
        return np.nan
    if z.std() < 1e-9:
        return 0.0
    grid = np.linspace(z.min() - z.std(), z.max() + z.std(), 400)
    return float(np.trapezoid(np.minimum(stats.gaussian_kde(z)(grid), stats.norm.pdf(grid)), grid))
