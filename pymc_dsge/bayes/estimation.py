"""From a model and data to posterior draws, in one call."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from threadpoolctl import threadpool_limits

from pymc_dsge import __version__
from pymc_dsge.bayes.distribution import dsge_likelihood
from pymc_dsge.bayes.metropolis import BlockMetropolis
from pymc_dsge.bayes.nuts import dense_nuts
from pymc_dsge.bayes.prior_variables import priors
from pymc_dsge.bayes.progress import progress
from pymc_dsge.bayes.trace import new_trace
from pymc_dsge.errors import ArgumentError, ModFileError, did_you_mean
from pymc_dsge.kernels.threads import usable_cores
from pymc_dsge.model import DSGEModel
from pymc_dsge.model.arguments import whole_number

# The layout of what `estimate` returns, and so of a saved posterior. See docs/command-line.md.
FORMAT_VERSION = 1

# Draws and tuning steps for each chain.
_DEFAULTS = {"nuts": (1000, 300), "metropolis": (1000, 400)}
_PRIOR_DRAWS = 1000


def estimate(
    model: DSGEModel,
    data: Any = None,
    *,
    sampler: str | None = None,
    draws: int | None = None,
    tune: int | None = None,
    chains: int | None = None,
    cores: int | None = None,
    presample: int | None = None,
    random_seed: Any = None,
    progressbar: bool = True,
) -> Any:
    """Sample the posterior of the file's `estimated_params`, with chains started around the mode.

    `sampler` is "nuts" (the default) or "metropolis". Returns what `pm.sample` returns, with draws
    from the prior added. After Ctrl-C it returns the draws so far, if there are any.
    """
    sampler = "nuts" if sampler is None else sampler
    if sampler not in _DEFAULTS:
        hint = did_you_mean(sampler, _DEFAULTS)
        raise ArgumentError(
            f"sampler must be one of {', '.join(_DEFAULTS)}, not {sampler!r}.{hint}"
        )
    draws = whole_number(_DEFAULTS[sampler][0] if draws is None else draws, "draws", least=1)
    tune = whole_number(_DEFAULTS[sampler][1] if tune is None else tune, "tune", least=0)
    chains = whole_number(4 if chains is None else chains, "chains", least=1)
    cores = whole_number(usable_cores() if cores is None else cores, "cores", least=1)
    if not model.estimated:
        raise ModFileError(
            "there is nothing to estimate. Give some parameters a prior in estimated_params.",
            model._description.file,
        )
    seed = _seed(random_seed)
    with pm.Model() as context:
        dsge_likelihood("obs", model, priors(model), data, presample=presample)
        if sampler == "nuts":
            step = dense_nuts(context, tune, 0.85, progressbar)
        else:
            step = BlockMetropolis(progressbar=progressbar)
        idata = _sample(step, draws, tune, chains, min(cores, chains), seed, progressbar)
    sizes = idata.posterior.sizes
    idata.posterior.attrs.update(
        _provenance(model, data, idata.observed_data.sizes["obs_time"], presample),
        sampler=sampler,
        random_seed=str(seed),
        interrupted=int((sizes["chain"], sizes["draw"]) != (chains, draws)),
    )
    idata["prior"] = _prior_draws(model, np.random.default_rng(seed))
    return idata


def _seed(random_seed: Any) -> int:
    """A number that repeats the run, to be stored with it."""
    if random_seed is None or isinstance(random_seed, np.random.Generator):
        return int(np.random.default_rng(random_seed).integers(2**31))
    return whole_number(random_seed, "random_seed", least=0)


def _sample(
    step: Any, draws: int, tune: int, chains: int, cores: int, seed: int, progressbar: bool
) -> Any:
    with (
        progress("Sampling", chains * (tune + draws), progressbar) as advance,
        threadpool_limits(1),
        _quiet_pymc(),
    ):
        watch = _Watch(advance, tune, draws, one_by_one=cores == 1)
        try:
            return pm.sample(
                draws,
                tune=tune,
                chains=chains,
                cores=cores,
                step=step,
                random_seed=seed,
                callback=watch,
                trace=new_trace(pm.modelcontext(None), step._density),
                progressbar=False,
                compute_convergence_checks=False,
                blas_cores=cores,
            )
        except ValueError as error:
            if "Not enough samples" in str(error):  # PyMC's answer to Ctrl-C while tuning
                raise KeyboardInterrupt from None
            raise


class _Watch:
    """Advances the bar. On one core, PyMC's Ctrl-C ends one chain; this ends the later ones too."""

    def __init__(
        self, advance: Callable[[float], None], tune: int, draws: int, one_by_one: bool
    ) -> None:
        self._advance, self._length, self._one_by_one = advance, tune + draws, one_by_one
        self._done = 0

    def __call__(self, trace: Any, draw: Any) -> None:
        if self._one_by_one and self._done < draw.chain * self._length:
            raise KeyboardInterrupt
        self._done += 1
        self._advance(1)


@contextmanager
def _quiet_pymc() -> Iterator[None]:
    logger = logging.getLogger("pymc")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _provenance(model: DSGEModel, data: Any, periods: int, presample: int | None) -> dict[str, Any]:
    index: Any = getattr(data, "index", None)
    if isinstance(index, pd.DatetimeIndex):
        index = index.to_period("D") if index.tz is None else None
    dated = isinstance(index, pd.PeriodIndex)
    return {
        "pymc_dsge_format": FORMAT_VERSION,
        "pymc_dsge_version": __version__,
        "model_name": model.name,
        "model_text": model._description.text,
        "presample": presample or 0,
        "sample": f"{index[0]}-{index[-1]}" if dated else f"rows 1-{periods}",
    }


def _prior_draws(model: DSGEModel, rng: np.random.Generator) -> xr.Dataset:
    return xr.Dataset(
        {k: (("chain", "draw"), p.draw((1, _PRIOR_DRAWS), rng)) for k, p in model.priors.items()},
        coords={"chain": [0], "draw": np.arange(_PRIOR_DRAWS)},
    )
