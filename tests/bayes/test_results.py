import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr

from pymc_dsge.bayes.results import new_result
from pymc_dsge.common.compat import groups


def test_draws_and_data_are_labelled_as_pymc_labels_them():
    coords = {"country": ["US", "EA"], "time": pd.date_range("2000", periods=3, freq="QS")}
    with pm.Model(coords=coords) as context:
        context.add_coord("lag", length=4)
        pm.Data("scale", 2.0)
        pm.Data("weights", np.ones((5, 2)), dims=(None, "country"))
        pm.Normal("a")
        pm.Normal("b", dims=("lag", "country"))
        pm.Poisson("c", 1, shape=(2, 3))
        pm.Normal("y", observed=np.ones((3, 2)), dims=("time", "country"))
        pm.Normal("z", observed=np.ones(6))
    rng = np.random.default_rng(0)
    shapes = {"a": (), "b": (4, 2), "c": (2, 3)}
    draws = {name: rng.random((7, *shape)) for name, shape in shapes.items()}
    theirs = groups(pm.to_inference_data(prior=draws, model=context))
    ours = groups(new_result(context, {k: x[None] for k, x in draws.items()}, xr.Dataset()))
    xr.testing.assert_equal(ours["posterior"], theirs["prior"])
    for name in ("observed_data", "constant_data"):
        xr.testing.assert_equal(ours[name], theirs[name])
