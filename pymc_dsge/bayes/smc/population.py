"""One run's particles, and their start from the prior."""

import math
from dataclasses import dataclass

import numpy as np

from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.smc.crank_nicolson import BLOCK_SIZE
from pymc_dsge.bayes.smc.families import Families
from pymc_dsge.bayes.smc.mutation import move_for
from pymc_dsge.bayes.smc.particles import Particles, join, without_gradients
from pymc_dsge.common.arguments import whole_number
from pymc_dsge.common.arrays import Floats
from pymc_dsge.errors import ArgumentError

_MAX_BATCHES = 200


@dataclass(frozen=True, eq=False)
class Population:
    """Equally weighted draws from prior x likelihood^beta.

    log_evidence : the log of that density's integral, with PyMC's normalised priors.
    variance : of `log_evidence`, as far as one run can tell.
    scale, sweeps : for the next mutation.
    slowest : the coordinate with the highest correlation across the last walks. That is near 1 if
        the coordinate tells separated modes apart.
    jumps : whether the next walks begin with jumps in that coordinate.
    persistence : the highest correlation across the last mutation, its jumps included.
    """

    particles: Particles
    families: Families
    seed: tuple[int, ...]
    log_evidence: float
    variance: float
    scale: float
    sweeps: int
    stage: int = 0
    beta: float = 0.0
    acceptance: float = math.nan
    slowest: int = 0
    jumps: bool = False
    persistence: float = 0.0


def check_draws(draws: int, posterior: Posterior) -> int:
    """A proposal's covariance needs several particles for each dimension."""
    return whole_number(draws, "draws", least=max(20, 2 * posterior.dimension))


def uses_gradients(posterior: Posterior) -> bool:
    """A few parameters are better drawn afresh, in one block, which also jumps between modes."""
    return posterior.dimension > BLOCK_SIZE and posterior.has_gradients()


def first_population(
    posterior: Posterior, draws: int, gradients: bool, seed: tuple[int, ...], threads: int
) -> Population:
    """Prior draws that solve. The share that does is the first factor of the evidence."""
    solving, tried = _solving_draws(posterior, draws, np.random.default_rng((*seed, 0)), threads)
    found, particles = len(solving.Z), solving.take(slice(draws))
    if gradients:
        differentiated = posterior.evaluate.with_gradients(particles.Z, threads)
        particles = particles._replace(
            prior_gradient=differentiated.prior_gradient,
            likelihood_gradient=differentiated.likelihood_gradient,
        )
    rules = move_for(particles).RULES
    return Population(
        particles,
        Families.unrelated(draws),
        seed,
        log_evidence=math.log(found / tried),
        variance=1 / found - 1 / tried,
        scale=rules.first_scale,
        sweeps=rules.first_sweeps,
    )


def _solving_draws(
    posterior: Posterior, draws: int, rng: np.random.Generator, threads: int
) -> tuple[Particles, int]:
    """At least so many, and the number that were tried."""
    kept, found = [], 0
    for batches in range(1, _MAX_BATCHES + 1):
        Z = draw_prior(posterior, draws, rng)
        batch = without_gradients(Z, *posterior.evaluate(Z, threads))
        kept.append(batch.take(batch.likelihood > -np.inf))
        found += len(kept[-1].Z)
        tried = batches * draws
        if found >= draws:
            return join(kept), tried
        if tried >= 2000 and (found + 3) * _MAX_BATCHES < tried:  # the batches will not suffice
            break
    point = f"a prior draw (only {found} of {tried} have a likelihood, too few for SMC)"
    raise posterior.why_zero(Z[np.argmin(batch.likelihood)], point)


def draw_prior(posterior: Posterior, count: int, rng: np.random.Generator) -> Floats:
    try:
        return posterior.draw_prior(count, rng)
    except NotImplementedError as error:
        raise ArgumentError(
            f"SMC starts from draws of the prior, so every prior must be proper. {error}."
        ) from None
