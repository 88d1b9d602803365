"""statsmodels' log likelihood, and by its complex step the slope along a direction of theta.

No derivative comes from the kernels. The model's coefficients are differenced, and the solution is
differentiated forwards in NumPy.
"""

from typing import NamedTuple

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from pymc_dsge.compiler.translation import dense
from pymc_dsge.kernels.calls import solve_many
from pymc_dsge.kernels.filters.initialisation import WIDE_VARIANCE
from pymc_dsge.kernels.program import Part
from pymc_dsge.kernels.solve.solver import STATIONARY

_STEP = 1e-6  # statsmodels squares by a complex power, whose rounding swamps a smaller step
# The sixth-order central difference.
_OFFSETS, _WEIGHTS = np.array([-3, -2, -1, 1, 2, 3]), np.array([-1, 9, -45, 45, -9, 1]) / 60
_SCALE = 2.0**20  # of the data: statsmodels skips an observation whose variance is below 1e-10


class System(NamedTuple):
    """(s_b(t), y(t) - mean) = G s_b(t-1) + w(t). Imaginary parts are _STEP times the slopes."""

    G: np.ndarray
    V: np.ndarray
    H: np.ndarray
    mean: np.ndarray  # (p, 2): the level and the trend
    kept: np.ndarray


def _stein(A, B, X):
    """The sum of A^j X B^j."""
    for _ in range(30):
        X, A, B = X + A @ X @ B, A @ A, B @ B
        if abs(A).max(initial=0) * abs(B).max(initial=0) < 1e-40:
            break
    return X


def system_along(translation, theta, direction, h=1e-3):
    n, e = len(translation.variables), translation.shock_count
    states, forward, observed = translation.states, translation.forward, translation.observed
    k, p = len(states), len(observed)
    shapes = {
        Part.JACOBIAN: (n, n + k + e + len(forward)),
        Part.SHOCK_COVARIANCE: (e, e),
        Part.ERROR_COVARIANCE: (p, p),
        Part.MEAN: (p, 2),
    }
    nodes = [translation.nodes(part) for part in shapes]
    points = np.vstack([theta, theta + h * np.outer(_OFFSETS, direction)])
    solved = solve_many(translation.program, points, STATIONARY, np.concatenate(nodes))
    values = solved.outputs[0] + 1j * _STEP / h * (
        _WEIGHTS @ (solved.outputs[1:] - solved.outputs[0])
    )
    pieces = np.split(values, np.cumsum([len(x) for x in nodes])[:-1])
    J, Q, H, mean = (
        dense(translation.part(part), x.real, shape)
        + 1j * dense(translation.part(part), x.imag, shape)
        for (part, shape), x in zip(shapes.items(), pieces, strict=True)
    )

    PR = solved.policy[0]
    B, C, P_f = J.real[:, :n], J.real[:, n + k + e :], PR[forward, :k]
    M = -(B + C @ P_f @ np.eye(n)[states])
    direct = np.linalg.solve(M, J.imag @ np.vstack([PR, np.eye(k + e), P_f @ PR[states]]))
    N = np.linalg.solve(M, C)
    dP_f = _stein(N[forward], PR[states, :k], direct[forward, :k])
    kept = np.concatenate([states, observed])
    G, R = np.split((PR + 1j * (direct + N @ dP_f @ PR[states]))[kept], [k], axis=1)
    V = R @ Q @ R.T
    V[k:, k:] += H
    return System(G, V, H, mean, kept)


def value_and_slope(system, y, wide):
    G, V, H, mean, kept = system
    m, k = G.shape
    if wide:
        first = WIDE_VARIANCE * (kept[:, None] == kept) + 0j
        first[k:, k:] += H
    else:
        first = G @ _stein(G[:k], G[:k].T, V[:k, :k]) @ G.T + V
    kalman = KalmanFilter(m - k, m, dtype=complex, tolerance=0)
    kalman.bind(np.ascontiguousarray(_SCALE * y + 0j))
    time = np.vstack([np.ones(len(y)), np.arange(1, len(y) + 1)])
    kalman["obs_intercept"], kalman["design"] = _SCALE * mean @ time, _SCALE * np.eye(m)[k:]
    kalman["transition"] = np.hstack([G, np.zeros((m, m - k))])
    kalman["selection"], kalman["state_cov"] = np.eye(m), V
    kalman.initialize_known(np.zeros(m, complex), first)
    kalman.filter_univariate = True
    total = kalman.loglike(complex_step=True) + np.isfinite(y).sum() * np.log(_SCALE)
    return total.real, total.imag / _STEP
