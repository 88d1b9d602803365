"""The chapter prints no results. These figures are Dynare 5.3's, or follow from economics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pymc_dsge as dsge
from tests.support import load

VARIABLES = ["house_price", "new_houses", "cons", "gdp", "loans", "gov_revenue"]
FIRST_YEAR = {
    "e_tax": [-0.0188, -0.0232, -0.0033, 0.0079, -0.0333, 0.9229],
    "e_affordable": [-0.0110, 0.0475, -0.0042, 0.0164, 0.0243, 0.0199],
    "e_land_policy": [-0.2096, 1.5487, -0.0217, 0.0653, -0.5102, 0.7750],
    "e_land_cost": [0.0479, -1.0004, 0.0030, -0.0452, 0.0583, -0.5695],
    "e_monetary": [-4.0812, -5.0927, -3.0813, -5.5336, -37.0190, -4.5104],
}
EXPECTED = np.array(list(FIRST_YEAR.values()))


def percent(params=None):
    solution = load("china_housing").solve(params)
    responses = solution.irf(4, shocks=FIRST_YEAR, variables=VARIABLES)
    return 100 * responses / solution.steady_state.sel(variable=VARIABLES)


def test_the_first_year_of_each_policy():
    ours = percent()
    assert_allclose(ours.mean("horizon"), EXPECTED, rtol=0, atol=5.1e-5)
    impact = ours.sel(shock=["e_affordable", "e_land_policy"], variable="new_houses", horizon=1)
    assert_allclose(impact, [-0.0135, -0.4192], rtol=0, atol=5.1e-5)


def test_house_prices_and_building_keep_their_signs_over_the_prior():
    draws = load("china_housing").sample_prior(500, random_seed=0)
    assert (np.sign(percent(draws).mean("horizon")[..., :2]) == np.sign(EXPECTED[:, :2])).all()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("tax_rate_ss", (0.0005, 0.003)),
        ("affordable_gdp", (0.002, 0.03)),
        ("rho_land_price", (0, 0.95)),
        ("phi_kc", (5, 20)),
        ("phi_kh", (5, 20)),
    ],
)
def test_the_signs_do_not_rest_on_our_own_values(name, values):
    for value in values:
        ours = percent({name: value}).mean("horizon")
        assert (np.sign(ours[:, :2]) == np.sign(EXPECTED[:, :2])).all()


def test_a_tax_doubled_for_good():
    swept = load("china_housing").sweep({"tax_rate_ss": [0.0015, 0.003]})
    before, after = swept.steady_state.sel(variable=["house_price", "new_houses", "loans"]).values
    assert_allclose(100 * (after / before - 1), [-1.1535, -4.2147, -4.5894], rtol=0, atol=5.1e-5)


def test_the_shares_of_gdp():
    x = load("china_housing").solve().steady_state.to_series()
    spending = [x.cons, x.invest, x.house_price * x.new_houses, x.gov_cons, x.gov_invest]
    assert_allclose(100 * np.array(spending) / x.gdp, [70.8, 22.7, 4.0, 1.3, 1.1], atol=0.051)
    assert x.house_price * (x.house_p + x.house_i) / (4 * x.gdp) == pytest.approx(1.01, abs=0.005)
    assert x.land_price * x.land / x.gov_revenue == pytest.approx(4 / 7)


def test_walras_law():
    assert abs(load("china_housing").solve().irf(variables="walras")).max() < 1e-10


def test_the_data_see_neither_the_tax_nor_affordable_housing():
    model = load("china_housing")
    shares = model.solve().fevd(np.inf, variables=model.observables)
    assert 100 * shares.sel(shock=["e_tax", "e_affordable"]).max() < 0.005


def test_the_edges_of_determinacy():
    model = load("china_housing")
    for name, values, expected in [
        ("r_inflation", [0.9999, 1.0001], [False, True]),
        ("calvo_price", [0.9664, 0.9666, 0.9867, 0.9869], [True, False, False, True]),
    ]:
        assert list(dsge.determinacy_map(model, {name: values}) == "determinate") == expected
