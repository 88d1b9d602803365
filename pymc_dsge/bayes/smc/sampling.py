"""`sample_smc`: several runs in step, on any workers, with a checkpoint."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import islice
from typing import Any, Protocol

import numpy as np
import pymc as pm
import xarray as xr
from threadpoolctl import threadpool_limits

from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.evidence.evidence_group import attach_evidence_group
from pymc_dsge.bayes.failure_stats import FAILURE_STATS, failure_shares
from pymc_dsge.bayes.results import mark_format, new_result, sparing_the_draws
from pymc_dsge.bayes.smc import stage
from pymc_dsge.bayes.smc.checkpoint import SMCCheckpoint, SMCState
from pymc_dsge.bayes.smc.mutation import move_for
from pymc_dsge.bayes.smc.population import Population, check_draws, first_population, uses_gradients
from pymc_dsge.common.aliases import InferenceData, RandomSeed
from pymc_dsge.common.interrupts import guarded
from pymc_dsge.common.progress import progress
from pymc_dsge.common.sampler_options import Options, read_options, seed_number
from pymc_dsge.common.workers import Workers


class DaskClient(Protocol):
    """What is used of a `distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


def sample_smc(
    draws: int = 1000,
    *,
    chains: int = 4,
    cores: int | None = None,
    executor: Executor | DaskClient | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    random_seed: RandomSeed = None,
    progressbar: bool = True,
    model: pm.Model | None = None,
) -> InferenceData:
    r"""Sample the enclosing ``pm.Model`` by sequential Monte Carlo.

    It needs neither a mode nor gradients, takes discrete variables, and estimates the marginal
    likelihood on the way. Every prior must be proper.

    Parameters
    ----------
    draws : int, default 1000
        The number of particles in each chain.
    chains : int, default 4
        The number of independent runs.
    cores : int, optional
        The number of threads, by default one for each core.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Workers that move the particles in place of those threads. The draws do not depend on the
        threads or the workers.
    checkpoint : str or os.PathLike, optional
        A file that is written after every stage. A call that finds it goes on from there.
    random_seed : int or numpy.random.Generator, optional
        By default the checkpoint's, or a new one.
    progressbar : bool, default True
        Whether to show the progress on standard error.
    model : pymc.Model, optional
        By default the enclosing one.

    Returns
    -------
    xarray.DataTree or arviz.InferenceData
        The kind of object that ``pm.sample`` returns. Its ``posterior`` has the dimensions
        ``(chain, draw)``. ``sample_stats`` holds ``lp`` with the same dimensions, and by ``chain``
        the ``log_marginal_likelihood``, the number of ``stages`` and the ``acceptance_rate``. The
        group ``evidence`` is for `log_marginal_likelihood`.

    Raises
    ------
    ArgumentError
        If a prior is improper, or the particles are too few for the number of parameters.
    DSGEError
        If too few draws from the prior have a likelihood, or the checkpoint is of another run.

    See Also
    --------
    sample : With ``sampler="smc"``, it also finds the mode and checks convergence.
    SMCKernel : The same stages under ``pm.sample_smc``.

    Notes
    -----
    The particles move from the prior to the posterior through the tempered densities

    .. math::

        \pi_n(\theta) \propto p(y \mid \theta)^{\beta_n} \, p(\theta),
        \qquad 0 = \beta_0 < \dots < \beta_N = 1.

    Each stage raises :math:`\beta`, resamples, and moves the particles. With ten parameters or more
    the moves are Hamiltonian, if the model has a gradient and only DSGE likelihoods. Otherwise they
    are Metropolis-Hastings steps on random blocks. Bridge sampling between the particles of each
    stage and the next gives one factor of the marginal likelihood.

    References
    ----------
    Herbst, E. and Schorfheide, F. (2014). Sequential Monte Carlo sampling for DSGE models.
    *Journal of Applied Econometrics*.

    Dau, H.-D. and Chopin, N. (2022). Waste-free sequential Monte Carlo. arXiv:2011.02328.

    Examples
    --------
    >>> import pymc as pm
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> with pm.Model():
    ...     params = dsge.priors(model, exclude=model.estimated[2:])  # kappa and phi_pi are free
    ...     observed = dsge.dsge_likelihood("obs", model, params, data)
    ...     idata = dsge.sample_smc(200, chains=2, random_seed=1, progressbar=False)
    >>> idata.posterior["phi_pi"].shape
    (2, 200)
    >>> round(float(idata.posterior["phi_pi"].mean()), 1)
    1.3
    """
    posterior = Posterior(pm.modelcontext(model))
    options = read_options(
        posterior.dimension, "smc", draws, None, chains, cores, None, executor, random_seed
    )
    return sample_particles(posterior, options, checkpoint, progressbar)


def sample_particles(
    posterior: Posterior,
    options: Options,
    checkpoint: str | os.PathLike[str] | None,
    progressbar: bool,
) -> InferenceData:
    began, cores = time.perf_counter(), options.cores
    check_draws(options.draws, posterior)
    gradients = uses_gradients(posterior)  # compiles them, before the workers get their copy
    settings = {name: getattr(options, name) for name in ("draws", "chains", "random_seed")}
    workers = Workers(posterior.evaluate, cores, options.executor)
    store = None if checkpoint is None else SMCCheckpoint(checkpoint, posterior)
    with guarded() as stop:
        state = store.load(settings) if store else None
        if state is None:
            state = _begin(posterior, settings, gradients, cores)
        settings, populations = state
        # The moves are fitted here, and their rounding must not depend on the number of cores.
        with threadpool_limits(1), progress("Tempering", 1, progressbar) as advance:
            shown = 0.0
            while True:
                if store:
                    store.save(settings, populations)
                done = max(shown, min(map(_share_done, populations)))
                advance(done - shown)
                shown = done
                if done == 1:
                    break
                populations = _next_stage(populations, workers)
            stop.hold("Sampling is over, and the draws are being kept.")
        idata, seed = _as_result(posterior, populations), settings["random_seed"]
        idata.posterior.attrs.update(
            sampler="smc",
            random_seed=str(seed),
            sampling_time=time.perf_counter() - began,
            interrupted=0,
        )
        with sparing_the_draws("what the bridge estimate needs"):
            attach_evidence_group(idata, posterior, np.random.default_rng(seed), cores)
        return mark_format(idata)


def _begin(posterior: Posterior, settings: dict[str, Any], gradients: bool, cores: int) -> SMCState:
    seed = seed_number(settings["random_seed"])
    # NumPy ignores a seed's trailing zeros, so chains are numbered from 1.
    seeds = [(seed, chain + 1) for chain in range(settings["chains"])]
    populations = [
        first_population(posterior, settings["draws"], gradients, s, cores) for s in seeds
    ]
    return SMCState(settings | {"random_seed": seed}, populations)


def _next_stage(populations: Sequence[Population], workers: Workers) -> list[Population]:
    """All chains' tasks go out together, which keeps many workers busy."""
    planned = {chain: stage.plan(p) for chain, p in enumerate(populations) if p.beta < 1}
    results = iter(workers.run([task for plan in planned.values() for task in plan.tasks]))
    advanced = list(populations)
    for chain, plan in planned.items():
        advanced[chain] = stage.collect(plan, list(islice(results, len(plan.tasks))))
    return advanced


def _share_done(population: Population) -> float:
    """A guess: beta grows by about the same factor at each stage, and late stages cost more."""
    if population.beta in (0, 1):
        return population.beta
    return 0.9 * math.pow(population.beta, 0.2)


def _failed_proposals(posterior: Posterior, population: Population) -> dict[str, float]:
    """Their shares by kind, from one more sweep, since a task does not report why any failed."""
    particles, kind = population.particles, move_for(population.particles)
    weights = np.full(len(particles.Z), 1 / len(particles.Z))
    move = kind.fit(particles, weights, population.beta, population.scale)
    rng = np.random.default_rng((*population.seed, population.stage + 1))
    sweep = move.sweep(particles.take(slice(None, None, kind.RULES.walk)), posterior.evaluate, rng)
    statuses = posterior.evaluate.failures(sweep.failed) if len(sweep.failed) else []
    return failure_shares(statuses, sweep.proposals)


def _as_result(posterior: Posterior, populations: Sequence[Population]) -> InferenceData:
    by_chain = {
        "log_marginal_likelihood": [p.log_evidence for p in populations],
        "log_marginal_likelihood_variance": [p.variance for p in populations],
        "stages": [p.stage for p in populations],
        "acceptance_rate": [p.acceptance for p in populations],
    }
    failed = [_failed_proposals(posterior, population) for population in populations]
    by_chain |= {name: [shares[name] for shares in failed] for name in FAILURE_STATS}
    lp = [p.particles.prior + p.particles.likelihood for p in populations]
    stats = {name: ("chain", values) for name, values in by_chain.items()}
    draws = posterior.to_draws(np.array([population.particles.Z for population in populations]))
    return new_result(posterior.context, draws, xr.Dataset(stats | {"lp": (("chain", "draw"), lp)}))
