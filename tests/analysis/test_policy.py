import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import pymc_dsge as dsge
from tests.references import REFERENCE
from tests.support import load

LTV = ("alpha_bi", "alpha_qi", "alpha_bh", "alpha_qh")
MONETARY = {"phi_pi": [1.5, 2, 2.5, 3], "phi_y": [0, 0.25, 0.5, 0.75, 1]}
REGIMES = {
    "monetary_only": ({}, MONETARY),
    "two_pillar": (
        {"macropru": 1},
        MONETARY | {LTV: [0, 0.25, 0.5, 1, 2], "alpha_v": [0, 1, 2, 5]},
    ),
}


@pytest.mark.parametrize("regime", REGIMES)
def test_the_frontier_of_two_pillars_against_dynare(regime):
    model, (params, grid) = load("two_pillar_china"), REGIMES[regime]
    rows = pd.read_csv(REFERENCE / model.name / "reference_frontier.csv").query("regime == @regime")
    names, w = ["infl_obs", "y_hat", "b_hat"], rows.weight.to_numpy()
    base = model.solve().moments(variables=names)["std"].values ** 2
    weights = dict(zip(names, np.array([w, (1 - w) / 2, (1 - w) / 2]) / base[:, None], strict=True))
    ours = dsge.policy_frontier(model, weights, grid=grid, params=params)
    assert_allclose(ours["variance"], rows[[f"var_{name}" for name in names]], rtol=1e-6)
    assert_allclose(ours["loss"], rows.loss, rtol=1e-6)
    for name in ours["parameter"].values:
        assert list(ours["rule"].sel(parameter=name)) == list(
            rows["alpha_ltv" if name in LTV else name]
        )
    bounds = {name: (min(values), max(values)) for name, values in grid.items()}
    ends = {name: values[[0, -1]] for name, values in weights.items()}
    free = dsge.policy_frontier(model, ends, bounds=bounds, params=params, progressbar=False)
    assert (free["loss"].values <= ours["loss"].values[[0, -1]]).all()


def closed_form(phi, kappa=0.2):
    """The variances of the gap and of inflation in small_nk, by undetermined coefficients."""
    total = 0
    for rho, sd, impulse in ((0.7, 0.5, [1, 0]), (0.5, 0.2, [0, 1])):
        response = np.linalg.solve([[1 - rho, phi - rho], [-kappa, 1 - 0.99 * rho]], impulse)
        total += response**2 * sd**2 / (1 - rho**2)
    return total


@pytest.mark.parametrize("kappas", [[0.2], [0.05, 0.2, 0.4]])
def test_an_interior_optimum_also_in_expectation_over_draws(kappas):
    def loss(phi):
        return np.mean([closed_form(phi, kappa) @ [1, 0.3] for kappa in kappas])

    truth = minimize_scalar(loss, bounds=(1, 20), options={"xatol": 1e-9})
    params = {"kappa": xr.DataArray(kappas, dims="draw")}
    ours = dsge.optimal_rule(
        load("small_nk"), {"gap": 1, "infl": 0.3}, bounds={"phi": (0, 20)}, params=params
    )
    assert 1.1 < truth.x < 19
    assert ours["rule"].item() == pytest.approx(truth.x, abs=1e-3)
    assert ours["loss"] == pytest.approx(truth.fun, rel=1e-8)
    assert 0 < ours.attrs["discarded"] < ours.attrs["tried"]


def test_the_optimum_stays_within_bounds_and_determinacy():
    model, box = load("small_nk"), {"phi": (0, 3)}
    assert dsge.optimal_rule(model, {"infl": 1}, bounds=box)["rule"] == 3
    edge = dsge.optimal_rule(model, {"gap": 1}, bounds=box, params={"stderr_e_demand": 0})
    assert 1 < edge["rule"].item() < 1.001
    model.solve(edge["rule"].to_series())


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ({"inf": 1}, {"bounds": {"phi": (1, 2)}}, "Did you mean 'infl'"),
        ({"infl": -1}, {"bounds": {"phi": (1, 2)}}, "negative"),
        ({"infl": [1, 2]}, {"bounds": {"phi": (1, 2)}}, "policy_frontier"),
        ({"infl": 1}, {}, "either bounds= or grid="),
        ({"infl": 1}, {"bounds": {"phi": (2, 1)}}, r"\(lowest, highest\)"),
        ({"infl": 1}, {"bounds": {"phi": (1, np.inf)}}, "finite"),
        ({"infl": 1}, {"grid": {"phi": [0.2, 0.5]}}, "None of 2 rules.*indeterminate"),
    ],
)
def test_mistakes(weights, options, message):
    with pytest.raises(dsge.DSGEError, match=message):
        dsge.optimal_rule(load("small_nk"), weights, **options)
