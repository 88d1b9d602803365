"""What the driver decides: how a run begins, and what follows each stage."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pymc_dsge.bayes.density.base import element_names
from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.mcmc.jumps import starting_point
from pymc_dsge.bayes.mcmc.learning import NewMode, add_modes, refit
from pymc_dsge.bayes.mcmc.regions import Region
from pymc_dsge.bayes.mcmc.state import MOVES, Chain, Run, Settings, Stage, statistics
from pymc_dsge.bayes.mode.local import LocalMode, at_edge
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.arrays import Floats
from pymc_dsge.diagnosis.convergence import (
    DIVERGENT_LIMIT,
    R_HAT_LIMIT,
    could_converge,
    has_converged,
)

# Shares of the tuning after which the mass matrix is fitted. The rest adapts the step to the last.
_WINDOWS = (0, 0.15, 0.3, 0.5, 0.75, 1)
_MOST_TUNING_ROWS = 250
_RETUNING = Stage(80, 80, True)
_MOST_HALVINGS = 4


class Diagnostics(NamedTuple):
    """Of a run's draws: R-hat and the bulk effective sample size by parameter, and divergences."""

    names: list[str]
    r_hat: Floats
    ess: Floats
    divergent_share: float

    @property
    def converged(self) -> bool:
        return bool(has_converged(self.r_hat, self.ess).all())

    @property
    def diverges(self) -> bool:
        return self.divergent_share >= DIVERGENT_LIMIT

    def shortfall(self) -> str:
        """The worst way in which the draws miss the rule."""
        names, r_hat, ess, _ = self
        if not (r_hat < R_HAT_LIMIT).all():
            return f"R-hat was {r_hat.max():.3f} for {names[r_hat.argmax()]}"
        return f"the effective sample size was {ess.min():.0f} for {names[ess.argmin()]}"


def begin(settings: Settings, posterior: Posterior, modes: list[LocalMode]) -> Run:
    density, d = posterior.density(), posterior.dimension
    step = MOVES[settings.sampler].first_tuning(d).first_step
    chains = []
    for number in range(1, settings.chains + 1):  # NumPy ignores a seed's trailing zeros
        rng = np.random.default_rng((settings.random_seed, number))
        z = starting_point(modes, density, rng)
        chains.append(Chain(z, dict(rng.bit_generator.state), math.log(step)))
    ends = sorted({int(share * settings.tune) for share in _WINDOWS})
    plan = [Stage(b - a, math.ceil((b - a) / _MOST_TUNING_ROWS), True) for a, b in pairwise(ends)]
    plan.append(Stage(settings.draws, 1, False))
    regions = [Region.around(mode) for mode in modes]
    covariance = max(regions, key=lambda region: region.log_mass).covariance
    no_rows = np.empty((settings.chains, 0, d + len(statistics(settings.sampler))))
    return Run(settings, chains, regions, covariance, plan, no_rows, no_rows, no_rows)


def end_stage(run: Run, posterior: Posterior, threads: int) -> None:
    """Take in the stage that every chain has finished. After a round's last, plan the next."""
    rows, stage = run.recorded(), run.plan.pop(0)
    run.made += stage.length
    log_step = float(np.mean([chain.log_step for chain in run.chains]))
    if stage.tuning and not run.plan[0].tuning:
        log_step = math.log(MOVES[run.settings.sampler].step_to_keep(math.exp(log_step)))
    for chain in run.chains:
        chain.log_step, chain.done, chain.rows = log_step, 0, np.empty((0, 0))
    if not stage.tuning:
        run.kept, run.earlier = np.concatenate([run.kept, rows], axis=1), run.earlier[:, :0]
        run.rounds += 1
        if could_converge(run.settings.chains, run.settings.draws):
            plan_next_round(run, posterior, threads)
    elif not run.rounds and run.plan[0].tuning:  # between two windows of the first tuning
        run.learned = np.concatenate([run.learned, rows], axis=1)
        recent, density = run.learned[:, run.learned.shape[1] // 5 :], posterior.density()
        if run.made >= run.settings.tune // 2:
            for found in add_modes(run, density, recent, threads, agreed=False):
                run.history.append(f"While tuning, {_describe(found, run, posterior)}.")
        refit(run, density, recent, threads)
    else:
        run.learned = run.learned[:, :0]


def diagnose(run: Run, posterior: Posterior) -> Diagnostics:
    """Diagnose the draws that the run would return now."""
    rows, d = run.draws().rows, posterior.dimension
    draws = posterior.to_draws(rows[..., :d])
    X = np.concatenate([x.reshape(*x.shape[:2], -1) for x in draws.values()], axis=2)
    stats = dict(zip(statistics(run.settings.sampler), rows[..., d:].T, strict=True))
    names = element_names(list(draws), [x[0, 0] for x in draws.values()])
    r_hat, ess = chain_statistics.r_hat_and_ess(X)
    return Diagnostics(names, r_hat, ess, float(np.mean(stats.get("diverging", 0))))


def plan_next_round(run: Run, posterior: Posterior, threads: int) -> None:
    """Leave the plan empty if the draws will do. Otherwise extend them, or begin them afresh."""
    density, draws, kept = posterior.density(), run.settings.draws, run.kept
    diagnostics = diagnose(run, posterior)
    new_modes = add_modes(run, density, kept, threads, diagnostics.converged)
    halve_step = diagnostics.diverges and run.halvings < _MOST_HALVINGS
    if diagnostics.converged and not new_modes and not halve_step:
        return
    refit(run, density, kept, threads)
    length = kept.shape[1] * run.stride
    reasons = [_describe(found, run, posterior) for found in new_modes]
    if halve_step:
        run.halvings += 1
        share = diagnostics.divergent_share
        reasons.append(f"{share:.1%} of the trajectories diverged, so the step was halved")
    if reasons:
        run.earlier, run.earlier_length = run.draws()
        run.kept, run.stride, more = kept[:, :0], 1, draws
        decision = f"{'; '.join(reasons)}. The count began afresh"
    else:
        if kept.shape[1] == 2 * draws:  # thin, so that memory stays bounded
            run.kept, run.stride = kept[:, 1::2], 2 * run.stride
        more = min((draws + 1) // 2, 2 * draws - run.kept.shape[1])
        decision = f"{diagnostics.shortfall()}, so the chains went on"
    run.history.append(f"After {length:,} draws a chain, {decision}.")
    run.plan = [_RETUNING, Stage(more * run.stride, run.stride, False)]


def _describe(found: NewMode, run: Run, posterior: Posterior) -> str:
    """Name a new mode by the coordinate in which it is furthest from the first."""
    density, z, first = posterior.density(), found.mode.z, run.modes[0]
    place = int(np.argmax(abs(z - first.centre) / np.sqrt(np.diag(first.covariance))))
    # A simplex has one more element than coordinates, so the element is found by its change.
    moved = np.where(np.arange(len(z)) == place, z, first.centre)
    i = int(np.argmax(abs(density.own_values(moved) - density.own_values(first.centre))))
    name, value = density.own_names(z)[i], density.own_values(z)[i]
    kind = "region" if at_edge(found.mode.gradient) else "mode"  # a funnel has no maximum
    return (
        f"chain {found.chain + 1} was in a {kind} that the search had missed "
        f"({name} = {value:.3g}), which was added to the jumps"
    )
