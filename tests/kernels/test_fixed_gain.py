"""The total log likelihood, which a filter of fixed gain finds, beside the plain Kalman filter."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

from benchmarks.sectors import sectors_model
from pymc_dsge.kernels.filters.initialisation import Initialisation
from pymc_dsge.kernels.status import Status
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total
from pymc_dsge.model import compiled_of
from tests.support import (
    BUNDLED,
    load,
    load_text,
    simulated_data,
    solvable_vectors,
    statsmodels_filter,
    vector,
)

GAPS = {
    "complete": np.s_[:0],
    "a missing quarter": np.s_[40],
    "a ragged end": np.s_[-2:, :2],
    "a late start": np.s_[:30, 0],
}


def assert_routes_agree(model, theta, y, presample=0, init=Initialisation.STATIONARY):
    """Returns whether the total took another route than the Kalman filter.

    They must agree to 1e-8, unless the last digits of theta move the Kalman filter's own gradient
    by a tenth of that, as the wide initialisation's variance of 10 does in a model of small units.
    """
    y = np.array(y, order="C")
    likelihood = KalmanLikelihood(compiled_of(model), presample, init=init)
    fast = evaluate_total(likelihood, theta, y, GRADIENT_OF_TOTAL)
    assert evaluate_total(likelihood, theta, y).terms == fast.terms
    longer = np.vstack([y, np.full(y.shape[1], np.nan)])  # not for the Chandrasekhar recursions
    plain, *nearby = (
        likelihood.evaluate(theta * (1 + x), longer, np.ones(len(longer)))
        for x in (0, 4e-16, -4e-16, 8e-16)
    )

    def distance(other):
        return np.linalg.norm((other.gradient - plain.gradient) * theta)

    size = np.linalg.norm(plain.gradient * theta)
    if max(map(distance, nearby)) > 1e-9 * size:
        return False
    assert fast.status == plain.status
    assert fast.terms[0] == pytest.approx(plain.terms.sum(), rel=1e-8, abs=1e-8)
    assert distance(fast) <= 1e-8 * size
    return distance(fast) > 0


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("name", [*BUNDLED, "textbook_nk", "growth"])
def test_the_routes_agree_at_prior_draws(name, gap):
    model, faster = load(name), 0
    for seed, theta in enumerate(solvable_vectors(model, 8)):
        y = np.array(simulated_data(model, 80, theta, seed))
        y[GAPS[gap]] = np.nan
        faster += sum(
            assert_routes_agree(model, theta, y, seed % 3, init) for init in Initialisation
        )
    assert faster >= 4


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("name", [*BUNDLED, "textbook_nk"])
def test_the_total_agrees_with_statsmodels(name, gap):
    model = load(name)
    y = simulated_data(model, 120)
    y.iloc[GAPS[gap]] = np.nan
    expected = statsmodels_filter(model, vector(model), y).loglike()
    assert model.loglik(data=y, presample=0) == pytest.approx(expected, rel=1e-10)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(1, 70), st.sets(st.integers(0, 2))), min_size=1, max_size=5),
    st.integers(0, 12),
    st.sampled_from(Initialisation),
    st.sampled_from([0, 0.2]),
)
def test_any_stretches_of_gaps(stretches, presample, init, trend_shock):
    model = load("textbook_nk")
    theta = vector(model, {"stderr_e_trend": trend_shock})  # three shocks, or four
    missing = [
        [q in absent for q in range(3)] for length, absent in stretches for _ in range(length)
    ]
    y = simulated_data(model, len(missing), theta).mask(np.array(missing))
    assert_routes_agree(model, theta, y, presample, init)


@pytest.mark.parametrize("periods", [9, 64, 255])
@pytest.mark.parametrize("ma", [0.5, -0.999, -1, -1.001, 1.05, 2, 50])
def test_a_moving_average_in_closed_form(ma, periods):
    """Beyond 1 the data cannot reveal the shocks, and the gain from Sigma* = 0 is explosive."""
    model = load_text(
        """var y; varexo e; parameters ma; ma = 0; model; y = e + ma*e(-1); end;
        shocks; var e = 1; end; varobs y;"""
    )
    theta = vector(model, {"ma": ma})
    y = np.array(simulated_data(model, periods, theta))
    covariance, slope = (
        linalg.toeplitz(np.pad(x, (0, periods - 2))) for x in ([1 + ma**2, ma], [2 * ma, 1])
    )
    weighted = linalg.solve(covariance, y[:, 0])
    expected = (weighted @ slope @ weighted - np.trace(linalg.solve(covariance, slope))) / 2
    ours = evaluate_total(KalmanLikelihood(compiled_of(model), 0), theta, y, np.array([-2.0]))
    assert ours.terms[0] == pytest.approx(
        stats.multivariate_normal(cov=covariance).logpdf(y[:, 0]), rel=1e-10
    )
    assert ours.gradient[0] == pytest.approx(-2 * expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("init", [Initialisation.DIFFUSE, Initialisation.WIDE])
@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("name", ["cointegrated", "seasonal", "unseen", "levels"])
def test_the_routes_agree_with_unit_roots(name, gap, init):
    model = load(name)
    y = np.random.default_rng(0).normal(0, 0.1, (90, len(model.observables))).cumsum(axis=0)
    y[GAPS[gap]] = np.nan
    assert assert_routes_agree(model, vector(model), y, 1, init)


def test_a_unit_root_that_is_first_observed_late():
    """The diffuse filter must not hand over while a missing series hides a root."""
    model = load_text(
        """var walk x; varexo e u; model; walk = walk(-1) + e; x = 0.5*x(-1) + u; end;
        shocks; var e = 4; var u = 1; end; varobs walk x;"""
    )
    walk, x = np.random.default_rng(0).normal(size=(2, 70))
    walk[:30] = np.nan
    expected = stats.norm.logpdf(np.diff(walk[30:]), 0, 2).sum() + stats.norm.logpdf(0)
    expected += stats.norm.logpdf(x[1:] - x[:-1] / 2).sum() + stats.norm.logpdf(x[0], 0, 0.75**-0.5)
    ours = model.loglik(data={"walk": walk, "x": x}, init="diffuse")
    assert ours == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("lag", [1, 4, 12])
def test_a_forecast_that_becomes_singular_later(lag):
    """The second shock moves no observable, so that counting the shocks does not tell."""
    model = load_text(
        f"""var x y z; varexo e u; model; x = 0.5*x(-1) + e; y = x(-{lag}); z = u; end;
        shocks; var e = 1; var u = 1; end; varobs x y;"""
    )
    y = np.random.default_rng(0).normal(size=(60, 2))
    ours = evaluate_total(KalmanLikelihood(compiled_of(model), 0), vector(model), y)
    assert (ours.status, ours.periods) == (Status.SINGULAR_FORECAST, lag)


@pytest.mark.parametrize("gap", ["complete", "a missing quarter"])
def test_a_large_model(gap):
    """With complete data it goes through the Chandrasekhar recursions."""
    model = load_text(sectors_model(20))
    y = simulated_data(model, 80)
    y.iloc[GAPS[gap]] = np.nan
    assert assert_routes_agree(model, vector(model), y)
    expected = statsmodels_filter(model, vector(model), y).loglike()
    assert model.loglik(data=y) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("stable", [0, 0.9, 0.9999, 1 - 2e-6])
@pytest.mark.parametrize("root", [1, -1, 1 - 1e-9, 1 - 5e-7, 1 + 5e-7])
def test_a_unit_root_beside_a_stable_one_in_closed_form(root, stable):
    """Exact roots are found by squaring, and the others by a Schur decomposition."""
    model = load_text(
        f"""var walk x; varexo e u; model; walk = {root}*walk(-1) + e; x = {stable}*x(-1) + u; end;
        steady_state_model; walk = 0; x = 0; end; shocks; var e = 1; var u = 1; end;
        varobs walk x;"""
    )
    walk, x = np.random.default_rng(0).normal(size=(2, 40))
    errors = [0, *(walk[1:] - root * walk[:-1]), *(x[1:] - stable * x[:-1])]
    expected = stats.norm.logpdf(errors).sum() + stats.norm.logpdf(x[0], 0, (1 - stable**2) ** -0.5)
    ours = model.loglik(data={"walk": walk, "x": x}, init="diffuse")
    assert ours == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("x", ["x(-3)", "x(-12)", "-x(-1) - x(-2)", "0.95*x(-3) + 0.5*z(-1)"])
def test_a_cycle_is_found_beside_a_variable_in_large_units(x):
    data = dict(zip("zx", np.random.default_rng(1).normal(size=(2, 100)), strict=True))

    def loglik(scale):
        model = load_text(
            f"""var z Y g x; varexo e u; model; z = z(-1) + e; Y = {scale}*z; g = Y - Y(-1);
            x = {x} + u; end; shocks; var e = 1; var u = 1; end; varobs z x;"""
        )
        return model.loglik(data=data, init="diffuse", presample=13)

    assert [loglik(1e4), loglik(1e6)] == pytest.approx([loglik(1)] * 2, rel=1e-9)


def test_a_unit_root_whose_loading_starts_small_and_grows():
    y = np.random.default_rng(1).normal(size=100)

    def loglik(scale):
        model = load_text(
            f"""var y g; varexo e u; model; y = y(-1) + {scale}*g(-1) + 0.7*e;
            g = g(-1) + u/{scale}; end; shocks; var e = 1; var u = 0.01; end; varobs y;"""
        )
        return model.loglik(data={"y": y}, init="diffuse") + np.log(scale)

    # The first observations that load below Dynare's tolerance count as proper ones.
    assert loglik(5e-6) == pytest.approx(loglik(1), abs=1)
