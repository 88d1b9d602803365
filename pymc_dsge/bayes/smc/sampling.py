"""`sample_smc`: several runs in step, on any workers, with a checkpoint."""

import copy
import math
import os
import time
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr
from pymc.backends.base import MultiTrace

from pymc_dsge.bayes.evidence.record import attach_record
from pymc_dsge.bayes.losses import LOSS_STATS, loss_shares
from pymc_dsge.bayes.posterior import Posterior
from pymc_dsge.bayes.results import mark_format, seed_number
from pymc_dsge.bayes.smc import population as stages
from pymc_dsge.bayes.smc.checkpoint import Checkpoint
from pymc_dsge.bayes.smc.population import Population
from pymc_dsge.bayes.trace import new_trace
from pymc_dsge.kernels.threads import usable_cores
from pymc_dsge.model.arguments import whole_number
from pymc_dsge.progress import progress
from pymc_dsge.workers import Workers


def sample_smc(
    draws: int = 1000,
    *,
    chains: int = 4,
    cores: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    random_seed: Any = None,
    progressbar: bool = True,
    model: pm.Model | None = None,
) -> Any:
    """Sample the enclosing `pm.Model` by sequential Monte Carlo, and estimate its evidence.

    Each chain is an independent run of `draws` particles. They are moved on `cores` threads, or on
    `executor`; the result is the same. A `checkpoint` file is written after every stage, and a run
    that finds one resumes from it.
    """
    began, posterior = time.perf_counter(), Posterior(pm.modelcontext(model))
    settings: dict[str, Any] = {
        "draws": stages.check_draws(draws, posterior),
        "chains": whole_number(chains, "chains", least=1),
        "random_seed": None if random_seed is None else seed_number(random_seed),
    }
    cores = usable_cores() if cores is None else whole_number(cores, "cores", least=1)
    workers = Workers(posterior.evaluate, cores, executor)
    store = None if checkpoint is None else Checkpoint(checkpoint, posterior)
    settings, populations = (store and store.load(settings)) or _begin(posterior, settings, cores)
    with progress("Tempering", 1, progressbar) as advance:
        shown = 0.0
        while True:
            if store:
                store.save(settings, populations)
            done = max(shown, min(map(_share_done, populations)))
            advance(done - shown)
            if (shown := done) == 1:
                break
            populations = _next_stage(populations, workers)
    idata = _as_result(posterior, populations)
    seed = settings["random_seed"]
    idata.posterior.attrs.update(random_seed=str(seed), sampling_time=time.perf_counter() - began)
    attach_record(idata, posterior, np.random.default_rng(seed), cores)
    return mark_format(idata)


def _begin(
    posterior: Posterior, settings: dict[str, Any], cores: int
) -> tuple[dict[str, Any], list[Population]]:
    seed = seed_number(settings["random_seed"])
    # NumPy ignores a seed's trailing zeros, so chains are numbered from 1.
    seeds = [(seed, chain + 1) for chain in range(settings["chains"])]
    populations = [stages.first_population(posterior, settings["draws"], s, cores) for s in seeds]
    return settings | {"random_seed": seed}, populations


def _next_stage(populations: Sequence[Population], workers: Workers) -> list[Population]:
    """All chains' tasks go out together, which keeps many workers busy."""
    heated = {i: stages.heat(p, stages.THRESHOLD) for i, p in enumerate(populations) if p.beta < 1}
    tasks = {i: stages.mutations(population) for i, population in heated.items()}
    results = iter(workers.run([task for group in tasks.values() for task in group]))
    return [
        stages.settle(heated[i], list(islice(results, len(tasks[i]))))
        if i in heated
        else population
        for i, population in enumerate(populations)
    ]


def _share_done(population: Population) -> float:
    """A guess: beta grows by about the same factor at each stage, and late stages cost more."""
    if population.beta in (0, 1):
        return population.beta
    return 0.9 * math.pow(population.beta, 0.2)


def _losses(posterior: Posterior, population: Population) -> dict[str, float]:
    """From one more sweep of proposals at the posterior, since a task reports no reasons."""
    Z = np.vstack([task.proposals() for task in stages.mutations(population)])
    return loss_shares(posterior.evaluate.failures(Z), len(Z))


def _as_result(posterior: Posterior, populations: Sequence[Population]) -> Any:
    context = posterior.context
    names, traces = [v.name for v in posterior.variables], []
    template = new_trace(context, posterior.plain)
    for chain, population in enumerate(populations):
        trace = copy.copy(template)
        trace.setup(len(population.particles.Z), chain)
        for z in population.particles.Z:
            trace.record(dict(zip(names, posterior.split(z), strict=True)), in_warmup=False)
        traces.append(trace)
    idata = pm.to_inference_data(MultiTrace(traces), model=context)
    by_chain = {
        "log_marginal_likelihood": [p.log_evidence for p in populations],
        "log_marginal_likelihood_variance": [p.variance for p in populations],
        "stages": [p.stage for p in populations],
        "acceptance_rate": [p.acceptance for p in populations],
    }
    losses = [_losses(posterior, population) for population in populations]
    by_chain |= {name: [shares[name] for shares in losses] for name in LOSS_STATS}
    lp = [p.particles.prior + p.particles.likelihood for p in populations]
    idata["sample_stats"] = xr.Dataset(
        {name: ("chain", values) for name, values in by_chain.items()}
        | {"lp": (("chain", "draw"), lp)},
        coords={dim: idata.posterior[dim].values for dim in ("chain", "draw")},
    )
    return idata
