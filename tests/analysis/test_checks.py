import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats

import pymc_dsge as dsge
from tests.support import load, simulated_data


def test_p_values_agree_with_the_exact_laws_of_white_noise():
    solution = load("ar1").solve({"rho": 0})
    data = simulated_data(solution.model, 30, gaps=0.3) * 0.8
    check = dsge.predictive_check(
        solution,
        data,
        lambda d: {"mean": d.y.mean(), "var": d.y.var()},
        samples=4000,
        random_seed=0,
    )
    n = data.y.count()
    exact = [
        stats.norm.sf(data.y.mean(), 1, 0.5 / np.sqrt(n)),
        stats.chi2.sf((n - 1) * data.y.var() / 0.25, n - 1),
    ]
    assert_allclose(check["p_value"], exact, atol=0.025)


def test_replications_have_the_trend():
    model = load("growth")
    check = dsge.predictive_check(
        model.solve(), simulated_data(model, 100), lambda d: d.diff().mean(), random_seed=0
    )
    assert_allclose(check["replicated"].mean("sample"), [0.002, 0.002 / 0.67, 0], atol=6e-5)


def test_a_prior_check_counts_the_draws_that_do_not_solve():
    model = load("small_nk")
    prior = model.sample_prior(300, random_seed=0)
    failing = int((prior["phi"] < 1).sum())
    with pytest.warns(dsge.DSGEWarning, match=f"{failing} of 300"):
        check = dsge.predictive_check(model.solve(prior), simulated_data(model, 20), samples=1)
    assert list(check["count"]) == [300 - failing] * 2
    assert check["replicated"].dims == ("chain", "draw", "sample", "statistic")


def test_a_statistic_must_be_numbers():
    model = load("ar1")
    with pytest.raises(dsge.DSGEError, match="must return a number"):
        dsge.predictive_check(model.solve(), simulated_data(model, 5), lambda d: "high")


def result(draws, **stats):
    def group(arrays):
        return xr.Dataset({name: (("chain", "draw"), x) for name, x in arrays.items()})

    posterior = {f"x{i}": draws[..., i] for i in range(draws.shape[2])}
    return xr.DataTree.from_dict({"posterior": group(posterior), "sample_stats": group(stats)})


@settings(max_examples=10)
@given(m=st.integers(2, 5), n=st.integers(10, 60), d=st.integers(1, 3), seed=st.integers(0, 99))
def test_the_scale_reduction_is_brooks_and_gelmans(m, n, d, seed):
    rng = np.random.default_rng(seed)
    draws = (rng.normal(size=(m, n, d)) + rng.normal(size=(m, 1, d))) @ rng.normal(size=(d, d))
    within = np.mean([np.atleast_2d(np.cov(chain.T)) for chain in draws], axis=0)
    largest = linalg.eigvalsh(np.atleast_2d(np.cov(draws.mean(axis=1).T)), within)[-1]
    redundant = np.concatenate([draws, draws.sum(axis=2, keepdims=True), 0 * draws], axis=2)
    ours = dsge.multivariate_convergence(result(redundant))["mpsrf"][-1]
    assert ours == pytest.approx((n - 1) / n + (m + 1) / m * largest)


def test_it_sees_a_disagreement_that_no_single_parameter_shows():
    rng = np.random.default_rng(0)
    common, apart = rng.normal(size=(2, 4, 2000))
    apart = 0.01 * (apart + 2 * np.arange(4)[:, None])
    draws = np.stack([common + apart, common - apart], axis=2)
    ours = dsge.multivariate_convergence(result(draws, lp=common)).isel(length=-1)
    assert ours["r_hat"] < 1.01 < 3 < ours["mpsrf"]
    for key in ("within", "pooled"):
        assert_allclose(ours[key], [2 * stats.norm.ppf(0.9), 1, 2 * np.sqrt(2 / np.pi)], rtol=0.06)
    with pytest.raises(dsge.DSGEError, match="two or more"):
        dsge.multivariate_convergence(result(draws[:1]))
