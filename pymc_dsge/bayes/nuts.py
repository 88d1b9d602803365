"""PyMC's NUTS, started around the mode with a dense mass matrix."""

from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
import pymc as pm
from pymc.blocking import RaveledVars
from pymc.step_methods.hmc.quadpotential import QuadPotentialFull

from pymc_dsge.bayes.density import Density
from pymc_dsge.bayes.jumps import Jumps
from pymc_dsge.bayes.mode import warn_if_repaired
from pymc_dsge.bayes.peak import power
from pymc_dsge.bayes.plain_density import density_of
from pymc_dsge.bayes.search import STARTS, find_peaks
from pymc_dsge.kernels.program import Floats
from pymc_dsge.kernels.status import Status

_NO_UNIQUE_SOLUTION = (
    Status.NO_STEADY_STATE,
    Status.NO_STABLE_SOLUTION,
    Status.INDETERMINATE,
    Status.RANK_FAILURE,
)


def dense_nuts(context: pm.Model, tune: int, progressbar: bool) -> Any:
    density = density_of(context)
    jumps = Jumps(find_peaks(density, STARTS, np.random.default_rng(0), progressbar))
    warn_if_repaired(density, jumps.peaks[0], "Sampling starts from a repaired one.")
    return NUTS(density=density, jumps=jumps, tune=tune, target_accept=0.85, model=context)


class NUTS(pm.NUTS):
    """Tells a trajectory that left the region with a unique solution from a true divergence.

    The first is a rejection at the edge of the support, which biases nothing. It is recorded as
    `left_determinacy`, and not as `diverging`. Each draw begins with attempts to jump to
    another peak, if there is one.
    """

    stats_dtypes_shapes: ClassVar = pm.NUTS.stats_dtypes_shapes | {
        "left_determinacy": (bool, []),
        "jumps": (np.int64, []),
    }

    def __init__(self, *, density: Density, jumps: Jumps, tune: int, **options: Any) -> None:
        self._density, self._jumps, self._started = density, jumps, False
        # All that PyMC's integrator reads of its own ValueGradFunction.
        function = SimpleNamespace(
            _pytensor_function=density.value_and_gradient,
            _raveled_inputs=True,
            _extra_vars_shared={},
            dtype="float64",
        )
        super().__init__(
            logp_dlogp_func=function,
            potential=FisherMass(jumps, tune),
            initial_point=density.point,
            step_scale=1.0,
            **options,
        )

    def reset_tuning(self, start: Any = None) -> None:
        super().reset_tuning(start)
        self._started = False

    def astep(self, q0: RaveledVars) -> Any:
        z = q0.data if self._started else self._jumps.start(self._density, self.rng)
        self._started = True
        z, jumps = self._jumps.move(self._density, z, self.rng)
        q, (stats,) = super().astep(RaveledVars(z, q0.point_map_info))
        return q, [stats | {"jumps": jumps}]

    def _hamiltonian_step(self, *arguments: Any) -> Any:
        step = super()._hamiltonian_step(*arguments)
        end = step.divergence_info and step.divergence_info.state_div
        left = bool(end) and any(
            likelihood.evaluate(theta, y)[2] in _NO_UNIQUE_SOLUTION
            for likelihood, theta, y in self._density.likelihoods(end.q.data)
        )
        step.stats["left_determinacy"] = left
        return step._replace(divergence_info=None) if left else step


class FisherMass(QuadPotentialFull):
    """A dense mass matrix that starts at the mode's and learns from draws and their gradients.

    The covariance S solves S cov(gradients) S = cov(draws), which minimises the Fisher divergence
    from a Gaussian. For a Gaussian it is exact from as many draws as dimensions, where the draws'
    own covariance would need many times more.
    """

    def __init__(self, jumps: Jumps, tune: int) -> None:
        self._at_mode, self._offset = jumps.peaks[0].covariance, jumps.offset
        super().__init__(self._at_mode, dtype="float64")
        # The rest of the tuning adapts the step size to the last matrix.
        self._updates = {int(share * tune) for share in (0.15, 0.3, 0.5, 0.75)}
        self.reset()

    def reset(self) -> None:
        self._seen: list[tuple[Floats, Floats]] = []
        self._use(self._at_mode)

    def _use(self, covariance: Floats) -> None:
        self._cov, self._chol = covariance.copy(), np.linalg.cholesky(covariance)

    def update(self, sample: Floats, grad: Floats, tune: bool) -> None:
        if not tune:
            return
        self._seen.append((self._offset(sample), grad))
        count = len(self._seen)
        if count in self._updates and count >= 20:
            draws, gradients = np.array(self._seen[count // 5 :]).swapaxes(0, 1)
            # In the mode's coordinates, shrunk towards its own, which there is the identity.
            root = np.linalg.cholesky(self._at_mode)
            shrinkage = 10 / count * np.eye(len(root))
            spread = np.cov(np.linalg.solve(root, draws.T)) + shrinkage
            half = power(np.cov(root.T @ gradients.T) + shrinkage, 0.5)
            root = root @ np.linalg.inv(half)
            self._use(root @ power(half @ spread @ half, 0.5) @ root.T)
