"""The convergence of two saved posteriors, and the largest gap between their means."""

import sys

import arviz as az
import numpy as np
from scipy import stats

from benchmarks.measure import report


def read(path):
    posterior = az.from_netcdf(path).posterior
    return {name: posterior[name].values for name in posterior.data_vars}


def convergence(draws):
    return {
        "rhat": max(float(az.rhat(x)) for x in draws.values()),
        "ess": min(float(az.ess(x, method="bulk")) for x in draws.values()),
    }


def gap(a, b):
    error = np.hypot(az.mcse(a, method="mean"), az.mcse(b, method="mean"))
    return (abs(a.mean() - b.mean()) / error).item()


if __name__ == "__main__":
    first, second = map(read, sys.argv[1:])
    gaps = {name: gap(first[name], second[name]) for name in first}
    report(
        convergence=[convergence(first), convergence(second)],
        gap=max(gaps.values()),
        where=max(gaps, key=gaps.get),
        count=len(gaps),
        critical=stats.norm.isf(0.01 / 2 / len(gaps)),
    )
