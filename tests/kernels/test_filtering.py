import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total
from pymc_dsge.model import compiled_of
from tests.support import (
    BUNDLED,
    load,
    prior_vectors,
    simulated_data,
    solvable_vectors,
    statsmodels_filter,
    vector,
)


def by_period(model, theta, y, presample=0):
    return KalmanLikelihood(compiled_of(model), presample).evaluate(theta, np.array(y, order="C"))[
        0
    ]


@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize("name", [*BUNDLED, "growth"])
def test_agrees_with_statsmodels_at_prior_draws(name, gaps):
    model = load(name)
    for seed, theta in enumerate(solvable_vectors(model, 20)):
        y = simulated_data(model, 80, theta, seed, gaps)
        expected = statsmodels_filter(model, theta, y).loglikeobs()
        np.testing.assert_allclose(by_period(model, theta, y), expected, rtol=1e-6, atol=1e-6)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.booleans(), st.booleans(), st.booleans()), min_size=1, max_size=12))
def test_any_pattern_of_gaps(missing):
    model = load("growth")
    y = simulated_data(model, len(missing)).mask(np.array(missing))
    expected = statsmodels_filter(model, vector(model), y).loglikeobs()
    np.testing.assert_allclose(by_period(model, vector(model), y), expected, atol=1e-9)


@given(st.floats(-0.9999, 0.9999), st.floats(1e-6, 1e6), st.integers(0, 9))
def test_autoregression_in_closed_form(rho, sd, presample):
    model = load("ar1")
    theta = vector(model, {"rho": rho, "stderr_e": sd})
    y = simulated_data(model, 10, theta).y.to_numpy()
    expected = stats.norm.logpdf(y, 1 + rho * np.append(0, y[:-1] - 1), sd)
    expected[0] = stats.norm.logpdf(y[0], 1, sd / np.sqrt(1 - rho**2))
    expected[:presample] = 0
    np.testing.assert_allclose(by_period(model, theta, y[:, None], presample), expected, atol=1e-8)


def test_a_moving_average_that_cannot_be_inverted(from_text):
    model = from_text(
        "var y; varexo e; model; y = e - e(-1); end; shocks; var e = 1; end; varobs y;"
    )
    y = simulated_data(model, 300)
    covariance = linalg.toeplitz([2, -1] + [0] * 298)
    expected = stats.multivariate_normal(cov=covariance).logpdf(y.y)
    assert model.loglik(data=y) == pytest.approx(expected, abs=1e-9)


def test_a_long_sample_does_not_drift():
    model = load("dai_nk")
    y = simulated_data(model, 5000)
    expected = statsmodels_filter(model, vector(model), y).loglike()
    assert model.loglik(data=y) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_equals_its_points(threads):
    model = load("czech_housing")
    y, thetas = np.array(simulated_data(model, 30), order="C"), prior_vectors(model, 150)
    likelihood = KalmanLikelihood(compiled_of(model), 2)
    expected = [evaluate_total(likelihood, theta, y).terms[0] for theta in thetas]
    assert 0 < np.isinf(expected).sum() < 100
    np.testing.assert_allclose(likelihood.evaluate_many(thetas, y, threads), expected, rtol=1e-14)
