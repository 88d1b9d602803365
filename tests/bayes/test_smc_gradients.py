"""SMC with ten parameters or more, where the moves are Hamiltonian and the bridges warped."""

import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import special, stats

import pymc_dsge as dsge
from pymc_dsge.bayes.density.batched import Differentiated, Posterior
from pymc_dsge.bayes.smc import stage
from pymc_dsge.bayes.smc.bridge import LogRatios, bridge
from pymc_dsge.bayes.smc.families import Families
from pymc_dsge.bayes.smc.population import first_population, uses_gradients
from tests.bayes.test_smc import Counting, assert_same, interrupt
from tests.support import TESTS

SERIES, PERIODS = range(10), 12
# Each series is its own unknown mean plus standard normal noise.
MEANS = "\n".join(
    [
        *(f"var y{i}; varexo e{i}; parameters mu{i}; mu{i} = 0;" for i in SERIES),
        "model;",
        *(f"y{i} = mu{i} + e{i};" for i in SERIES),
        "end; shocks;",
        *(f"var e{i}; stderr 1;" for i in SERIES),
        "end; estimated_params;",
        *(f"mu{i}, normal_pdf, 0, 1;" for i in SERIES),
        "end; varobs " + " ".join(f"y{i}" for i in SERIES) + ";",
    ]
)
# Made up, and exact in binary, since a stored checkpoint holds their hash.
DATA = pd.DataFrame({f"y{i}": (np.arange(PERIODS) * (i + 3) % 13 - i) / 4 - 0.5 for i in SERIES})
EVIDENCE = stats.multivariate_normal(cov=np.eye(PERIODS) + 1).logpdf(DATA.T).sum()
SMALL = {"draws": 150, "chains": 2, "random_seed": 1, "progressbar": False}


def means_model(model):
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", model, dsge.priors(model), DATA)
    return context


def assert_right(idata):
    estimate = dsge.log_marginal_likelihood(idata, "smc")
    assert abs(estimate.value - EVIDENCE) < 3 * estimate.se < 0.6
    draws = np.array([idata.posterior[f"mu{i}"].values.ravel() for i in SERIES])
    scores = (draws.T - DATA.sum().to_numpy() / (PERIODS + 1)) * np.sqrt(PERIODS + 1)
    assert abs(scores.mean(axis=0)).max() < 4 / np.sqrt(len(scores))
    assert scores.std() == pytest.approx(1, abs=0.05)


def test_normal_means_on_any_threads_and_after_a_stop(from_text, tmp_path):
    path = tmp_path / "run.npz"
    with means_model(from_text(MEANS)) as context, ThreadPoolExecutor(2) as pool:
        assert uses_gradients(Posterior(context))
        whole = dsge.sample_smc(**SMALL, cores=1)
        with pytest.raises(KeyboardInterrupt):
            dsge.sample_smc(**SMALL, checkpoint=path, executor=Counting(pool, 20, interrupt))
        assert_same(whole, dsge.sample_smc(**SMALL, checkpoint=path, cores=3))
    assert_right(whole)


@pytest.mark.filterwarnings("ignore:.*the chains disagree")
def test_checkpoint_format_2(from_text, tmp_path):
    path = shutil.copy(TESTS / "stored" / "checkpoint_format_2.npz", tmp_path)
    with means_model(from_text(MEANS)):
        idata = dsge.sample_smc(60, chains=2, checkpoint=path, progressbar=False)
    assert idata.posterior.attrs["random_seed"] == "1"
    assert dsge.log_marginal_likelihood(idata, "smc").value == pytest.approx(EVIDENCE, abs=0.6)


@pytest.mark.slow
def test_a_users_own_priors_on_a_worker(from_text):
    with pm.Model() as context:
        mu = pm.Normal("mu", shape=len(SERIES))
        params = {f"mu{i}": pm.Deterministic(f"mu{i}", mu[i]) for i in SERIES}
        dsge.dsge_likelihood("obs", from_text(MEANS), params, DATA)
        posterior = Posterior(context)
        assert uses_gradients(posterior)
        Z = np.random.default_rng(0).standard_normal((3, len(SERIES)))
        at_worker = pickle.loads(pickle.dumps(posterior.evaluate)).with_gradients(Z)
        np.testing.assert_allclose(at_worker.prior_gradient, -Z)
        np.testing.assert_allclose(at_worker.likelihood_gradient, DATA.sum().values - PERIODS * Z)
        assert_right(dsge.sample_smc(**SMALL))
        pm.Potential("more", -mu[0])
        assert not uses_gradients(Posterior(context))


@pytest.mark.parametrize("var", [False, True])
def test_the_gradients_against_differences(nk, nk_data, var):
    with pm.Model() as context:
        if var:
            dsge.dsge_var_likelihood("obs", nk, dsge.priors(nk), nk_data, lags=1, weight=2.0)
        else:
            dsge.dsge_likelihood("obs", nk, dsge.priors(nk), nk_data)
    posterior = Posterior(context)
    Z, evaluate = posterior.draw_prior(20, np.random.default_rng(0)), posterior.evaluate
    found = evaluate.with_gradients(Z)
    np.testing.assert_allclose([found.prior, found.likelihood], evaluate(Z))
    solves = found.likelihood > -np.inf
    assert 0 < solves.sum() < len(Z)
    assert not found.likelihood_gradient[~solves].any()
    for i, h in enumerate(1e-6 * np.eye(posterior.dimension)):
        differences = np.subtract(evaluate(Z[solves] + h), evaluate(Z[solves] - h)) / 2e-6
        exact = [found.prior_gradient[solves, i], found.likelihood_gradient[solves, i]]
        np.testing.assert_allclose(exact, differences, rtol=1e-5, atol=1e-6)


class Awkward:
    """A posterior and its evaluator, with standard normal priors and a likelihood by coordinate.

    The first has two narrow modes, the second a hard edge at its peak, and the rest are skewed.
    """

    dimension = 12

    def __init__(self):
        self.evaluate = self

    def draw_prior(self, count, rng):
        return rng.standard_normal((count, self.dimension))

    def terms(self, Z):
        growth = np.exp(np.minimum(3 * Z, 300))
        terms, slopes = 2 * (3 * Z - growth), 6 * (1 - growth)
        modes = (Z[:, :1] - [1, -1]) / [0.05, 0.1]
        heights = -(modes**2) / 2 + np.log([1, 1.5])
        terms[:, 0] = np.logaddexp(*heights.T)
        slopes[:, 0] = -np.sum(special.softmax(heights, axis=1) * modes / [0.05, 0.1], axis=1)
        terms[Z[:, 1] > 0, 1] = -np.inf
        return terms, slopes

    def with_gradients(self, Z, threads=1):
        terms, slopes = self.terms(Z)
        likelihood, prior = terms.sum(axis=1), -np.sum(Z**2 + np.log(2 * np.pi), axis=1) / 2
        solves = np.isfinite(likelihood)[:, None]
        return Differentiated(prior, likelihood, -Z * solves, slopes * solves)

    def __call__(self, Z, threads=1):
        return self.with_gradients(Z)[:2]


@pytest.mark.slow
def test_two_modes_an_edge_and_skewness_against_quadrature():
    target, runs, grid = Awkward(), [], np.linspace(-8, 8, 32_001)[:, None]
    terms, _ = target.terms(np.tile(grid, target.dimension))
    masses = np.exp(terms) * stats.norm.pdf(grid) * 16 / 32_000
    for seed in range(1, 25):
        population = first_population(target, 503, True, (seed,), 1)
        while population.beta < 1:
            planned = stage.plan(population)
            population = stage.collect(planned, [task(target) for task in planned.tasks])
        runs.append(population)
    errors = np.array([run.log_evidence for run in runs]) - np.log(masses.sum(axis=0)).sum()
    assert abs(errors.mean()) < 3 * stats.sem(errors) < 0.15
    assert 0.65 < errors.std() / np.sqrt(np.mean([run.variance for run in runs])) < 1.5
    shares = [np.mean(run.particles.Z[:, 0] > 0) for run in runs]
    share = masses[grid[:, 0] > 0, 0].sum() / masses[:, 0].sum()
    assert abs(np.mean(shares) - share) < 3 * stats.sem(shares) < 0.05


def test_a_bridge_between_densities_on_different_supports(rng):
    """From the unit normal's right half to three times its part below 1."""
    earlier = abs(rng.standard_normal(4000))
    later = stats.truncnorm(-np.inf, 1).rvs(4000, random_state=rng)
    ratios = np.where(earlier < 1, np.log(3), -np.inf), np.where(later > 0, np.log(3), np.inf)
    found = bridge(LogRatios(*ratios))
    assert abs(found.log_ratio - np.log(6 * stats.norm.cdf(1))) < 3 * found.variance**0.5 < 0.08
    assert bridge(LogRatios(np.full(9, -np.inf), np.zeros(9))) is None
    assert bridge(LogRatios(np.full(9, -50.0), np.full(9, 50.0))) is None


def test_the_errors_of_relatives_are_added_before_they_are_squared():
    families, first = Families.unrelated(4).add(np.array([1.0, 2, 3, 4]))
    _, second = families.descend(np.array([0, 3]), walk=2).add(np.array([10.0, 20, 30, 40]))
    assert first + second == (1 + 10 + 20) ** 2 + 2**2 + 3**2 + (4 + 30 + 40) ** 2
