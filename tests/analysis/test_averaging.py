import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import pymc_dsge as dsge
from tests.support import load


def responses(rho, **options):
    return load("ar1").solve({"rho": rho}).irf(3, **options)


def draws(values):
    return xr.DataArray(np.reshape(values, (2, -1)), dims=("chain", "draw"))


@settings(max_examples=20)
@given(st.lists(st.floats(0.01, 10), min_size=1, max_size=5))
def test_the_weighted_mean_of_any_number_of_models(weights):
    rhos = np.linspace(0.1, 0.9, len(weights))
    names = [f"model {i}" for i in range(len(weights))]
    results = {name: responses(rho) for name, rho in zip(names, rhos, strict=True)}
    average = dsge.average_models(results, dict(zip(names, weights, strict=True)))
    expected = np.average(0.5 * rhos[:, None] ** np.arange(3), axis=0, weights=weights)
    np.testing.assert_allclose(average.squeeze(), expected)


def test_draws_are_mixed_in_proportion_and_can_be_plotted():
    results = {
        "low": responses(draws(np.linspace(0.1, 0.2, 100))),
        "high": responses(draws(np.linspace(0.8, 0.9, 40))),
        "point": responses(0.5),
    }
    table = pd.DataFrame({"probability": {"high": 0.6, "low": 0.3, "point": 0.1}})
    mixture = dsge.average_models(results, table)
    assert mixture.dims == ("chain", "draw", "shock", "variable", "horizon")
    rho = 2 * mixture.sel(horizon=2).squeeze()
    assert [int((rho < 0.3).sum()), int((rho > 0.7).sum()), rho.size] == [30, 60, 100]
    np.testing.assert_array_equal(rho.model == "high", rho > 0.7)
    assert dsge.plot_irf(mixture).axes


def test_only_shared_labels_are_kept_and_datasets_work():
    irfs = {name: load(name).solve().irf(4).to_dataset() for name in ("dai_nk", "dai_nc")}
    average = dsge.average_models(irfs, {"dai_nk": 1, "dai_nc": 1})
    assert set(average["variable"].values) == set(load("dai_nk").variables) & set(
        load("dai_nc").variables
    )
    at = {"shock": "e_tfp", "variable": "obs_dy"}
    np.testing.assert_allclose(average.irf.sel(at), sum(x.irf.sel(at) for x in irfs.values()) / 2)


@pytest.mark.parametrize(
    ("other", "weights", "message"),
    [
        (lambda: responses(0.2), {"a": 1}, "no weight for 'b'"),
        (lambda: responses(0.2), {"a": 1, "b": 1, "c": 1}, "weight for 'c'"),
        (lambda: responses(0.2), {"a": 1, "b": -1}, "none negative"),
        (lambda: responses(0.2, size="unit"), {"a": 1, "b": 1}, "different sizes"),
        (lambda: load("small_nk").solve().irf(), {"a": 1, "b": 1}, "no shock in common"),
    ],
)
def test_refusals(other, weights, message):
    with pytest.raises(dsge.DSGEError, match=message):
        dsge.average_models({"a": responses(0.5), "b": other()}, weights)


def test_forecasts_carry_the_disagreement_between_models():
    model, data = load("ar1"), {"y": [0.0, 0.0]}
    low, high = (model.solve({"mu": mu, "rho": 0}).forecast(data, 1) for mu in (0, 4))
    average = dsge.average_models({"low": low, "high": high}, {"low": 1, "high": 1})
    assert (average["mean"].item(), average["std"].item()) == pytest.approx((2, np.hypot(2, 0.5)))
    with pytest.raises(dsge.DSGEError, match="different dates"):
        dsge.average_models(
            {"a": low, "b": model.solve().forecast({"y": [0]}, 1)}, {"a": 1, "b": 1}
        )


def test_what_has_no_draws_gains_none():
    model = load("ar1")
    moments = model.solve(model.sample_prior(5)).sample_moments({"y": [0, 1, 3, 2]}, samples=2)
    average = dsge.average_models({"a": moments, "b": moments}, {"a": 1, "b": 3})
    xr.testing.assert_allclose(average["data_std"], moments["data_std"])
