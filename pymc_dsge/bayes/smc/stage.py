"""One stage: reweight, resample, mutate, and bridge the old particles to the new."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import logsumexp, softmax

from pymc_dsge.bayes.smc.bridge import Bridge, LogRatios, Warp, bridge
from pymc_dsge.bayes.smc.jump import Jump
from pymc_dsge.bayes.smc.mutation import Mutated, Mutation, move_for, walk_ends
from pymc_dsge.bayes.smc.particles import Particles, join
from pymc_dsge.bayes.smc.population import Population
from pymc_dsge.common.arrays import Floats

# New particles from one task, at most. It must not depend on the workers, or the results would.
_GROUP = 128
_FOLDS = 4
# The plain bridge's variance is far larger than it looks, since its particles are correlated and
# lag behind beta. It replaces the warped one only if it looks this many times smaller.
_FAR_SMALLER = 12
# What the moves cannot mix, such as the shares of separated modes, only the weights keep right,
# and small rises in beta disturb those least. So over this range of `Population.persistence`, the
# threshold rises from the move's own to the careful one.
_PERSISTENT, _CAREFUL = (0.3, 0.7), 0.85
_JUMPS_FROM = 0.45  # the correlation of the slowest coordinate across a walk


class Stage(NamedTuple):
    """The step from a population to the next, before its tasks are done."""

    population: Population
    beta: float
    parents: NDArray[np.intp]  # the particle at which each walk begins
    tasks: list[Mutation]


def plan(population: Population, threshold: float | None = None) -> Stage:
    """Raise beta as far as `threshold` allows, by default one that suits the move, and resample."""
    if threshold is None:
        least = move_for(population.particles).RULES.threshold
        threshold = float(np.interp(population.persistence, _PERSISTENT, (least, _CAREFUL)))
    beta = _next_beta(population, threshold)
    parents = _resample(population, beta)
    return Stage(population, beta, parents, _mutations(population, beta, parents))


def _resample(population: Population, beta: float) -> NDArray[np.intp]:
    """Systematically, along the slowest coordinate, so that each mode gets its share to within one.

    The parents are returned in their own order, which keeps relatives side by side.
    """
    particles, walk = population.particles, move_for(population.particles).RULES.walk
    count = len(particles.Z)
    ends = walk_ends(count, walk)
    order = np.repeat(particles.Z[ends, population.slowest], walk)[:count].argsort(kind="stable")
    weights = softmax((beta - population.beta) * particles.likelihood[order])
    rng = np.random.default_rng((*population.seed, population.stage + 1))
    offsets = (np.arange(len(ends)) + rng.random()) / len(ends)
    return np.sort(order[np.searchsorted(np.cumsum(weights)[:-1], offsets, side="right")])


def _next_beta(population: Population, threshold: float) -> float:
    likelihood, room = population.particles.likelihood, 1 - population.beta

    def surplus(log_step: float) -> float:
        weights = softmax(math.exp(log_step) * likelihood)
        return 1 / np.sum(weights**2) - threshold * len(weights)

    if surplus(math.log(room)) >= 0:
        return 1.0
    # On a log scale, since the first steps can be as small as one over the log likelihood.
    return min(population.beta + math.exp(brentq(surplus, -740, math.log(room), xtol=1e-4)), 1.0)


def _mutations(population: Population, beta: float, parents: NDArray[np.intp]) -> list[Mutation]:
    """One task for each group of walks.

    The walks are cut into folds, and all that a fold needs is fitted to the earlier walks that it
    does not use. Fitted to its own, a move would not leave the target invariant and a warp would
    flatter them, which biases the evidence when there are many parameters.
    """
    particles, kind = population.particles, move_for(population.particles)
    count, walk, tasks = len(particles.Z), kind.RULES.walk, list[Mutation]()
    ends = walk_ends(count, walk)
    sweeps = population.sweeps * (kind.RULES.last_sweeps if beta == 1 else 1)
    for fold in np.array_split(np.arange(len(parents)), _FOLDS):
        own = np.union1d(fold, parents[fold] // walk)
        others = particles.take(~np.isin(np.arange(count) // walk, own))
        weights = softmax((beta - population.beta) * others.likelihood)
        move = kind.fit(others, weights, beta, population.scale)
        jump = Jump.fit(others, weights, beta, population.slowest) if population.jumps else None
        warp = Warp.fit(others, population.beta, beta) if others.has_gradients else None
        for group in np.array_split(fold, math.ceil(len(fold) * walk / _GROUP)):
            task = Mutation(
                parents=particles.take(parents[group]),
                count=ends[group[-1]] + 1 - group[0] * walk,
                jump=jump,
                move=move,
                sweeps=sweeps,
                warp=warp,
                earlier=particles.take(ends[group]),
                seed=(*population.seed, population.stage + 1, len(tasks) + 1),
            )
            tasks.append(task)
    return tasks


def collect(stage: Stage, results: list[Mutated]) -> Population:
    """Take in the tasks' results, and tune the next mutation from how this one went."""
    population, kind = stage.population, move_for(stage.population.particles)
    moved = join([result.particles for result in results])
    link = _best_bridge(stage, moved, [result.warped for result in results if result.warped])
    families, from_earlier = population.families.add(link.earlier_errors)
    families, from_later = families.descend(stage.parents, kind.RULES.walk).add(link.later_errors)
    proposals = sum(result.proposals for result in results)
    accepted = sum(result.accepted for result in results) / proposals
    failed = sum(result.failed for result in results) / proposals
    starts = join([result.starts for result in results])
    ends = moved.take(walk_ends(len(moved.Z), kind.RULES.walk))
    across_walks = _correlations(starts.Z, ends.Z)
    return replace(
        population,
        particles=moved,
        families=families,
        log_evidence=population.log_evidence + link.log_ratio,
        variance=max(0.0, population.variance + from_earlier + from_later),
        scale=kind.next_scale(population.scale, accepted, failed),
        sweeps=_next_sweeps(population.sweeps, starts, ends),
        stage=population.stage + 1,
        beta=stage.beta,
        acceptance=accepted,
        slowest=int(across_walks.argmax()),
        jumps=moved.has_gradients and bool(across_walks.max() > _JUMPS_FROM),
        persistence=float(_correlations(population.particles.Z[stage.parents], ends.Z).max()),
    )


def _best_bridge(stage: Stage, moved: Particles, warped: list[LogRatios]) -> Bridge:
    """The warped one, unless the warp has failed. It has an error for every particle."""
    step, count = stage.beta - stage.population.beta, len(moved.Z)
    log_weights = step * stage.population.particles.likelihood
    plain = bridge(LogRatios(log_weights, step * moved.likelihood))
    if plain is None:  # the moves have left the earlier particles far behind
        log_mean = float(logsumexp(log_weights)) - math.log(count)
        plain = Bridge(log_mean, softmax(log_weights) - 1 / count, np.zeros(count))
    better = bridge(LogRatios(*np.hstack(warped))) if warped else None
    if better is None or better.variance > _FAR_SMALLER * plain.variance:
        return plain
    errors, ends = np.zeros((2, count)), walk_ends(count, move_for(moved).RULES.walk)
    errors[:, ends] = better.earlier_errors, better.later_errors
    return Bridge(better.log_ratio, *errors)


def _next_sweeps(sweeps: int, starts: Particles, ends: Particles) -> int:
    """As many as would part the two ends of a walk in nine coordinates of ten."""
    kind = move_for(starts)
    # Ranks, as early log likelihoods have very heavy tails.
    ranks = (np.column_stack([p.Z, p.likelihood]).argsort(0).argsort(0) for p in (starts, ends))
    correlation = np.clip(np.quantile(_correlations(*ranks), 0.9), 0.01, 0.99)
    needed = math.ceil(sweeps * math.log(kind.RULES.most_correlation) / math.log(correlation))
    return int(np.clip(needed, kind.fewest_sweeps(starts.Z.shape[1]), kind.RULES.most_sweeps))


def _correlations(a: NDArray[Any], b: NDArray[Any]) -> Floats:
    """By column, and zero for one that does not vary."""
    p, q = a - a.mean(axis=0), b - b.mean(axis=0)
    return np.sum(p * q, axis=0) / (np.linalg.norm(p, axis=0) * np.linalg.norm(q, axis=0) + 1e-200)
