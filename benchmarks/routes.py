"""The likelihood and its gradient by the fastest route, beside the Kalman filter and statsmodels.

Each prior draw gets simulated data with random gaps, and all three initialisations.
"""

import argparse
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

import pymc_dsge as dsge
from benchmarks.table import markdown
from benchmarks.tools.statsmodels_slope import system_along, value_and_slope
from pymc_dsge.common.bundled import model_files
from pymc_dsge.kernels.filters.initialisation import Initialisation
from pymc_dsge.kernels.solve.solver import STATIONARY
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total
from pymc_dsge.model import compiled_of
from pymc_dsge.solvers.state_space import solve_all

PERIODS, TOLERANCE, NOISY = 100, 1e-8, 1e-9


def solvable_draws(model, rng):
    """Prior draws without end. In a quarter, one persistence is within 1e-2 to 1e-5 of 1."""
    compiled = compiled_of(model)
    position = compiled.space.position
    persistences = [position[name] for name in model.priors if name.startswith("rho")]
    while True:
        theta = compiled.space.vector({})
        for name, prior in model.priors.items():
            theta[position[name]] = prior.draw(1, rng)[0]
        if rng.random() < 0.25:
            theta[rng.choice(persistences)] = 1 - 10 ** -rng.uniform(2, 5)
        if solve_all(compiled.translation, theta[None], STATIONARY).status[0] == 0:
            yield theta


def with_gaps(y, rng):
    """Each with a chance of 0.3: a missing quarter, a ragged end, a late start, single gaps."""
    y, (quarter, ragged, late, single) = y.copy(), rng.random(4) < 0.3
    if quarter:
        y[rng.integers(len(y))] = np.nan
    for q in range(y.shape[1] if ragged else 0):
        y[len(y) - rng.integers(4) :, q] = np.nan
    if late:
        y[: rng.integers(len(y) // 2), rng.integers(y.shape[1])] = np.nan
    if single:
        y[rng.random(y.shape) < 0.005] = np.nan
    return y


def invertible(system):
    """False if there are as many shocks as observables, and the data cannot reveal them."""
    G, V, k = system.G.real, system.V.real, system.G.shape[1]
    if np.linalg.matrix_rank(V) != len(V) - k:
        return True
    closed_loop = G[:k] - V[:k, k:] @ np.linalg.pinv(V[k:, k:]) @ G[k:]
    return abs(np.linalg.eigvals(closed_loop)).max() <= 1 + 1e-6


class Case(NamedTuple):
    """A value is relative to its size, or to half the number of observations if that is larger. A
    gradient is by each parameter in units of its prior's spread, and is relative to its length."""

    invertible: bool
    noise: float  # how far the last digits of theta move the Kalman filter's own results
    from_kalman: float
    from_statsmodels: float


def cases(model, theta, y, rng):
    """One for each initialisation under which the Kalman filter finds a likelihood."""
    compiled = compiled_of(model)
    units = np.zeros(len(theta))
    for name, prior in model.priors.items():
        i = compiled.space.position[name]
        units[i] = min(prior.sd, abs(theta[i]))
    direction = rng.standard_normal(len(theta)) * (units > 0)
    direction *= np.minimum(units, abs(1 - theta)) / np.linalg.norm(direction)
    system = system_along(compiled.translation, theta, direction)
    peer = [value_and_slope(system, y, wide) for wide in (False, True)]
    # A last period without data sends every period through the plain Kalman filter.
    longer = np.vstack([y, np.full(y.shape[1], np.nan)])
    for init in Initialisation:
        likelihood = KalmanLikelihood(compiled, 0, init=init)
        fast = evaluate_total(likelihood, theta, y, GRADIENT_OF_TOTAL)
        plain, *nearby = (
            likelihood.evaluate(theta * (1 + x), longer, np.ones(len(longer)))
            for x in (0, 4e-16, -4e-16, 8e-16)
        )
        if plain.status:
            continue
        size = max(abs(plain.terms.sum()), np.isfinite(y).sum() / 2)
        length = np.linalg.norm(units * plain.gradient)
        distances = [
            max(
                abs(other.terms.sum() - plain.terms.sum()) / size,
                np.linalg.norm(units * (other.gradient - plain.gradient)) / length,
            )
            for other in (fast, *nearby)
        ]
        value, slope = peer[init == Initialisation.WIDE]
        in_slope = abs(fast.gradient @ direction - slope) / length
        from_peer = np.max([abs(fast.terms[0] - value) / size, in_slope])
        yield Case(invertible(system), max(distances[1:]), distances[0], from_peer)


def compare(name, count, seed):
    model, rng = dsge.load_model(name), np.random.default_rng(seed)
    compiled, draws, rows = compiled_of(model), solvable_draws(model, rng), []
    for i in range(count):
        theta = next(draws)
        # Half of the samples come from other parameters, as a user's do.
        source = theta if i % 2 else compiled.space.vector({})
        y = KalmanLikelihood(compiled, 0).draw(source, PERIODS, rng)
        rows += cases(model, theta, with_gaps(y, rng), rng)
    return pd.DataFrame(rows)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routes", description=__doc__)
    parser.add_argument("--draws", type=int, default=1000, help="for each model")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--models", nargs="+", default=sorted(model_files()))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    rows = []
    for name in options.models:
        every = compare(name, options.draws, options.seed)
        steady = every[every.noise <= NOISY]
        row = [len(every), len(every) - len(steady), (~steady.invertible).sum()]
        row = [f"{count:,}" for count in (*row, (steady.from_kalman > 1e-15).sum())]
        for gaps in (steady.from_kalman, steady.from_statsmodels):
            row.append(f"{gaps.max(skipna=False):.0e} ({(~(gaps <= TOLERANCE)).sum()})")
        rows.append([f"`{name}`", *row])
    header = ["Model", "Cases", "Ill-conditioned", "Not invertible", "By another route"]
    header += ["From the Kalman filter", "From statsmodels"]
    print(markdown(header, rows))
    print("\nThe last four columns leave out the ill-conditioned cases. The last two give the")
    print(f"largest difference, and in brackets how many are above {TOLERANCE:g}.")


if __name__ == "__main__":
    main()
