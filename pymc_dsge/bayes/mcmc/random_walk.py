"""Random-walk Metropolis on all parameters at once, as a move of a chain."""

import math
from typing import Any, ClassVar

import numpy as np

from pymc_dsge.bayes.density.base import Density
from pymc_dsge.bayes.failure_stats import FAILURE_STATS, failure_shares
from pymc_dsge.bayes.mcmc.move import Draw, Tuning
from pymc_dsge.common.arrays import Floats


class RandomWalk:
    """Makes several proposals for one draw: by default five a parameter, and at least 20."""

    STATS: ClassVar[dict[str, Any]] = {
        "acceptance_rate": float,
        "scaling": float,
        **FAILURE_STATS,
    }

    def __init__(
        self, density: Density, root: Floats, tuning: bool, proposals: int | None = None
    ) -> None:
        self._density, self._root = density, root
        self.proposals = proposals or max(20, 5 * len(root))

    @staticmethod
    def first_tuning(dimension: int) -> Tuning:
        """The best scale and acceptance rate for a normal (Gelman, Roberts and Gilks 1996)."""
        return Tuning(2.38 / math.sqrt(dimension), 0.234 + 0.206 / dimension)

    @staticmethod
    def step_to_keep(tuned: float) -> float:
        return tuned

    @staticmethod
    def compile() -> None:
        """It has no kernel of its own."""

    def move(self, z: Floats, value: float, step: float, rng: np.random.Generator) -> Draw:
        count, out = self.proposals, np.empty(len(z) + 1)
        accepted, statuses = 0, []
        moves = step * rng.standard_normal((count, len(z))) @ self._root.T
        for move, drop in zip(moves, rng.standard_exponential(count), strict=True):
            proposal = z + move
            statuses.append(self._density.evaluate(proposal, out, False))
            if math.inf > out[-1] > value - drop:
                z, value, accepted = proposal, out[-1], accepted + 1
        stats = {"acceptance_rate": accepted / count, "scaling": step}
        return Draw(z, value, stats | failure_shares(statuses, count))
