import numpy as np
import pandas as pd
import pytest

import pymc_dsge as dsge
from tests.papers.test_printed_values import printed
from tests.references import REFERENCE, synthetic_data
from tests.support import load

NAME = "li_wang_2015"


@pytest.mark.parametrize(("quarter", "count"), [(1, 26), (2, 19)])
def test_the_26_stated_signs_hold_on_impact(quarter, count):
    rows = pd.read_csv(REFERENCE / NAME / "published_irf_signs.csv")
    irf = load(NAME).solve().irf(2).sel(horizon=quarter).to_series()
    ours = irf[list(zip(rows.shock, rows.variable, strict=True))]
    assert (np.sign(ours.to_numpy()) == rows.sign).sum() == count


@pytest.mark.parametrize(
    ("table", "relabelled", "as_printed"), [(1, 1.7, 1.7), (2, 2.5, 19.4), (3, 1.5, 74.9)]
)
def test_the_rows_of_tables_2_and_3_are_mislabelled(table, relabelled, as_printed):
    for labels, expected in [("parameter", relabelled), ("printed_as", as_printed)]:
        means = printed(NAME, "posteriors", labels).query("table == @table")["mean"]
        std = load(NAME).solve(means.to_dict()).moments(variables="dy_obs")["std"]
        assert std.item() == pytest.approx(expected, abs=0.05)


def test_money_anchors_prices_where_the_taylor_principle_fails():
    model = load(NAME)
    outcomes = dsge.determinacy_map(
        model, {"phi_pi": [0.5]}, model.sample_prior(500, random_seed=0)
    )
    assert (outcomes == "determinate").mean() > 0.99
    data = synthetic_data(NAME)
    assert model.loglik({"W_taylor": 0}, data) > -np.inf
    assert model.loglik({"W_taylor": 1}, data) == -np.inf  # money then has a unit root
    assert dsge.determinacy_map(model, {"W_taylor": [1]}).item() == "determinate"
