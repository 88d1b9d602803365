import numpy as np
import pytest
from numpy.testing import assert_allclose

import pymc_dsge as dsge
from pymc_dsge.data.recipes import RECIPES
from tests.references import synthetic_data
from tests.support import load

NAME = "czech_housing"
SLOPES = {"obs_c": 0.4638, "obs_ih": -0.2782, "obs_ik": 0.5638, "obs_q": 0.7421}


def test_the_trends_in_percent_a_quarter():
    trend = load(NAME).solve().smooth(synthetic_data(NAME))["trend"].to_pandas()[list(SLOPES)]
    assert_allclose(100 * trend.diff().iloc[-1], list(SLOPES.values()), atol=5.1e-5)
    in_recipe = [RECIPES[NAME].observables[name].trend for name in SLOPES]
    assert_allclose(trend.diff().iloc[-1], in_recipe, atol=5.1e-7)


def test_a_fast_fall_in_building_technology_has_no_steady_state():
    model = load(NAME)
    with pytest.raises(dsge.SteadyStateError):
        model.solve({"gam_ah": -2})
    assert model.loglik({"gam_ah": -2}, synthetic_data(NAME)) == -np.inf
    outcomes = dsge.determinacy_map(model, {"gam_ah": [-1.53, -1.51]})
    assert list(outcomes) == ["no steady state", "determinate"]
