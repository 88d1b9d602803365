"""A prior as the compiled posterior density takes it."""

import math

from pymc_dsge.compiler.prior import Prior


def kernel_row(prior: Prior, log_mass: float = 0.0) -> tuple[float, ...]:
    """Its row in the table of `kernels.sampling.prior`, for its density over exp(log_mass).

    With u = (x - location) / scale, every shape has the log density
    constant + left log(u) + right log(1 - u) - rate u^power.
    """
    arguments = prior.distribution.args
    (a, b), (location, scale) = arguments[:2], arguments[-2:]
    left, right, rate, power = {
        "normal": (0, 0, 0.5, 2),
        "uniform": (0, 0, 0, 1),
        "beta": (a - 1, b - 1, 0, 1),
        "gamma": (a - 1, 0, 1, 1),
        "inv_gamma1": (-2 * a - 1, 0, 1, -2),
        "inv_gamma2": (-a - 1, 0, 1, -1),
        "weibull": (a - 1, 0, 1, a),
    }[prior.shape]
    u, at_mean = (prior.mean - location) / scale, 0.0
    if left:
        at_mean += left * math.log(u)
    if right:
        at_mean += right * math.log1p(-u)
    at_mean -= rate * u**power
    constant = 0.0 if prior.flat else float(prior.distribution.logpdf(prior.mean)) - at_mean
    return prior.lower, prior.upper, location, scale, constant - log_mass, left, right, rate, power


def flat_row(lower: float, upper: float) -> tuple[float, ...]:
    """The row of a density of 1, which leaves only the Jacobian."""
    return lower, upper, 0, 1, 0, 0, 0, 0, 1
