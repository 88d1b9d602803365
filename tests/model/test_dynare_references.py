"""The papers' models against Dynare 5.3."""

import numpy as np
import pytest

from tests.references import DAI, point, reference, synthetic_data
from tests.support import load

# Absolute tolerances: steady state, log prior, log likelihood. Responses have 1e-8 throughout.
TOLERANCES = {
    "china_housing": (1e-10, 1e-9, 1e-5),
    "two_pillar_china": (1e-10, 1e-8, 1e-5),
    "czech_housing": (1e-8, 1e-8, 1e-6),
    "li_wang_2015": (1e-8, 1e-8, 1e-6),
} | dict.fromkeys(DAI, (1e-8, 1e-8, None))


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
