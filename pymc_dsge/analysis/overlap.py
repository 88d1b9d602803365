"""How much of each prior the data have left in place."""

from typing import Any

import numpy as np
import xarray as xr

from pymc_dsge.analysis.posterior_draws import drawn_names, scalar_posterior
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model import DSGEModel, Prior
from pymc_dsge.model.arguments import Names, positions


def prior_posterior_overlap(
    model: DSGEModel, idata: Any, *, var_names: Names = None
) -> xr.DataArray:
    """The area under both densities, by `parameter`: near 1, the data have said nothing.

    The priors are the file's. The limits of determinacy can also move a posterior, so a small
    overlap does not prove that a parameter is identified.
    """
    posterior = scalar_posterior(idata)
    names = drawn_names(posterior, var_names, model.estimated)
    positions(names, model.estimated, "prior for")
    areas = [_overlap(model.priors[name], posterior[name].values.ravel()) for name in names]
    return xr.DataArray(areas, {"parameter": names}, name="overlap")


def _overlap(prior: Prior, draws: Floats) -> float:
    """On the scale where the prior is standard normal, which leaves the area as it is and gives
    the kernel estimate no boundary to cross."""
    from scipy import stats

    z = stats.norm.ppf(prior.cdf(draws).clip(1e-15, 1 - 1e-15))
    if not np.isfinite(z).all() or len(z) < 10:
        return np.nan
    if z.std() < 1e-9:
        return 0.0
    grid = np.linspace(z.min() - z.std(), z.max() + z.std(), 400)
    return float(np.trapezoid(np.minimum(stats.gaussian_kde(z)(grid), stats.norm.pdf(grid)), grid))
