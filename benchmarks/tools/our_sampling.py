"""Effective draws: ours for each CPU second, and two algorithms' for each evaluation."""

import json
import sys
import time
from pathlib import Path

import arviz as az
import numpy as np

import pymc_dsge as dsge
from benchmarks.case import pymc_model
from benchmarks.measure import report
from pymc_dsge.bayes.plain_density import density_of

_WALK_SECONDS = 20
# Below this the estimate of an effective sample size is itself mostly noise.
_LEAST_ESS = 50


def smallest_ess(chains_by_parameter):
    return min(float(az.ess(chains, method="bulk")) for chains in chains_by_parameter)


def estimate(model, data):
    start = time.process_time()
    idata = dsge.estimate(model, data, chains=1, cores=1, random_seed=0, progressbar=False)
    seconds = time.process_time() - start
    ess = smallest_ess(idata.posterior[name].values for name in model.estimated)
    report(ess=ess / seconds, ess_per_gradient=ess / float(idata.sample_stats["n_steps"].sum()))


def random_walk(model, data, case):
    """Dynare's algorithm on our density: Gaussian steps from the mode's covariance, untuned."""
    density = density_of(pymc_model(model, data), jacobian=False)
    lower, upper = np.array([(prior.lower, prior.upper) for prior in model.priors.values()]).T

    def log_posterior(x):
        inside = (lower < x).all() and (x < upper).all()
        return density.value(np.log((x - lower) / (upper - x))) if inside else -np.inf

    x, rng = np.array([*case["point"].values()]), np.random.default_rng(0)
    root = 2.38 / np.sqrt(len(x)) * np.linalg.cholesky(case["covariance"])
    height, chain, end = log_posterior(x), [], time.process_time() + _WALK_SECONDS
    while time.process_time() < end:
        proposal = x + root @ rng.standard_normal(len(x))
        if (value := log_posterior(proposal)) > height - rng.standard_exponential():
            x, height = proposal, value
        chain.append(x)
    ess = smallest_ess(np.array(chain).T[:, None])
    report(walk_ess=ess, walk=len(chain))
    if ess >= _LEAST_ESS:
        report(ess_per_value=ess / len(chain))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    inputs = dsge.load_model(folder / "economy.mod"), dsge.read_data(folder / "data.csv")
    estimate(*inputs)
    random_walk(*inputs, json.loads((folder / "case.json").read_text()))
