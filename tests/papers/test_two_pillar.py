"""The claims of Jiang (2023), as far as they hold at our calibration."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pymc_dsge as dsge
from tests.papers.test_printed_values import printed
from tests.support import load

NAME = "two_pillar_china"
REPORTED = ["y_hat", "b_hat", "c_obs", "qh_obs", "infl_obs", "r_obs"]
LTV = ("alpha_bi", "alpha_qi", "alpha_bh", "alpha_qh")


def test_a_taste_for_housing_raises_prices_credit_and_leverage():
    solution = load(NAME).solve()
    impact = 100 * solution.irf(1, shocks="e_j").squeeze() / solution.steady_state
    price, credit, capital = impact.sel(variable=["q_h", "b", "k_b"]).values
    assert_allclose([price, credit, credit - capital], [0.0026, 0.0045, 0.0043], atol=5.1e-5)


def test_a_loss_of_bank_capital_tightens_credit():
    irf = load(NAME).solve().irf(20, shocks="e_kb", variables=["b_hat", "y_hat"])
    credit, output = irf.values[0]
    assert (credit < 0).all()
    assert credit[7] == pytest.approx(-0.63, abs=0.005)
    assert output[0] > 0 and (output[1:8] < 0).all()


def test_the_loan_to_value_cap_changes_sizes_and_not_signs():
    swept = load(NAME).sweep({"ltv_i_bar": [0.5, 0.6, 0.7, 0.8]})
    irf = swept.irf(20, shocks=["e_j", "e_kb"], variables=REPORTED)
    agree = abs(np.sign(irf).sum("ltv_i_bar")) == 4
    assert agree.sum() == 233
    assert agree[..., :3].all() and agree.sel(variable="b_hat").all()
    low, *_, high = irf.sel(variable="b_hat", horizon=1).values
    assert_allclose(high / low, [2.3, 3.8], atol=0.05)


def test_the_second_pillar_damps_credit_but_not_output():
    def variances(**params):
        return load(NAME).solve(params).moments(variables=names)["std"] ** 2

    names = ["b_hat", "qh_obs", "y_hat", "infl_obs"]
    assert_allclose(variances(macropru=1) / variances(), [0.218, 0.952, 1.278, 1.164], atol=5e-4)
    assert (variances(macropru=1, **dict.fromkeys(LTV, 0)) < variances()).all()


def test_two_pillars_beat_one_at_no_more_inflation():
    model, names = load(NAME), ["infl_obs", "y_hat", "b_hat"]
    monetary = {"phi_pi": [1.5, 2, 2.5, 3], "phi_y": [0, 0.25, 0.5, 0.75, 1]}
    one = model.sweep(monetary).moments(variables=names)["std"].values.reshape(-1, 3) ** 2
    two = [
        model.sweep(monetary, {"macropru": 1, "alpha_v": capital} | dict.fromkeys(LTV, lean))
        for lean, capital in itertools.product([0, 0.25, 0.5, 1, 2], [0, 1, 2, 5])
    ]
    two = np.reshape([x.moments(variables=names)["std"] for x in two], (-1, 3)) ** 2
    base = model.solve().moments(variables=names)["std"].values ** 2
    for w in np.linspace(0.1, 0.9, 9):
        weights = np.array([w, (1 - w) / 2, (1 - w) / 2]) / base
        best = one[(one @ weights).argmin()]
        assert (two <= best).all(axis=1).sum() >= 3
        assert 14 <= round(100 * (1 - (two @ weights).min() / (best @ weights))) <= 32


def test_more_posteriors_repeat_their_priors_than_the_paper_says():
    rows = printed(NAME, "estimates", "parameter").loc[["phi_pi", "rho_j", "rho_ah"]]
    for name, row in rows.iterrows():
        prior = load(NAME).priors[name]
        assert abs(row.posterior_mean - prior.mean) < 0.12 * prior.sd
        width = prior.quantile(0.95) - prior.quantile(0.05)
        assert row.upper_90 - row.lower_90 == pytest.approx(width, rel=0.04)


def test_the_published_interval_ends_at_the_priors_cap():
    cap = load(NAME).priors["phi_y"].upper
    assert cap == pytest.approx(0.892735, abs=1e-6)
    assert printed(NAME, "estimates", "parameter").upper_90["phi_y"] == pytest.approx(cap, abs=2e-4)


def test_sticky_deposit_rates_move_the_taylor_principle():
    outcomes = dsge.determinacy_map(load(NAME), {"phi_pi": [1.29, 1.30]})
    assert list(outcomes) == ["indeterminate", "determinate"]


def test_walras_law():
    """The patient budget is not among the equations. A complex step linearises it exactly."""
    solution = load(NAME).solve({"macropru": 1})
    p, steady = solution.parameters.to_series(), solution.steady_state.to_series()
    for response in solution.irf(20):
        path = response.to_pandas().T.reindex(range(21), fill_value=0) * 1e-20j + steady
        x, lag = path[1:].reset_index(drop=True), path[:-1].reset_index(drop=True)
        income = x.y - x.w_i * x.n_i + x.q_l * x.land + (1 + lag.r_d) * lag.dep / x.infl
        payout = (1 - (1 - p.delta_b) / np.exp(x.z_kb)) * lag.k_b / x.infl
        spending = x.c_p + x.i_c + x.q_h * (x.h_p - (1 - p.delta_h) * lag.h_p) + x.dep
        residual = (income + payout - spending).to_numpy()
        assert max(abs(residual.real).max(), 1e20 * abs(residual.imag).max()) < 1e-10
