"""The papers' models against Dynare 5.3. tests/reference/README.md says how the files were made."""

import numpy as np
import pandas as pd
import pytest

from tests.support import TESTS, load

REFERENCE = TESTS / "reference"
DAI = ["dai_nk", "dai_nk_tablefit", "dai_hybrid", "dai_nc"]
# Absolute tolerances: steady state, log prior, log likelihood. Responses have 1e-8 throughout.
TOLERANCES = {
    "china_housing": (1e-10, 1e-9, 1e-5),
    "two_pillar_china": (1e-10, 1e-8, 1e-5),
    "czech_housing": (1e-8, 1e-8, 1e-6),
    "li_wang_2015": (1e-8, 1e-8, 1e-6),
} | dict.fromkeys(DAI, (1e-8, 1e-8, None))


def reference(name, quantity):
    """One model's rows for one quantity, in the same columns for every paper."""
    table = pd.read_csv(REFERENCE / ("dai_2012" if name in DAI else name) / "reference_dynare.csv")
    table = table.rename(
        columns={"kind": "quantity", "name": "variable", "other": "shock", "period": "horizon"}
    )
    if name in DAI:
        table = table[table.model == name]
    if name == "two_pillar_china":
        table["shock"] = table.quantity.str.removeprefix("irf_")
        table["quantity"] = table.quantity.str.replace("irf_.*", "irf", regex=True)
    else:
        table["case"] = table.variable.fillna("") if quantity.startswith("log_") else ""
    rows = table[table.quantity == quantity]
    assert len(rows)
    return rows


def point(name, case):
    model = load(name)
    if "=" in case:
        return {k: float(v) for k, v in (setting.split("=") for setting in case.split(";"))}
    if case == "posterior_mode":
        table = pd.read_csv(REFERENCE / name / "published_estimates.csv", index_col=0)
        return {k.replace(" ", "_"): v for k, v in table.posterior_mode.items()}
    if case == "shifted":
        scaled = {k: 0.9 * prior.mean for k, prior in model.priors.items()}
        sizes = {f"stderr_{e}": 0.25 * n for n, e in enumerate(model.shocks, 1)}
        return scaled | sizes | {"r_growth": 0.2, "xi_i": 1.2}
    if (name, case) == ("czech_housing", "prior_mean"):
        return {k: p.mean for k, p in model.priors.items() if not k.startswith("stderr_")}
    return {}


def synthetic_data(name):
    """The deterministic series on which Dynare's likelihood was computed."""
    if name == "li_wang_2015":
        return pd.read_csv(REFERENCE / name / "synthetic_data.csv")
    if name == "two_pillar_china":
        t = np.arange(1, 69)
        return pd.DataFrame({
            "c_obs": 0.1 * np.sin(0.3 * t),
            "qh_obs": 0.3 * np.cos(0.2 * t),
            "infl_obs": 0.1 * np.sin(0.7 * t),
            "r_obs": 0.12 * np.sin(0.7 * t) + 0.03 * np.cos(0.4 * t),
        })  # fmt: skip
    i = np.arange(1, 11)
    if name == "china_housing":
        t = np.arange(1, 53)[:, None]
        y = np.array([2, 5, 5, 2, 5, 3, 0.3, 0.8, 1, 1.5]) * np.sin((0.2 + 0.07 * i) * t + i)
    else:
        t = np.arange(1, 63)[:, None]
        sizes = np.array([0.03, 0.1, 0.06, 0.1, 0.01, 0.003, 0.02, 0.1, 0.01, 0.02])
        y = np.array([0.005, -0.003, 0.006, 0.007] + [0] * 6) * t + sizes * np.sin(0.1 * i * t + i)
    return pd.DataFrame(y, columns=load(name).observables)


@pytest.mark.parametrize("name", TOLERANCES)
def test_steady_state(name):
    rows = reference(name, "steady_state")
    ours = load(name).solve().steady_state.sel(variable=list(rows.variable))
    np.testing.assert_allclose(ours, rows.value, rtol=0, atol=TOLERANCES[name][0])


@pytest.mark.parametrize("name", TOLERANCES)
def test_impulse_responses(name):
    for case, rows in reference(name, "irf").groupby("case"):
        irf = load(name).solve(point(name, case)).irf(int(rows.horizon.max())).to_series()
        ours = irf[list(zip(rows.shock, rows.variable, rows.horizon.astype(int), strict=True))]
        np.testing.assert_allclose(ours, rows.value, rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", TOLERANCES)
def test_log_prior(name):
    for row in reference(name, "log_prior").itertuples():
        ours = load(name).log_prior(point(name, row.case))
        assert ours == pytest.approx(row.value, rel=0, abs=TOLERANCES[name][1])


@pytest.mark.parametrize("name", [name for name in TOLERANCES if name not in DAI])
def test_log_likelihood(name):
    for row in reference(name, "log_likelihood").itertuples():
        ours = load(name).loglik(point(name, row.case), synthetic_data(name))
        assert ours == pytest.approx(row.value, rel=0, abs=TOLERANCES[name][2])


def test_presample():
    (expected,) = reference("czech_housing", "log_likelihood_presample4").value
    ours = load("czech_housing").loglik(data=synthetic_data("czech_housing"), presample=4)
    assert ours == pytest.approx(expected, rel=0, abs=1e-6)


def test_parameters_that_the_steady_state_sets():
    model = load("two_pillar_china")
    for row in reference(model.name, "derived_parameter").itertuples():
        params = point(model.name, row.case)
        used = model.solve(params).parameters.sel(parameter=row.variable)
        assert float(used) == pytest.approx(row.value, rel=0, abs=1e-10)
        if not params:
            assert model.parameters[row.variable] == pytest.approx(row.value, rel=0, abs=1e-10)


@pytest.mark.parametrize("name", DAI)
def test_log_likelihood_on_us_data(name, smets_wouters_data):
    (expected,) = reference(name, "log_likelihood_us").value
    assert load(name).loglik(data=smets_wouters_data) == pytest.approx(expected, rel=1e-8)


def test_the_mode_of_smets_and_wouters(smets_wouters_data, smets_wouters_mode):
    ours = load("dai_nk").loglik(smets_wouters_mode, smets_wouters_data)
    assert ours == pytest.approx(-822.747809360, rel=0, abs=1e-6)
