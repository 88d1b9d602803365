import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from matplotlib.text import Text
from scipy import stats

import pymc_dsge as dsge
from pymc_dsge.charts.fans import LEVELS, Fan
from tests.support import TESTS, simulated_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NAME = r"_$\x{$ & <script>"
RULE = {"weights": {"gap": [1, 2], "infl": 1, "rate": 1}, "grid": {"phi": [1.5, 3]}}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    text = (TESTS / "models" / "small_nk.mod").read_text()
    for declared in ("var gap", "varexo e_demand", "parameters beta"):
        text = text.replace(declared, f"{declared} (long_name='{NAME}')")
    path = tmp_path_factory.mktemp("plots") / "named.mod"
    path.write_text(text)
    return dsge.load_model(path)


@pytest.fixture(scope="module")
def data(model):
    frame = simulated_data(model, 40, gaps=0.1)
    return frame.set_axis(pd.period_range("1990Q1", periods=40, freq="Q"))


@pytest.fixture(scope="module", params=["point", "draws"])
def params(request):
    rho = xr.DataArray(np.linspace(0.5, 0.8, 12).reshape(2, 6), dims=("chain", "draw"))
    return {"rho": rho} if request.param == "draws" else {}


PLOTS = {
    "fevd": lambda m, p, y: dsge.plot_fevd(m.solve(p).fevd()),
    "one share": lambda m, p, y: dsge.plot_fevd(m.solve(p).fevd().sel(variable="gap", horizon=4)),
    "decomposition": lambda m, p, y: dsge.plot_decomposition(
        m.solve(p).historical_decomposition(y)
    ),
    "shocks": lambda m, p, y: dsge.plot_smoothed(m.solve(p).smooth(y, samples=3)),
    "variables": lambda m, p, y: dsge.plot_smoothed(m.solve(p).smooth(y), "variables", data=y),
    "errors": lambda m, p, y: dsge.plot_smoothed(m.solve(p).smooth(y), "measurement_errors"),
    "trend": lambda m, p, y: dsge.plot_smoothed(m.solve(p).smooth(y), "trend", data=y),
    "forecast": lambda m, p, y: dsge.plot_forecast(m.solve(p).forecast(y, 4), y),
    "one step": lambda m, p, y: dsge.plot_forecast(m.solve(p).forecast(y, 1).sel(variable="gap")),
    "moments": lambda m, p, y: dsge.plot_moments(m.solve(p).moments(hp=1600)),
    "samples": lambda m, p, y: dsge.plot_moments(m.solve(p).sample_moments(y, samples=9)),
    "check": lambda m, p, y: dsge.plot_predictive_check(
        dsge.predictive_check(m.solve(p), y, samples=20)
    ),
    "overlay": lambda m, p, y: dsge.plot_irf({NAME: m.solve(p).irf(), "b": m.solve().irf(9)}),
    "swept": lambda m, p, y: dsge.plot_irf(m.sweep({"phi": [1.2, 2]}, p).irf(), shocks="e_cost"),
    "sweep": lambda m, p, y: dsge.plot_sweep(m.sweep({"phi": [1.2, 2]}, p).moments()["std"]),
    "map": lambda m, p, y: dsge.plot_determinacy(
        dsge.determinacy_map(m, {"beta": [0.9, 1], "phi": [0, 1.5, 2]}, p)
    ),
    "space": lambda m, p, y: dsge.plot_frontier({NAME: dsge.policy_frontier(m, params=p, **RULE)}),
    "plane": lambda m, p, y: dsge.plot_frontier(
        dsge.policy_frontier(m, params=p, **RULE), variables=["gap", "rate"]
    ),
}


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_long_names_are_drawn_as_text(plot, model, params, data):
    figure = plot(model, params, data)
    figure.savefig(io.BytesIO(), format="png", dpi=20)
    named = [text for text in figure.findobj(Text) if NAME in " ".join(text.get_text().split())]
    assert named
    assert not any(text.get_parse_math() for text in named)


def test_bars_stack_up_and_down_under_their_sum_at_the_right_dates(model, data):
    parts = model.solve().historical_decomposition(data).sel(variable="infl")
    (ax,) = dsge.plot_decomposition(parts).axes
    x, total = ax.lines[0].get_data()
    np.testing.assert_allclose([x[0], x[-1]], [1990, 1999.75])
    np.testing.assert_allclose(total, parts.sum("shock"))
    heights = np.array([p.get_path().vertices.reshape(40, 5, 2)[:, :4, 1] for p in ax.patches])
    np.testing.assert_allclose(heights.max(axis=(0, 2)), parts.clip(min=0).sum("shock"), atol=1e-12)
    np.testing.assert_allclose(heights.min(axis=(0, 2)), parts.clip(max=0).sum("shock"), atol=1e-12)


def test_a_fan_has_the_quantiles_of_the_mixture():
    means = stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 1, 3)[:, None]
    ours = Fan.of_normal_mixture(means, np.full_like(means, 4)).quantiles[:, 0]
    np.testing.assert_allclose(ours, stats.norm.ppf(LEVELS, 1, 5), atol=1e-3)
    assert (Fan.of_normal_mixture(np.array([[2.0]]), np.array([[0.0]])).quantiles == 2).all()


def test_a_swept_value_without_a_solution_leaves_a_gap(model):
    with pytest.warns(dsge.DSGEWarning, match="1 of 2"):
        irf = model.sweep({"phi": [0.5, 1.5]}).irf()
    figure = dsge.plot_irf(irf, variables="gap", shocks="e_cost")
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "phi = 0.5, no solution",
        "phi = 1.5",
    ]
    assert [np.isnan(line.get_ydata()).all() for line in figure.axes[0].lines[1:]] == [True, False]


def test_the_weakest_parameter_comes_first(model):
    solution = model.solve({"stderr_e_demand": 0.01})
    strength = dsge.identification_strength(solution, 40, samples=100)
    overlap = xr.DataArray([0.2, 0.9], {"parameter": ["rho", "phi"]})
    axes = dsge.plot_identification(strength, overlap).axes
    names = [label.get_text() for label in axes[0].get_yticklabels()]
    assert names == list(strength["strength"].to_series().sort_values().index)
    assert list(axes[2].lines[0].get_xdata()) == list(overlap.loc[names])
    assert len(dsge.plot_identification(overlap).axes) == 1


@pytest.mark.parametrize(("with_lp", "panels"), [(True, 4), (False, 1)])
def test_convergence(with_lp, panels):
    draws = xr.Dataset({"lp": (("chain", "draw"), np.random.default_rng(0).normal(size=(2, 50)))})
    idata = xr.DataTree.from_dict(
        dict.fromkeys(["posterior", "sample_stats"][: 1 + with_lp], draws)
    )
    result = dsge.multivariate_convergence(idata)
    axes = dsge.plot_convergence(result).axes
    assert len(axes) == panels
    np.testing.assert_allclose(axes[0].lines[0].get_ydata() ** 2, result["mpsrf"])


@pytest.mark.parametrize(
    "name", [n for n in dsge.__all__ if n.startswith("plot_") and "prior" not in n]
)
def test_the_wrong_result_is_explained(name, model):
    with pytest.raises(dsge.DSGEError, match="returns"):
        getattr(dsge, name)(model.solve())
    assert not pyplot.get_fignums()
