"""Priors and likelihoods with their gradients at many points, without the interpreter."""

import numpy as np

from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.calls import FilterSettings, evaluate
from pymc_dsge.kernels.compiling import entry_point
from pymc_dsge.kernels.program import Program
from pymc_dsge.kernels.sampling.prior import log_prior


@entry_point
def log_priors(
    table: Floats, Z: Floats, out: Floats, gradients: Floats, X: Floats, slopes: Floats
) -> None:
    """`log_prior` of each row of Z, with its Jacobian. `out` is (rows,), and the rest like Z."""
    for b in range(len(Z)):
        out[b] = log_prior(table, Z[b], True, gradients[b], X[b], slopes[b])


@entry_point
def log_likelihoods(
    program: Program,
    thetas: Floats,
    data: Floats,
    settings: FilterSettings,
    out: Floats,
    gradients: Floats,
) -> None:
    """The total log likelihood of each row of `thetas`, or -inf. Call `link_likelihood` first.

    out : (rows,). gradients : like `thetas`, (rows, parameters).
    """
    weights = np.empty(1)
    weights[0] = 1.0
    for b in range(len(thetas)):
        terms, gradient, _, _ = evaluate(program, thetas[b], data, settings, weights, False)
        out[b] = terms[0]
        for i in range(len(gradient)):
            gradients[b, i] = gradient[i]
