"""Tables, overlaps, plots and the evidence speak of the priors that were used."""

import arviz as az
import numpy as np
import pymc as pm
import pytest
from scipy import stats

import pymc_dsge as dsge
from pymc_dsge.analysis.used_priors import recorded_prior
from pymc_dsge.bayes.evidence.marginal_likelihood import log_mass_within_bounds
from pymc_dsge.bayes.ops.prior_record import describe_priors
from pymc_dsge.bayes.results import new_result
from pymc_dsge.common.compat import from_groups, groups
from pymc_dsge.model import compiled_of
from tests.support import load, quick_result

pytestmark = pytest.mark.filterwarnings("ignore:.*holds no mode")
Y = {"y": [0.5, 1.0, 1.5, 0.8]}


def priors_in(idata, **options):
    table = dsge.posterior_table(load("ar1"), idata, **options)["prior"]
    return {name: row.dropna().tolist() for name, row in table.iterrows()}


def test_ones_own_prior_in_the_table_the_overlap_and_the_plot(tmp_path):
    model = load("ar1")
    with pm.Model():
        params = dsge.priors(model, exclude="rho") | {"rho": pm.Normal("rho", 0.3, 0.05)}
        dsge.dsge_likelihood("obs", model, params, Y)
        quick_result(draws=500, var_names=["rho", "stderr_e"]).to_netcdf(tmp_path / "saved.nc")
    idata = az.from_netcdf(tmp_path / "saved.nc")
    assert priors_in(idata) == {
        "rho": ["normal", 0.3, pytest.approx(0.05)],
        "stderr_e": ["inv_gamma1", 0.5, 2],
    }
    assert (dsge.prior_posterior_overlap(model, idata) > 0.9).all()  # the draws are the prior's
    x, density = dsge.plot_prior_posterior(model, idata).axes[0].lines[1].get_data()
    np.testing.assert_allclose(density, stats.norm.pdf(x, 0.3, 0.05))


LAWS = {
    "normal": lambda: pm.Normal("x", 1, tau=4),
    "half_normal": lambda: pm.HalfNormal("x", 2),
    "log_normal": lambda: pm.LogNormal("x", 0.3, 0.4),
    "uniform": lambda: pm.Uniform("x", -1, 3),
    "beta": lambda: pm.Beta("x", mu=0.7, sigma=0.1),
    "gamma": lambda: pm.Gamma("x", mu=2, sigma=0.5),
    "inv_gamma2": lambda: pm.InverseGamma("x", 9, 2),
    "exponential": lambda: pm.Exponential("x", 4),
    "weibull": lambda: pm.Weibull("x", 2, 3),
    "student_t": lambda: pm.StudentT("x", 9, mu=1, sigma=2),
    "cauchy": lambda: pm.Cauchy("x", 1, 2),
    "half_cauchy": lambda: pm.HalfCauchy("x", 2),
    "laplace": lambda: pm.Laplace("x", 1, 2),
    "logistic": lambda: pm.Logistic("x", 1, 2),
    "pareto": lambda: pm.Pareto("x", 9, 2),
    "truncated_normal": lambda: pm.TruncatedNormal("x", 1.5, 1, lower=1),
    "truncated_gamma": lambda: pm.Truncated("x", pm.Gamma.dist(3, 2), upper=2),
    "truncated_weibull": lambda: pm.Truncated("x", pm.Weibull.dist(2, 3), lower=1),
}


@pytest.mark.parametrize("shape", LAWS)
def test_each_family_has_pymcs_density(shape):
    with pm.Model() as context:
        variable = LAWS[shape]()
    prior = recorded_prior(describe_priors(context)["x"], (), (), {})
    x = prior.quantile(np.array([0.1, 0.5, 0.9]))
    theirs = pm.logp(variable, x).eval(mode="FAST_COMPILE")
    assert prior.shape == shape
    np.testing.assert_allclose(np.log(prior.density(x)), theirs, atol=1e-6)  # PyMC's 32-bit numbers
    np.testing.assert_allclose(prior.cdf(x), [0.1, 0.5, 0.9])
    if "cauchy" in shape:
        assert not np.isfinite(prior.mean)
        return
    grid = np.linspace(*prior.quantile([1e-10, 1 - 1e-10]), 20_001)
    mean, square = (np.trapezoid(grid**k * prior.density(grid), grid) for k in (1, 2))
    assert (prior.mean, prior.sd) == pytest.approx((mean, (square - mean**2) ** 0.5), rel=1e-4)


@pytest.fixture(scope="module")
def countries():
    model = load("ar1")
    with pm.Model(coords={"country": ["US", "EA"]}) as context:
        rho = pm.Beta("rho", [2, 6], 2, dims="country")
        means = pm.Normal("means", pm.Normal("centre", pm.Data("guess", 1.0)), dims="country")
        for i, name in enumerate(["US", "EA"]):
            with pm.Model(name=name):
                params = dsge.priors(model, exclude="rho") | {"rho": rho[i], "mu": means[i]}
                dsge.dsge_likelihood("obs", model, params, Y)
    return context, quick_result(context, 300, var_names=[rv.name for rv in context.free_RVs])


def test_vectors_go_by_their_coordinates(countries):
    model, (_, idata) = load("ar1"), countries
    table = dsge.posterior_table(model, idata, mode={"rho": np.array([0.1, 0.2])})
    names = ["rho[US]", "rho[EA]", "US::stderr_e", "EA::stderr_e", "means[US]", "means[EA]"]
    assert list(table.index) == names
    np.testing.assert_array_equal(table["prior", "mean"], [0.5, 0.75, 0.5, 0.5, np.nan, np.nan])
    assert table["posterior", "mode"].dropna().tolist() == [0.1, 0.2]
    assert table.loc["rho[EA]", ("posterior", "mean")] == idata.posterior.rho[..., 1].mean()
    axes = dsge.plot_prior_posterior(model, idata).axes
    assert {ax.get_title(): len(ax.lines) for ax in axes} == dict(
        zip(names, [2, 2, 2, 2, 1, 1], strict=True)
    )
    with pytest.warns(dsge.DSGEWarning, match=r"prior of means\[EA\], so the overlap is NaN"):
        overlap = dsge.prior_posterior_overlap(model, idata, var_names=["rho", "means[EA]"])
    assert (overlap > 0.85).to_series().to_dict() == {
        "rho[US]": True,
        "rho[EA]": True,
        "means[EA]": False,
    }


def test_a_hierarchical_prior_comes_from_prior_draws(countries):
    found = groups(countries[1])
    prior = found["posterior"].sortby("country")
    draws = prior["means"].sel(country="US")
    shown = priors_in(from_groups(found | {"prior": prior}))
    assert shown["means[US]"] == ["drawn", pytest.approx(draws.mean()), pytest.approx(draws.std())]
    assert shown["rho[US]"][0] == "beta"


def test_a_prior_whose_data_have_changed(countries):
    context, idata = countries
    assert priors_in(idata, var_names="centre") == {"centre": ["normal", 1, 1]}
    with context.copy() as changed:
        pm.set_data({"guess": 4.0})
    theirs = quick_result(changed, var_names=[rv.name for rv in changed.free_RVs])
    assert priors_in(theirs, var_names="centre") == {"centre": []}
    posterior = groups(theirs)["posterior"]
    ours = new_result(changed, {k: x.values for k, x in posterior.items()}, posterior[[]])
    assert priors_in(ours, var_names="centre") == {"centre": ["normal", 4, 1]}
    assert priors_in(ours)["US::stderr_e"] == ["inv_gamma1", 0.5, 2]


def test_rows_are_what_the_likelihood_was_given():
    model = load("ar1")
    with pm.Model():
        params = dsge.priors(model)
        params = {"rho": params["rho"] * pm.Beta("share", 1, 1), "mu": pm.Normal("level", 2, 1)}
        dsge.dsge_likelihood("obs", model, params | {"stderr_e": 2 * pm.Data("half", 0.3)}, Y)
        idata = quick_result()
    share = ["beta", 0.5, pytest.approx(12**-0.5)]
    assert priors_in(idata) == {"rho[obs]": [], "mu": ["normal", 2, 1], "share": share}


def test_a_result_without_a_record_says_whose_priors_are_shown():
    model = load("ar1")
    with pm.Model():
        dsge.dsge_likelihood("obs", model, dsge.priors(model), Y)
        found = groups(quick_result())
    del found["constant_data"]
    with pytest.warns(dsge.DSGEWarning, match="no record of its priors"):
        assert priors_in(from_groups(found))["rho"] == ["beta", 0.5, 0.2]


def test_the_bounds_of_a_prior_that_was_taken_away_do_not_count(from_text):
    text = compiled_of(load("ar1")).description.text
    model = from_text(text.replace("rho, beta_pdf", "rho, 0.6, 0.5, 1, beta_pdf"))
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", model, dsge.priors(model), Y)
    masses = [
        np.exp(log_mass_within_bounds(groups(quick_result(x))))
        for x in (context, pm.do(context, {"rho": 0.6}))
    ]
    assert masses == pytest.approx([0.5, 1])
