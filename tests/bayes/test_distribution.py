import pickle
import warnings

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import stats

import pymc_dsge as dsge
from pymc_dsge.bayes.ops.op import LogLikelihood, LogLikelihoodAndGradient
from pymc_dsge.likelihood.kalman import KalmanLikelihood
from pymc_dsge.model import compiled_of
from tests.support import load, simulated_data, statsmodels_filter, vector


def test_gaps_reach_the_filter_and_are_not_imputed(nk):
    data = simulated_data(nk, 30, gaps=0.2)
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", nk, {"phi": pm.Flat("phi")}, data, presample=3)
    assert [rv.name for rv in context.free_RVs] == ["phi"]
    logp = context.compile_logp()
    assert logp({"phi": 2.0}) == pytest.approx(nk.loglik({"phi": 2.0}, data, presample=3))
    assert logp({"phi": 0.5}) == -np.inf


@pytest.mark.parametrize("mode", ["FAST_RUN", "NUMBA"])
def test_value_and_gradient_share_one_node(nk, nk_data, mode):
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", nk, {"phi": pm.Flat("phi")}, nk_data)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*object mode.*")
        wrapper = context.logp_dlogp_function(ravel_inputs=True, mode=mode)
        function = wrapper._pytensor_function  # noqa: SLF001  (no public name)
        value, (slope,) = pickle.loads(pickle.dumps(function))(np.array([2.0]))
    (op,) = _likelihood_ops(function)
    assert isinstance(op, LogLikelihoodAndGradient)
    assert not op.by_period
    below, at, above = (nk.loglik({"phi": 2 + h}, nk_data) for h in (-1e-5, 0, 1e-5))
    assert (value, slope) == pytest.approx((at, (above - below) / 2e-5))


def _likelihood_ops(function):
    ops = (node.op for node in function.maker.fgraph.apply_nodes)
    return [op for op in ops if isinstance(op, LogLikelihood | LogLikelihoodAndGradient)]


@pytest.mark.parametrize(("presample", "blank"), [(0, False), (2, False), (2, True)])
def test_a_sum_asks_for_the_total_and_the_terms_do_not(nk, presample, blank):
    data = simulated_data(nk, 12)
    if blank:
        data.iloc[5] = np.nan
    with pm.Model() as context:
        observed = dsge.dsge_likelihood(
            "obs", nk, {"phi": pm.Flat("phi")}, data, presample=presample
        )
    below, at, above = (
        nk.loglik({"phi": 2 + h}, data, presample=presample) for h in (-1e-5, 0, 1e-5)
    )
    (phi,), (terms,) = context.value_vars, context.logp(observed, sum=False)
    slope = (above - below) / 2e-5
    interpreted = pytensor.compile.mode.Mode("py", "fast_run")
    for output, expected, by_period in [
        (context.logp(), at, False),
        (context.dlogp(), slope, False),
        (pt.grad(3 * context.logp(), phi), 3 * slope, False),
        (terms[1:].sum() + terms[0], at, True),
        (pt.grad(terms[1:].sum(), phi) + pt.grad(terms[0], phi), slope, True),
    ]:
        function = pytensor.function([phi], output, mode=interpreted)
        assert {op.by_period for op in _likelihood_ops(function)} == {by_period}
        assert function(2.0) == pytest.approx(expected)


def test_gradient_of_a_nonlinear_function_of_the_terms(nk, nk_data):
    op, y = LogLikelihood(KalmanLikelihood(compiled_of(nk), 1)), nk_data.to_numpy()
    pytensor.gradient.verify_grad(
        lambda theta: pt.exp(op(theta, y) / 5), [vector(nk) + 0.01], rng=np.random.default_rng(0)
    )


def test_predictive_draws_have_the_models_moments():
    model = load("growth")
    data = simulated_data(model, 6)
    with pm.Model():
        observed = dsge.dsge_likelihood("obs", model, {}, data)
    draws = pm.draw(observed, 2000, random_seed=1)
    # Standardised one-step forecast errors are white noise only if the distribution is right.
    at_zero, *at_units = (
        statsmodels_filter(model, vector(model), y).filter().standardized_forecasts_error.ravel()
        for y in np.eye(19, 18, -1).reshape(19, 6, 3)
    )
    errors = at_zero + draws.reshape(2000, 18) @ (at_units - at_zero)
    assert abs(errors.mean(axis=0)).max() < 4 / np.sqrt(2000)
    assert abs(np.cov(errors.T) - np.eye(18)).max() < 4 * np.sqrt(2 / 2000)


@pytest.mark.parametrize("presample", [0, 2])
def test_predictive_sampling_and_loo(nk, presample, tmp_path):
    data = simulated_data(nk, 40, gaps=0.05).set_axis(
        pd.period_range("2000Q1", periods=40, freq="Q")
    )
    if presample:
        data.iloc[9] = np.nan
    quiet = {"random_seed": 1, "progressbar": False}
    with pm.Model():
        dsge.dsge_likelihood("obs", nk, dsge.priors(nk), data, presample=presample)
        prior = pm.sample_prior_predictive(200, random_seed=1)
        idata = pm.sample(
            200, tune=100, cores=1, step=dsge.BlockMetropolis(progressbar=False), **quiet
        )
        predictive = pm.sample_posterior_predictive(idata, **quiet).posterior_predictive.obs
        pm.compute_log_likelihood(idata, progressbar=False)
    unsolved = prior.prior_predictive.obs.isnull().all(["obs_time", "obs_observable"])
    np.testing.assert_array_equal(unsolved, prior.prior.phi < 1)
    assert predictive.shape == (2, 200, 40, 2)
    assert np.isfinite(predictive).all()
    assert list(predictive.obs_observable) == ["gap", "infl"]
    terms = idata.log_likelihood.obs
    assert terms.shape[2] == len(data[presample:].dropna(how="all"))
    assert presample or terms.dims == ("chain", "draw", "obs_time")
    last = {name: float(idata.posterior[name][-1, -1]) for name in nk.estimated}
    assert float(terms[-1, -1].sum()) == pytest.approx(nk.loglik(last, data, presample=presample))
    loo = az.loo(idata)
    assert (loo.elpd if hasattr(loo, "elpd") else loo.elpd_loo) == pytest.approx(
        float(terms.mean(["chain", "draw"]).sum()), abs=3
    )
    idata.to_netcdf(tmp_path / "saved.nc")
    assert nk.solve(az.from_netcdf(tmp_path / "saved.nc")).irf(3).shape == (2, 200, 2, 5, 3)
    with pytest.warns(dsge.DSGEWarning, match="of 200 draws have no unique"):
        np.testing.assert_array_equal(
            nk.solve(prior).steady_state.isnull().all("variable"), unsolved
        )


def test_the_density_of_other_data(nk):
    with pm.Model():
        observed = dsge.dsge_likelihood("obs", load("ar1"), {"rho": 0.0}, {"y": [0.0, 0.0]})
    y = np.array([[[1.0], [2.0]], [[0.5], [0.0]]])
    terms = pm.logp(observed, y).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(terms, stats.norm.logpdf(y[..., 0], 1, 0.5))


def test_a_singularity_in_a_lag_is_named_before_sampling():
    model = load("china_housing")
    no_errors = {"stderr_obs_hours_h": 0, "stderr_obs_wage_h": 0}
    with pm.Model(), pytest.raises(dsge.SolutionError, match=r"row 2.*obs_hours_h.*obs_wage_h"):
        params = dsge.priors(model, exclude=no_errors.keys() & set(model.estimated))
        dsge.dsge_likelihood("obs", model, params | no_errors, simulated_data(model, 10))


def test_bad_parameters(nk, nk_data):
    with pm.Model():
        with pytest.raises(dsge.DSGEError, match="Did you mean 'kappa'"):
            dsge.dsge_likelihood("obs", nk, {"kapa": pm.Normal("a")}, nk_data)
        with pytest.raises(dsge.DSGEError, match="kappa must be a scalar"):
            dsge.dsge_likelihood("obs", nk, {"kappa": pm.Normal("b", shape=2)}, nk_data)
