"""A worker's share of one stage."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.bayes.density.batched import Evaluator
from pymc_dsge.bayes.smc.bridge import LogRatios, Warp
from pymc_dsge.bayes.smc.crank_nicolson import CrankNicolson
from pymc_dsge.bayes.smc.hamiltonian import Hamiltonian
from pymc_dsge.bayes.smc.jump import Jump
from pymc_dsge.bayes.smc.particles import Particles, join

Move: TypeAlias = CrankNicolson | Hamiltonian
_JUMPS = 2


class Mutated(NamedTuple):
    """The new particles, counts of proposals, and the warp's log ratios if there was one."""

    starts: Particles  # of the walks, after any jumps
    particles: Particles
    proposals: int
    accepted: int
    failed: int
    warped: LogRatios | None


@dataclass(frozen=True, eq=False)
class Mutation:
    """A task for one worker. Its result depends on nothing else, wherever it runs.

    Each of the `parents` begins a walk, whose state after every so many `sweeps` is a new particle,
    as in the waste-free SMC of Dau and Chopin (2022). The first `count` of those are kept.
    `earlier` holds as many of the last stage's particles, to be bridged to the walks' ends.
    """

    parents: Particles
    count: int
    jump: Jump | None
    move: Move
    sweeps: int
    warp: Warp | None
    earlier: Particles
    seed: tuple[int, ...]

    def __call__(self, evaluate: Evaluator) -> Mutated:
        rng, walk = np.random.default_rng(self.seed), self.move.RULES.walk
        starts = self.parents
        if self.jump:
            for _ in range(_JUMPS):
                starts = self.jump.move(starts, evaluate, rng)
        present, states, counts = starts, [], np.zeros(3, int)
        for _ in range(walk):
            for _ in range(self.sweeps):
                present, proposals, accepted, failed = self.move.sweep(present, evaluate, rng)
                counts += proposals, accepted, len(failed)
            states.append(present)
        by_walk = np.arange(walk * len(present.Z)).reshape(walk, -1).T.ravel()
        particles, warped = join(states).take(by_walk[: self.count]), None
        if self.warp:
            later = particles.take(walk_ends(self.count, walk))
            warped = self.warp.log_ratios(self.earlier, later, evaluate)
        proposals, accepted, failures = counts.tolist()
        return Mutated(starts, particles, proposals, accepted, failures, warped)


def move_for(particles: Particles) -> type[Move]:
    return Hamiltonian if particles.has_gradients else CrankNicolson


def walk_ends(count: int, walk: int) -> NDArray[np.intp]:
    """The row of each walk's last state. The last walk may be cut short."""
    return np.minimum(np.arange(0, count, walk) + walk, count) - 1
