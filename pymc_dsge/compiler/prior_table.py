"""A prior as the compiled posterior density takes it."""

from pymc_dsge.compiler.prior import Prior, whole_of


def kernel_row(prior: Prior, log_mass: float = 0.0) -> tuple[float, ...]:
    """Its row in the table of `kernels.sampling.prior`, for its density over exp(log_mass)."""
    whole = whole_of(prior)
    constant, *others = whole.coefficients
    constant = (0.0 if prior.flat else constant) - log_mass
    return prior.lower, prior.upper, whole.location, whole.scale, constant, *others


def flat_row(lower: float, upper: float) -> tuple[float, ...]:
    """The row of a density of 1, which leaves only the Jacobian."""
    return lower, upper, 0, 1, 0, 0, 0, 0, 1
