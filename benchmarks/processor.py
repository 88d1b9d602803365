"""How near the kernels come to the processor's limit, and what one point in each lane would gain.

The limit is the rate at which BLAS multiplies two large matrices on one core.
"""

from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.likelihoods import MODELS, load, take_turns
from benchmarks.process import run_module
from benchmarks.table import markdown, rounded
from benchmarks.tools.products import in_lanes, one_by_one
from pymc_dsge.kernels.linalg.machine import WIDTH
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL, NO_GRADIENT
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total

_LARGE, _SIZES, _REPEATS = 600, (10, 18, 28, 40), 20


def main():
    with TemporaryDirectory() as cache:
        counts = run_module("tools.multiplications", cache, limit=600).figures
    large = np.ones((_LARGE, _LARGE))
    calls = {"limit": partial(np.matmul, large, large, out=np.empty_like(large))}
    for name in MODELS:
        model, theta, y = load(name)
        for weights in (NO_GRADIENT, GRADIENT_OF_TOTAL):
            likelihood = KalmanLikelihood(model, 0)
            calls[name, len(weights)] = partial(evaluate_total, likelihood, theta, y, weights)
    for k in _SIZES:
        calls["ours", k] = partial(one_by_one, k, WIDTH * _REPEATS)
        calls["lanes", k] = partial(in_lanes, k, _REPEATS)
    times = take_turns(calls)
    limit = _LARGE**3 / times["limit"]
    print(f"The limit is {rounded(limit / 1e9)} billion multiplications a second.\n")

    rows = [
        [
            f"`{name}`",
            *(f"{n:,} ({n / times[name, i] / limit:.0%})" for i, n in enumerate(counts[name])),
        ]
        for name in MODELS
    ]
    print(
        markdown(["Multiplications, and share of the limit", "Value", "With gradient"], rows),
        end="\n\n",
    )
    rows = [
        [title, *(f"{WIDTH * _REPEATS * k**3 / times[way, k] / limit:.0%}" for k in _SIZES)]
        for way, title in (("ours", "One point at a time"), ("lanes", "One point in each lane"))
    ]
    print(markdown(["Share of the limit in a product of size", *map(str, _SIZES)], rows))


if __name__ == "__main__":
    main()
