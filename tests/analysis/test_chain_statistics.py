import warnings

import arviz as az
import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

from pymc_dsge.common import chain_statistics

SHAPES = [(4, 1000), (3, 101), (2, 4), (2, 5), (2, 7), (4, 12), (1, 200)]


def awkward_draws(shape):
    rng = np.random.default_rng(shape)
    noise = rng.standard_normal(shape)
    draws = {f"ar {rho}": lfilter([1], [1, -rho], noise) for rho in (-0.95, -0.5, 0, 0.7, 0.999)}
    draws |= {
        "apart": noise + np.arange(shape[0])[:, None],
        "wider": noise * np.arange(1, shape[0] + 1)[:, None],
        "fat": rng.standard_cauchy(shape),
        "tied": rng.poisson(2, shape),
        "constant": np.full(shape, 0.5),
        "missing": np.where(noise == noise.max(), np.nan, noise),
    }
    return xr.Dataset({name: (("chain", "draw"), x) for name, x in draws.items()})


def by_arviz(function, draws, **options):
    with warnings.catch_warnings(action="ignore"):
        found = function(draws.astype(float), **options)
    return np.array([found[name].to_numpy() for name in draws])


@pytest.fixture(autouse=True)
def without_compiling(monkeypatch):
    if az.__version__.startswith("0."):
        monkeypatch.setattr(az.Numba, "numba_flag", False)


@pytest.mark.parametrize("shape", SHAPES)
def test_convergence_is_as_arviz_computes_it(shape):
    draws = awkward_draws(shape)
    expected = {
        "r_hat": by_arviz(az.rhat, draws),
        "ess_bulk": by_arviz(az.ess, draws, method="bulk"),
        "ess_tail": by_arviz(az.ess, draws, method="tail", prob=(0.05, 0.95)),
    }
    for name, found in chain_statistics.convergence(draws).items():
        np.testing.assert_allclose(found, expected[name], rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_the_plain_versions_are_too(shape):
    draws = awkward_draws(shape).drop_vars(["constant", "missing"])
    sizes = [chain_statistics.effective_size(x.to_numpy()) for x in draws.values()]
    expected = by_arviz(az.ess, draws, method="mean").clip(max=np.prod(shape))
    np.testing.assert_allclose(sizes, expected, rtol=1e-9)
    vector = xr.Dataset({"x": draws.to_dataarray(), "fixed": 0 * draws["fat"] + 0.1})
    for method in ("split", "rank"):
        largest = chain_statistics.largest_r_hat(vector, ranked=method == "rank")
        assert largest == pytest.approx(by_arviz(az.rhat, draws, method=method).max(), rel=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_intervals_are_too(shape):
    draws = awkward_draws(shape).drop_vars("missing")
    share = {"hdi_prob" if az.__version__.startswith("0.") else "prob": 0.9}
    np.testing.assert_array_equal(
        chain_statistics.hdi(draws, 0.9), by_arviz(az.hdi, draws, **share)
    )


def test_too_few_draws_give_nan():
    assert np.isnan(chain_statistics.r_hat_and_ess(np.arange(12.0).reshape(2, 3, 2))).all()


def test_a_missing_draw_leaves_neither_end_of_an_interval():
    intervals = chain_statistics.hdi(awkward_draws((3, 101))[["missing", "fat"]], 0.9)
    assert np.isnan(intervals).tolist() == [[True, True], [False, False]]
