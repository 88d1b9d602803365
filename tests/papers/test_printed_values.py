"""Each bundled file holds the priors and the estimates that its paper prints."""

import pandas as pd
import pytest

from tests.references import REFERENCE
from tests.support import load


def printed(folder, table, index):
    rows = pd.read_csv(REFERENCE / folder / f"published_{table}.csv", index_col=index)
    return rows.rename(lambda name: name.replace(" ", "_"))


def assert_priors(model, rows):
    assert len(rows) and set(rows.index) <= set(model.priors)
    for name, shape, mean, sd in rows.itertuples():
        prior = model.priors[name]
        assert prior.shape == ("inv_gamma1" if shape.startswith("inv") else shape)
        assert (prior.mean, prior.sd) == pytest.approx((mean, sd), rel=1e-12)


def assert_values(model, values):
    assert {name: model.parameters[name] for name in values.index} == pytest.approx(
        values.to_dict(), rel=1e-12
    )


@pytest.mark.parametrize(
    ("name", "table", "columns"),
    [
        ("china_housing", "priors", "name distribution mean sd"),
        ("czech_housing", "priors_posteriors", "parameter prior_density prior_mean prior_sd"),
        ("li_wang_2015", "priors", "parameter distribution mean sd"),
        ("two_pillar_china", "estimates", "parameter prior prior_mean prior_sd"),
    ],
)
def test_priors(name, table, columns):
    index, *columns = columns.split()
    rows = printed(name, table, index)
    assert len(rows) == len(load(name).estimated)
    assert_priors(load(name), rows[columns])


@pytest.mark.parametrize(("name", "count"), [("dai_nk", 33), ("dai_hybrid", 33), ("dai_nc", 29)])
def test_priors_of_dai(name, count):
    rows = printed("dai_2012", "priors", "parameter")[["distribution", "mean", "sd"]]
    rows = rows.replace({0.37: 0.375, 0.12: 0.125}).filter(load(name).estimated, axis=0)
    assert len(rows) == count
    assert_priors(load(name), rows)


@pytest.mark.parametrize(
    ("name", "folder", "table", "column"),
    [
        ("czech_housing", "czech_housing", "calibration", "value"),
        ("czech_housing", "czech_housing", "priors_posteriors", "posterior_mean"),
        ("two_pillar_china", "two_pillar_china", "estimates", "posterior_mean"),
        ("dai_nk", "dai_2012", "posteriors", "nk_bayes_tables_1_2"),
        ("dai_hybrid", "dai_2012", "posteriors", "hybrid_annealing_table_12"),
        ("dai_nc", "dai_2012", "posteriors", "nc_table_16"),
    ],
)
def test_estimates(name, folder, table, column):
    values = printed(folder, table, "parameter")[column].dropna()
    # Table 16 prints indexation for a model in which no price is indexed.
    assert_values(load(name), values.drop(["index_w", "index_p"] if name == "dai_nc" else []))


def test_table_1_of_li_and_wang():
    rows = printed("li_wang_2015", "posteriors", "parameter").query("table == 1")
    assert len(rows) == 51
    assert_values(load("li_wang_2015"), rows["mean"])
