"""The compiled No-U-Turn sampler as a move of a chain."""

import ctypes
import math
from typing import Any, ClassVar

import numpy as np

from pymc_dsge.bayes.density.base import Density
from pymc_dsge.bayes.failure_stats import FAILURE_STATS, failure_shares
from pymc_dsge.bayes.mcmc.move import Draw, Tuning
from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.compiling import announcing
from pymc_dsge.kernels.sampling import nuts
from pymc_dsge.kernels.sampling.density import ABORTED, Pointer, PythonDensity
from pymc_dsge.kernels.status import Status

_NO_UNIQUE_SOLUTION = (
    Status.NO_STEADY_STATE,
    Status.NO_STABLE_SOLUTION,
    Status.INDETERMINATE,
    Status.RANK_FAILURE,
)
# A draw's statistics of failure, by the status that ended its trajectory.
_FAILURES = {
    status: failure_shares([status], 1) | {"left_determinacy": status in _NO_UNIQUE_SOLUTION}
    for status in Status
}
# While the mass matrix is still poor, the longest trajectories are not worth their time.
_DEPTH, _DEPTH_WHILE_TUNING = 10, 8
# In standard deviations. Seven such steps cross a normal distribution. Longer ones save few
# gradients, since a trajectory grows by doubling, and on a skewed posterior they lose many
# effective draws. On a normal one they lose few, so they are shortened only by so much.
_LONG_STEP, _SHORTENING = 0.6, 0.8
_COUNTS = ("tree_depth", "index_in_trajectory", "n_steps", "split_steps")
_FLAGS = ("reached_max_treedepth", "diverging")


class NUTS:
    """One chain's trajectories.

    One that meets the edge of the region with a unique solution ends there, which biases nothing.
    It is recorded as `left_determinacy`, and not as `diverging`.
    """

    STATS: ClassVar[dict[str, Any]] = {
        **dict.fromkeys(nuts.REPORT[:-1], float),
        **dict.fromkeys(_COUNTS, np.int64),
        **dict.fromkeys((*_FLAGS, "left_determinacy"), bool),
        "step_size": float,
        **FAILURE_STATS,
    }

    def __init__(self, density: Density, root: Floats, tuning: bool) -> None:
        self._density, self._root = density, np.ascontiguousarray(root)
        self._depth = _DEPTH_WHILE_TUNING if tuning else _DEPTH
        self._point, self._report = np.full((2, len(root) + 1), np.nan), np.empty(len(nuts.REPORT))
        self._z: Floats | None = None  # the last draw, whose gradient `_point` still holds
        # What to raise if the kernel aborts: the density's own error, or else a lack of memory.
        self._error: BaseException = MemoryError()
        self._callback = PythonDensity(self._evaluate)
        address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        self._pointer = density.pointer() or Pointer(address, 0)

    @staticmethod
    def first_tuning(dimension: int) -> Tuning:
        return Tuning(dimension**-0.25, 0.8)

    @staticmethod
    def step_to_keep(tuned: float) -> float:
        return min(tuned, max(_LONG_STEP, _SHORTENING * tuned))

    @staticmethod
    def compile() -> None:
        if not nuts.transition.signatures:
            arguments = (np.zeros((2, 2)), np.ones((1, 1)), 1.0, 0, 0, np.random.default_rng(0))
            with announcing("the sampler (a few seconds)"):
                nuts.transition(0, 0, *arguments, np.empty(len(nuts.REPORT)))

    def move(self, z: Floats, value: float, step: float, rng: np.random.Generator) -> Draw:
        point = self._point  # z in the first row; its gradient and log density in the second
        if z is not self._z:
            point[0, :-1] = z
            self._density.evaluate(z, point[1], True)
        settings = (self._root, step, self._depth, nuts.HALVINGS)
        if not nuts.transition(*self._pointer, point, *settings, rng, self._report):
            raise self._error
        stats: dict[str, Any] = dict(zip(nuts.REPORT, self._report.tolist(), strict=True))
        stats.update(_FAILURES[stats.pop("failure")], step_size=step)
        # A jump may end where the density has a value but no gradient.
        value = point[1, -1] if math.isfinite(point[1, -1]) else value
        self._z = point[0, :-1].copy()
        return Draw(self._z, value, stats)

    def _evaluate(self, _: int, z: int, out: int, with_gradient: int) -> int:
        """How the kernel calls a density that needs Python."""
        size = len(self._root)
        try:
            return self._density.evaluate(_view(z, size), _view(out, size + 1), bool(with_gradient))
        except BaseException as error:  # which cannot pass through the kernel
            self._error = error
            return ABORTED


def _view(address: int, size: int) -> Floats:
    return np.frombuffer((ctypes.c_double * size).from_address(address))
