"""Random-walk Metropolis on all parameters at once."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pymc as pm
from pymc.step_methods.compound import BlockedStep
from pymc.util import get_random_generator, get_value_vars_from_user_vars

from pymc_dsge.bayes.density import Point
from pymc_dsge.bayes.jumps import Jumps
from pymc_dsge.bayes.mode import warn_if_repaired
from pymc_dsge.bayes.plain_density import density_of
from pymc_dsge.bayes.search import STARTS, find_peaks
from pymc_dsge.errors import ArgumentError
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model.arguments import whole_number

# The draws after which the proposal's shape is first re-estimated; then after each doubling.
_FIRST_WINDOW = 50


class BlockMetropolis(BlockedStep):
    """A PyMC step method that proposes jointly, from the covariance at the posterior mode.

    Making one finds the mode. Each chain's first tuning step moves it to its own point around the
    mode, and tuning then adapts the size and shape of the proposals. If there are several modes,
    each draw also tries to jump between them.

    vars : by default all continuous variables; PyMC gives the rest their own step methods.
    proposals : for each recorded draw; by default five for each parameter, and at least 20.
    """

    name = "block_metropolis"
    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {
        "acceptance_rate": (np.float64, []),
        "scaling": (np.float64, []),
        "lp": (np.float64, []),
        "jumps": (np.int64, []),
    }

    def __init__(
        self,
        vars: Sequence[Any] | None = None,
        *,
        proposals: int | None = None,
        progressbar: bool = True,
        model: pm.Model | None = None,
    ) -> None:
        context = pm.modelcontext(model)
        chosen = None if vars is None else get_value_vars_from_user_vars(vars, context)
        self._density = density_of(context, chosen)
        self.vars = [v for v in self._density.variables if v in context.continuous_value_vars]
        if self.vars != self._density.variables:
            raise ArgumentError("BlockMetropolis moves continuous variables only. Leave out vars.")
        size = len(self._density.flatten(self._density.point))
        proposals = max(20, 5 * size) if proposals is None else proposals
        self._proposals = whole_number(proposals, "proposals", least=1)
        # A fixed seed, so that pm.sample's own makes the whole run reproducible.
        peaks = find_peaks(self._density, STARTS, np.random.default_rng(0), progressbar)
        self._jumps = Jumps(peaks)
        self._peak = self._jumps.peaks[0]
        warn_if_repaired(self._density, self._peak, "Sampling starts from a repaired one.")
        self._density.value(self._peak.z)  # compile here, not once in each worker
        self.rng = get_random_generator(None)
        self.tune = True
        self.reset_tuning()

    def reset_tuning(self) -> None:
        self._root = self._peak.root
        self._scale = 2.38 / math.sqrt(len(self._root))
        self._history: list[Floats] = []
        self._next_window, self._since_window, self._started = _FIRST_WINDOW, 0, False

    def step(self, point: Point) -> tuple[Point, list[dict[str, Any]]]:
        density, rng = self._density, self.rng
        density.hold(point)
        z = density.flatten(point)
        if not self._started and (self.tune or density.value(z) == -math.inf):
            z = self._jumps.start(density, rng)
        self._started = True
        z, jumps = self._jumps.move(density, z, rng)
        height, accepted = density.value(z), 0
        moves = self._scale * rng.standard_normal((self._proposals, len(z))) @ self._root.T
        for move, drop in zip(moves, rng.standard_exponential(self._proposals), strict=True):
            proposal = z + move
            if (value := density.value(proposal)) > height - drop:
                z, height, accepted = proposal, value, accepted + 1
        stats = {
            "acceptance_rate": accepted / self._proposals,
            "scaling": self._scale,
            "lp": height,
            "jumps": jumps,
        }
        if self.tune:
            self._adapt(z, accepted / self._proposals)
        return point | density.unflatten(z), [stats]

    def _adapt(self, z: Floats, acceptance: float) -> None:
        """Aim at the best acceptance rate (Gelman, Roberts and Gilks 1996), and learn the shape."""
        self._since_window += 1
        target = 0.234 + 0.206 / len(z)
        self._scale *= math.exp((acceptance - target) * self._since_window**-0.6)
        self._history.append(self._jumps.offset(z))
        if len(self._history) == self._next_window:
            draws = np.array(self._history[len(self._history) // 5 :])
            # A random walk takes about 3 d proposals for one independent draw, and a covariance
            # needs a few of those for each dimension before it beats the mode's.
            independent = len(draws) * min(1, self._proposals / (3 * len(z)))
            weight = independent / (independent + 4 * len(z))
            covariance = weight * np.cov(draws.T) + (1 - weight) * self._peak.covariance
            self._root = np.linalg.cholesky(covariance)
            self._next_window, self._since_window = 2 * self._next_window, 10
