"""The multivariate convergence diagnostics of Brooks and Gelman (1998)."""

from __future__ import annotations

import numpy as np
import xarray as xr

from pymc_dsge.analysis.posterior_draws import drawn_names, scalar_posterior
from pymc_dsge.common import chain_statistics, compat
from pymc_dsge.common.aliases import (
    InferenceData,
)
from pymc_dsge.common.arguments import Names
from pymc_dsge.common.arrays import Floats
from pymc_dsge.errors import ArgumentError, warn

_LENGTHS = 20
_MEASURES = ("interval", "variance", "third moment")


def multivariate_convergence(idata: InferenceData, *, var_names: Names = None) -> xr.Dataset:
    r"""Follow how the chains come to agree, by the diagnostics of Brooks and Gelman (1998).

    R-hat looks at one parameter at a time. This looks at every linear combination of them.

    Parameters
    ----------
    idata : InferenceData
        A sampler's result, with two or more chains.
    var_names : str or iterable of str, optional
        The variables to include. By default, all the scalars that vary.

    Returns
    -------
    xarray.Dataset
        Each statistic is computed on the first ``length`` draws of every chain, for up to 20
        lengths. The last of them is the whole run.

        ``mpsrf`` (length)
            The multivariate potential scale reduction factor. Its square root is on the scale of
            R-hat, and tends to 1 as the chains converge.
        ``r_hat`` (length)
            The largest rank-normalised R-hat of a single parameter.
        ``within``, ``pooled`` (length, measure)
            The spread of the log posterior density, within chains and over all of them, as Dynare
            plots it. The measures are ``"interval"``, the length of the central 80% interval,
            ``"variance"`` and the absolute ``"third moment"``. They are present only if the sampler
            recorded ``lp``.

    Warns
    -----
    DSGEWarning
        If the factor is not finite for the whole run.

    See Also
    --------
    plot_convergence : Draw these statistics.
    check : Test R-hat and the effective sample size of each parameter.

    Notes
    -----
    For :math:`m` chains of :math:`n` draws, let :math:`W` be the mean covariance matrix within
    chains and :math:`B/n` the covariance matrix of the chains' means. Then

    .. math:: \text{mpsrf} = \frac{n-1}{n} + \frac{m+1}{m} \lambda_{\max}(W^{-1} B / n),

    where :math:`\lambda_{\max}` is the largest eigenvalue. A variable that is a linear function of
    the others is ignored.

    References
    ----------
    Brooks, S. P. and Gelman, A. (1998). General methods for monitoring convergence of iterative
    simulations. *Journal of Computational and Graphical Statistics* 7(4).

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> result = dsge.multivariate_convergence(idata)
    >>> round(float(result["mpsrf"][-1]) ** 0.5, 1)
    1.0
    """
    posterior = scalar_posterior(idata)
    varying = [str(name) for name, x in posterior.items() if (x != x[0, 0]).any()]
    posterior = posterior[drawn_names(posterior, var_names, varying or list(map(str, posterior)))]
    draws = posterior.to_dataarray().transpose("chain", "draw", ...).values.astype(float)
    chains, length, _ = draws.shape
    if chains < 2 or length < 4:
        raise ArgumentError(
            "This diagnostic compares chains. Sample two or more, of four draws or more."
        )
    lengths = np.unique(np.linspace(0, length, _LENGTHS + 1)[1:].round().clip(4).astype(int))
    mpsrf = [_scale_reduction(draws[:, :n]) for n in lengths]
    r_hat = [
        chain_statistics.largest_r_hat(posterior.isel(draw=slice(n)), ranked=True) for n in lengths
    ]
    result = xr.Dataset(
        {"mpsrf": ("length", mpsrf), "r_hat": ("length", r_hat)}, {"length": lengths}
    )
    if not np.isfinite(mpsrf[-1]):
        warn(
            "Some combination of the parameters differs between chains and never moves within "
            "them. Sample more draws."
        )
    lp = compat.groups(idata).get("sample_stats", xr.Dataset()).get("lp")
    if lp is not None and lp.shape[:2] == (chains, length):
        log_density = lp.values.reshape(chains, length, -1)[..., -1].astype(float)
        dims = "length", "measure"
        result["within"] = dims, [_spread(log_density[:, :n]).mean(axis=1) for n in lengths]
        result["pooled"] = dims, [_spread(log_density[:, :n].ravel()) for n in lengths]
        result = result.assign_coords(measure=list(_MEASURES))
    return result


def _scale_reduction(draws: Floats) -> float:
    """Brooks and Gelman's equation 4.1, for draws (chain, draw, parameter).

    A variable that is a linear function of the others adds no combination, and is ignored.
    """
    m, n, d = draws.shape
    if not np.isfinite(draws).all():
        return np.nan
    flat = draws.reshape(-1, d) - draws.mean(axis=(0, 1))
    basis, sizes, _ = np.linalg.svd(
        flat / np.maximum(flat.std(axis=0), 1e-300), full_matrices=False
    )
    # In a basis where the total sum of squares is the identity, each direction's splits into the
    # shares between and within the chains.
    means = basis[:, sizes > 1e-9 * sizes[0]].reshape(m, n, -1).mean(axis=1)
    between = n * np.linalg.svd(means, compute_uv=False).max(initial=0) ** 2
    if between > 1 - 1e-12 or not means.size:
        return np.inf
    largest = between / (n * (m - 1)) / ((1 - between) / (m * (n - 1)))
    return float((n - 1) / n + (m + 1) / m * largest)


def _spread(x: Floats) -> Floats:
    """The `_MEASURES` along the last axis of x, as the first axis of the result."""
    low, high = np.quantile(x, [0.1, 0.9], axis=-1)
    distance = abs(x - x.mean(axis=-1, keepdims=True))
    return np.array([high - low, *((distance**s).sum(axis=-1) / (x.shape[-1] - 1) for s in (2, 3))])
