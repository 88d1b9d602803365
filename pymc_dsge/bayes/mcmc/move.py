"""What a chain asks of a Markov transition, such as NUTS or the random walk."""

from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from pymc_dsge.bayes.density.base import Density
from pymc_dsge.common.arrays import Floats


class Draw(NamedTuple):
    z: Floats
    log_density: float
    stats: dict[str, Any]


class Tuning(NamedTuple):
    first_step: float
    target_acceptance: float


class Move(Protocol):
    """One chain's transition. `STATS` has the name and type of each of its statistics."""

    STATS: ClassVar[dict[str, Any]]

    def __init__(self, density: Density, root: Floats, tuning: bool) -> None:
        """`root` is the Cholesky factor of the posterior's covariance, as far as that is known."""

    @staticmethod
    def first_tuning(dimension: int) -> Tuning:
        """The step size to start from, and the acceptance rate to aim at."""

    @staticmethod
    def step_to_keep(tuned: float) -> float:
        """The step size for the draws that are kept, given the one that tuning has found."""

    @staticmethod
    def compile() -> None:
        """Compile any kernel now, before the chains' threads start."""

    def move(self, z: Floats, value: float, step: float, rng: np.random.Generator) -> Draw:
        """Make one draw from z, whose log density is `value`."""
