"""Run Markov chains from around the mode, with one progress bar and a clean Ctrl-C."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pymc as pm
from threadpoolctl import threadpool_limits

from pymc_dsge.bayes.evidence.record import attach_record
from pymc_dsge.bayes.metropolis import BlockMetropolis
from pymc_dsge.bayes.nuts import dense_nuts
from pymc_dsge.bayes.posterior import Posterior
from pymc_dsge.bayes.trace import new_trace
from pymc_dsge.progress import progress


def run_chains(
    context: pm.Model,
    sampler: str,
    draws: int,
    tune: int,
    chains: int,
    cores: int,
    seed: int,
    progressbar: bool,
) -> Any:
    """Call inside `context`, which holds only a file's priors and its likelihood."""
    if sampler == "nuts":
        step = dense_nuts(context, tune, progressbar)
    else:
        step = BlockMetropolis(progressbar=progressbar)
    idata = _sample(step, draws, tune, chains, min(cores, chains), seed, progressbar)
    idata.posterior.attrs["random_seed"] = str(seed)
    with suppress(KeyboardInterrupt):  # the draws matter more
        attach_record(idata, Posterior(context), np.random.default_rng(seed), cores)
    return idata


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
