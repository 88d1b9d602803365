"""The marginal likelihood of a DSGE-VAR over a grid of weights."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm

from pymc_dsge.analysis.var_likelihood import prepare_var
from pymc_dsge.bayes.chains import run_chains
from pymc_dsge.bayes.dsge_var import dsge_var_likelihood
from pymc_dsge.bayes.evidence.marginal_likelihood import log_marginal_likelihood
from pymc_dsge.bayes.mode import find_mode
from pymc_dsge.bayes.prior_variables import priors
from pymc_dsge.bayes.results import seed_number
from pymc_dsge.errors import ArgumentError
from pymc_dsge.kernels.threads import usable_cores
from pymc_dsge.model import DSGEModel
from pymc_dsge.model.arguments import whole_number

_QUICK_STARTS = 3


def dsge_var_weights(
    model: DSGEModel,
    data: Any,
    weights: Iterable[float],
    *,
    lags: int = 4,
    constant: bool = True,
    params: Mapping[str, float] | None = None,
    laplace: bool = False,
    draws: int = 1000,
    tune: int = 400,
    chains: int = 2,
    cores: int | None = None,
    random_seed: Any = None,
    progressbar: bool = True,
) -> pd.DataFrame:
    """Estimate `dsge_var_likelihood` with the file's priors at each of `weights`.

    Returns `log_marginal_likelihood` and its standard error `se`, by `weight`.

    params : numbers that override the file's. An estimated parameter among them is held fixed.
    laplace : approximate from the mode, after a short search, instead of sampling. `se` is NaN.
    """
    likelihood, y = prepare_var(model, data, lags, constant)
    model = likelihood.model
    if not isinstance(weights, Iterable) or isinstance(weights, str):
        raise ArgumentError(f"weights must be a list of numbers, not {weights!r}.")
    grid = [likelihood.checked_weight(weight, len(y)) for weight in weights]
    draws, tune = whole_number(draws, "draws", least=1), whole_number(tune, "tune", least=0)
    chains = whole_number(chains, "chains", least=1)
    cores = whole_number(usable_cores() if cores is None else cores, "cores", least=1)
    fixed = model._space.named(params)
    rng, rows = np.random.default_rng(seed_number(random_seed)), []
    for weight in grid:
        seed = seed_number(rng)
        # With the file's priors and a constant weight, a new model has no graph to compile.
        with pm.Model(model=None):
            free = priors(model, exclude=[name for name in model.estimated if name in fixed])
            options: dict[str, Any] = {"weight": weight, "lags": lags, "constant": constant}
            dsge_var_likelihood("obs", model, fixed | free, data, **options)
            if not free:
                theta = np.append(model._space.vector(fixed), weight)
                rows.append((float(likelihood.evaluate(theta, y)[0].sum()), 0.0))
            elif laplace:
                mode = find_mode(starts=_QUICK_STARTS, random_seed=seed, progressbar=progressbar)
                rows.append((mode.log_marginal_likelihood, math.nan))
            else:
                rows.append(_by_sampling(draws, tune, chains, cores, seed, progressbar))
    index = pd.Index(grid, dtype=float, name="weight")
    return pd.DataFrame(rows, index, ["log_marginal_likelihood", "se"], dtype=float)


def _by_sampling(
    draws: int, tune: int, chains: int, cores: int, seed: int, progressbar: bool
) -> tuple[float, float]:
    context = pm.modelcontext(None)
    idata = run_chains(context, "metropolis", draws, tune, chains, cores, seed, progressbar)
    sizes = idata.posterior.sizes
    if (sizes["chain"], sizes["draw"]) != (chains, draws):
        raise KeyboardInterrupt  # PyMC has swallowed it, and the next weight would start
    estimate = log_marginal_likelihood(idata, random_seed=seed)
    return estimate.value, estimate.se
