"""Priors that are legal, but seldom what was meant."""

from collections.abc import Iterator

from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.compiler.prior import largest_finite_sd, whole_of
from pymc_dsge.finding import Finding, in_words
from pymc_dsge.model import Prior
from pymc_dsge.modfile import Estimated
from pymc_dsge.modfile.frozen import frozen_parameters


def prior_findings(model: CompiledModel) -> Iterator[Finding]:
    for place, words, names in frozen_parameters(model.description, model.translation.needed):
        yield Finding("warning", "computed_once", words, names, place.line)
    for row in model.description.estimated:
        prior = model.priors[row.name]
        messages = {
            "infinite_prior": _infinite_density(row, prior),
            "uniform_prior": _moments_meant_as_ends(
                row, prior, model.parameters.get(row.name, 0.0)
            ),
            "start_outside_bounds": _start_outside_bounds(
                row, prior, model.initial_values[row.name]
            ),
        }
        for code, message in messages.items():
            if message:
                yield Finding("warning", code, message, (row.name,), row.place.line)


def _infinite_density(row: Estimated, prior: Prior) -> str | None:
    edges = _infinite_edges(prior)
    if not edges:
        return None
    largest = largest_finite_sd(prior.shape, prior.mean, prior.origin, prior.end)
    return (
        f"The {prior.shape} prior of {row.name} (line {row.place.line}) is infinite at "
        f"{in_words(f'{edge:g}' for edge in edges)}, which draws the mode there. With a mean of "
        f"{prior.mean:g}, the largest standard deviation that avoids this is {largest:.4g}, and it "
        f"has {prior.sd:g}."
    )


def _infinite_edges(prior: Prior) -> list[float]:
    """The ends of the support at which the density is infinite, unless the bounds cut them off."""
    if prior.shape not in ("beta", "gamma", "weibull"):
        return []
    shapes, (lower, upper) = whole_of(prior).shapes, prior.bounds
    edges = []
    if shapes[0] < 1 - 1e-9 and lower <= prior.origin:
        edges.append(prior.origin)
    if prior.shape == "beta" and shapes[1] < 1 - 1e-9 and upper >= prior.end:
        edges.append(prior.end)
    return edges


def _moments_meant_as_ends(row: Estimated, prior: Prior, calibrated: float) -> str | None:
    """The sign of this mistake is a round second number, with the calibration between the two.

    The standard deviation of a uniform prior with round ends has a square root of 3 in it.
    """
    if row.shape != "uniform" or row.mean is None or row.sd is None or row.p3 is not None:
        return None
    if not (row.mean <= calibrated <= row.sd and round(row.sd, 2) == row.sd):
        return None
    return (
        f"The uniform prior of {row.name} (line {row.place.line}) is on [{prior.origin:.3g}, "
        f"{prior.end:.3g}], since its two numbers are a mean and a standard deviation. If "
        f"they are meant as its ends, write 'uniform_pdf, , , {row.mean:g}, {row.sd:g}'."
    )


def _start_outside_bounds(row: Estimated, prior: Prior, start: float) -> str | None:
    lower, upper = prior.bounds
    if lower <= start <= upper:
        return None
    return (
        f"The start of {row.name} (line {row.place.line}) is its prior mean, {start:g}, which is "
        f"outside its bounds [{lower:g}, {upper:g}]. They keep {prior.mass:.0%} of the prior. "
        "Move the bounds or the prior."
    )
