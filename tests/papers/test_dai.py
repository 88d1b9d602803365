"""What Dai (2012) prints, beyond the tables that a fitted point matches."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.references import REFERENCE
from tests.support import load

LITTLE_FEEDBACK = {"gov_on_tfp": 0.05}


def shares(name, table, params=None):
    """Ours and the printed ones, in percent, a variable a row."""
    rows = pd.read_csv(REFERENCE / "dai_2012" / "published_variance_decomposition.csv")
    theirs = rows[rows.table == table].pivot(index="variable", columns="shock", values="percent")
    ours = 100 * load(name).solve(params).fevd(np.inf).squeeze().to_pandas()
    return ours.loc[theirs.index, theirs.columns], theirs


def test_tables_3_and_4_from_the_printed_means():
    ours, theirs = shares("dai_nk", 3, LITTLE_FEEDBACK)
    assert_allclose(ours, theirs, rtol=0, atol=6.5)
    assert list(ours.idxmax(axis=1)) == list(theirs.idxmax(axis=1))
    rows = pd.read_csv(REFERENCE / "dai_2012" / "published_correlations.csv").query("model == 'nk'")
    corr = load("dai_nk").solve(LITTLE_FEEDBACK).moments()["corr"].to_series()
    pairs = list(zip(rows.variable, rows.other, strict=True))
    assert_allclose(corr[pairs], rows.correlation, rtol=0, atol=0.13)


def test_the_largest_shock_in_each_row_of_table_14():
    ours, theirs = shares("dai_hybrid", 14)
    assert len(theirs) == 5
    assert list(ours.idxmax(axis=1)) == list(theirs.idxmax(axis=1))


def test_the_responses_that_the_text_describes():
    irf = load("dai_nk").solve(LITTLE_FEEDBACK).irf()
    hours = irf.loc["e_tfp", "obs_hours"]
    assert hours[0] < -2
    assert hours.horizon[hours > 0][0] == 15
    consumption = irf.loc["e_tfp", "obs_dc"]
    assert 8 <= consumption.idxmax() <= 10
    found = [
        consumption.max(),
        irf.loc["e_tfp", "obs_dinv", 1],
        irf.loc["e_risk", "obs_dy", 1],
        irf.loc["e_gov", "obs_hours", 1],
    ]
    assert_allclose(found, [0.22, 0.91, 0.93, 0.70], atol=0.005)


@pytest.mark.parametrize(
    ("name", "share", "changes"),
    [("dai_nk", 1, {}), ("dai_nc", 0, {"taylor_gap": 0, "taylor_dgap": 0})],
)
def test_the_hybrid_nests_both(name, share, changes):
    model, hybrid = load(name), load("dai_hybrid")
    params = {k: v for k, v in model.parameters.items() if k in hybrid.parameters} | changes
    weights = {"nk_share_p": share, "nk_share_w": share}
    expected = model.solve(changes).irf(variables=model.observables)
    ours = hybrid.solve(params | weights).irf(variables=model.observables)
    assert_allclose(ours, expected, rtol=0, atol=1e-9)
