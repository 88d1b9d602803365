import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import pymc_dsge as dsge
from tests.support import BUNDLED, load

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")

# The two examples of Dai (2012, section 1.3.2.2). Both reduce to an AR(1) of unit innovations.
FORWARD = """var y u; varexo e; parameters alpha rho; alpha = 1.6; rho = 0.7;
model(linear); y = y(+1)/alpha + u; u = rho*u(-1) + (1 - rho/alpha)*e; end;
shocks; var e; stderr 1; end; varobs y;"""
HYBRID = """var y; varexo e; parameters alpha phi; alpha = 2.5; phi = 0.4;
model(linear); y = y(+1)/alpha + phi*y(-1) + (alpha + sqrt(alpha^2 - 4*phi*alpha))/(2*alpha)*e; end;
shocks; var e; stderr 1; end; varobs y;"""


@pytest.mark.parametrize(
    ("text", "groups", "message"),
    [
        (FORWARD, [1, 0, 0], "^alpha does not move"),
        (HYBRID, [1, 1, 0], "^alpha and phi cannot be told"),
    ],
)
def test_the_examples_of_dai(from_text, text, groups, message):
    model = from_text(text)
    with pytest.warns(dsge.DSGEWarning, match=message):
        result = dsge.identification(model.solve(), parameters=list(model.parameters))
    assert (result["rank"], list(result["group"])) == (2, groups)
    strength = dsge.identification_strength(model.solve(), 50, parameters=list(model.parameters))
    assert list(np.isfinite(strength["std_error"])) == list(result["identified"])


@pytest.mark.parametrize("name", [*BUNDLED, "ar1", "small_nk", "growth"])
def test_no_false_alarm(name):
    model = load(name)
    result = dsge.identification(model.solve())
    assert result["identified"].all()
    assert result["rank"] == len(model.estimated)


def test_calvo_and_kimball_are_confounded_as_iskrev_found():
    model = load("dai_nk")
    with pytest.warns(
        dsge.DSGEWarning, match="calvo_w and kimball_w cannot be told apart. calvo_p and kimball_p"
    ):
        result = dsge.identification(
            model.solve(), parameters=[*model.estimated, "kimball_w", "kimball_p"]
        )
    assert result["identified"].sum() == 34


def test_the_lags_limit_the_moments():
    """A variance alone cannot tell persistence from the size of the shock."""
    with pytest.warns(dsge.DSGEWarning, match="rho and stderr_e cannot"):
        dsge.identification(load("ar1").solve(), lags=0)
    assert dsge.identification(load("ar1").solve(), lags=1)["rank"] == 2


def test_the_rank_is_that_of_the_moments_jacobian_also_with_too_few_shocks():
    model, names = load("small_nk"), ["beta", "kappa", "phi", "rho", "stderr_e_demand"]
    base = dict(model.parameters) | {"stderr_e_cost": 0.0}

    def moments(name, step):
        m = model.solve(base | {name: base[name] + step}).moments(variables=model.observables)
        return np.concatenate([m[key].values.ravel() for key in ("std", "corr", "autocorr")])

    jacobian = np.array([(moments(name, 1e-5) - moments(name, -1e-5)) / 2e-5 for name in names])
    with pytest.warns(dsge.DSGEWarning):
        result = dsge.identification(model.solve(base), parameters=names)
    assert result["rank"] == np.linalg.matrix_rank(jacobian, 1e-6) == 3


def test_the_test_over_draws():
    model = load("two_modes")
    with pytest.warns(dsge.DSGEWarning, match="base does not move.* in 1 of 3 draws"):
        result = dsge.identification(model.sweep({"base": [-1, 0, 1]}), progressbar=False)
    assert list(result["rank"]) == [3, 2, 3]


def test_the_information_of_an_ar1():
    rho, sd, n = 0.7, 0.5, 40
    cross, own = (
        2 * rho / (1 - rho**2) / sd,
        (n - 1) / (1 - rho**2) + 2 * rho**2 / (1 - rho**2) ** 2,
    )
    ours = dsge.identification_strength(load("ar1").solve(), n, samples=20_000)
    exact = np.array([[own, cross], [cross, 2 * n / sd**2]])
    assert_allclose(np.diag(ours["information"]), np.diag(exact), rtol=0.05)
    assert_allclose(
        ours["strength"], [rho, sd] / np.sqrt(np.diag(np.linalg.inv(exact))), rtol=0.025
    )


def test_what_54_quarters_say_of_li_and_wangs_rule():
    """From the exact information matrix, computed apart from this package."""
    expected = {"rho_m": 1.0, "W_taylor": 0.60, "phi_pi": 0.91, "phi_r": 0.73, "re_bar": 0.99}
    ours = dsge.identification_strength(load("li_wang_2015").solve(), 54)["posterior_to_prior"]
    assert_allclose(ours.loc[list(expected)], list(expected.values()), atol=0.02)


@pytest.mark.parametrize(("shift", "width"), [(0, 1), (1, 1), (0, 0.05)])
def test_the_overlap_of_two_normals(shift, width):
    z, grid = np.random.default_rng(0).normal(shift, width, (2, 4000)), np.linspace(-8, 8, 100_001)
    idata = xr.DataTree.from_dict(
        {"posterior": xr.Dataset({"phi": (("chain", "draw"), 1.2 + 0.45 * z)})}
    )
    area = np.trapezoid(np.minimum(stats.norm.pdf(grid), stats.norm.pdf(grid, shift, width)), grid)
    assert dsge.prior_posterior_overlap(load("small_nk"), idata).item() == pytest.approx(
        area, abs=0.025
    )


def test_the_map_shows_the_taylor_principle():
    grid = {"phi": np.linspace(0.05, 1.95, 20), "rho": [0.2, 0.9, 1.9]}
    ours = dsge.determinacy_map(load("small_nk"), grid)
    assert ours.dims == ("phi", "rho")
    assert ((ours[:, :2] == "determinate") == (ours["phi"] > 1)).all()
    assert ours[[0, -1], [0, -1]].values.tolist() == [
        ["indeterminate", "other failure"],
        ["determinate", "no stable solution"],
    ]


def test_the_band_of_indeterminacy_in_china_housing():
    grid = {"r_inflation": [0.99, 1.5], "calvo_price": [0.96, 0.97, 0.98, 0.99]}
    ours = dsge.determinacy_map(load("china_housing"), grid) == "determinate"
    assert not ours[0, 0]
    assert ours[1].values.tolist() == [True, False, False, True]


def test_mistakes():
    with pytest.raises(dsge.DSGEError, match=r"Pass model\.solve"):
        dsge.identification(load("ar1"))
    with pytest.raises(dsge.DSGEError, match="Did you mean 'rho'"):
        dsge.identification(load("ar1").solve(), parameters="roh")
    with pytest.raises(dsge.SolutionError, match="unit root"):
        dsge.identification(load("ar1").solve({"rho": 1}))


def test_the_overlap_with_ones_own_prior():
    prior, posterior = (
        xr.Dataset({"phi": (("chain", "draw"), z)})
        for z in np.random.default_rng(0).normal(9, 1, (2, 1, 4000))
    )
    idata = xr.DataTree.from_dict({"prior": prior, "posterior": posterior})
    assert dsge.prior_posterior_overlap(load("small_nk"), idata) > 0.95
