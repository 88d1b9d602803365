"""The directions in which a square matrix is singular, whatever its units."""

import numpy as np

from pymc_dsge.kernels.program import Floats

_ZERO, _INVOLVED = 1e-13, 1e-9


def null_space(A: Floats) -> Floats:
    """A basis, (n, any), with exact zeros for the columns of A that take no part in it."""
    rows, columns = balance(A)
    _, sizes, directions = np.linalg.svd(A * rows[:, None] * columns)
    basis = directions[sizes <= _ZERO * sizes[0]].T
    involved = np.linalg.norm(basis, axis=1, keepdims=True) > _INVOLVED
    return basis * involved * columns[:, None]


def balance(A: Floats) -> tuple[Floats, Floats]:
    """Factors that bring the entries near 1 (Curtis and Reid 1972).

    Each round gives less weight to those that stay small, since they may be rounding errors.
    """
    n, present = len(A), A != 0
    logs, weights = np.log(abs(A), where=present, out=np.zeros(A.shape)), present.astype(float)
    for _ in range(6):
        normal = np.block([[np.diag(weights.sum(1)), weights], [weights.T, np.diag(weights.sum(0))]])
        sums = np.r_[(weights * logs).sum(1), (weights * logs).sum(0)]
        found = -np.linalg.solve(normal + 1e-11 * np.eye(2 * n), sums)
        shortfall = (-logs - found[:n, None] - found[n:]).clip(min=0)
        weights = present / (1 + shortfall**2)
    return np.exp(found[:n]), np.exp(found[n:])
