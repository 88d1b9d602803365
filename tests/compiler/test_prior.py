import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import pymc_dsge as dsge
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.compiler.prior import whole_of
from pymc_dsge.model import DSGEModel
from pymc_dsge.modfile import parse_mod


def with_prior(line):
    text = (
        f"var y; varexo e; parameters a; model; y = a + e; end;\nestimated_params; a, {line}; end;"
    )
    return DSGEModel(CompiledModel.build(parse_mod(text)))


@pytest.mark.parametrize(
    ("line", "x", "expected"),
    [
        ("inv_gamma_pdf, 0.1, 2", 0.1, 1.53374367),  # from Dynare
        ("inv_gamma_pdf, 0.1, inf", 0.2, np.log(0.02 / np.pi / 0.2**3) - 0.01 / np.pi / 0.04),
        ("inv_gamma2_pdf, 0.5, inf", 1, stats.invgamma(2, scale=0.5).logpdf(1)),
        ("uniform_pdf, 0, 1", 1.7, -np.log(12) / 2),
        ("uniform_pdf, 0, 1", 1.8, -np.inf),
        ("normal_pdf, 0, 1, -1, 1", 2, stats.norm.logpdf(2)),  # p3 and p4 do not truncate
        ("normal_pdf, 0, 1", 6.4, -np.inf),  # beyond the 1e-10 quantile
        ("0.5, 0, 1, normal_pdf, 0, 1", 0.5, stats.norm.logpdf(0.5)),  # not renormalised
        ("0.5, 0, 1, normal_pdf, 0, 1", -0.1, -np.inf),
    ],
)
def test_log_density(line, x, expected):
    assert with_prior(line).log_prior({"a": x}) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "line",
    [
        "normal_pdf, -1, 3",
        "uniform_pdf, , , -1, 3",
        "beta_pdf, 0.7, 0.1",
        "beta_pdf, 0.5, 0.4",  # infinite at both ends
        "beta_pdf, 0.2, 0.01, -1, 2",
        "gamma_pdf, 2, 0.05",
        "gamma_pdf, 2, 2",
        "gamma_pdf, 2, 3, 1",
        "inv_gamma_pdf, 0.1, inf",
        "inv_gamma_pdf, 1, 0.01, 0.5",
        "inv_gamma2_pdf, 0.5, 0.25",
        "weibull_pdf, 2, 0.5, 1",
        "weibull_pdf, 2, 5",
    ],
)
def test_the_families_are_scipys(line):
    prior = with_prior(line).priors["a"]
    ours, scipys = whole_of(prior), prior.distribution
    q = np.array([-0.1, 0, 1e-15, 1e-10, 0.01, 0.5, 0.9, 1, np.nan])
    np.testing.assert_allclose(ours.quantile(q), scipys.ppf(q), rtol=1e-12)
    np.testing.assert_allclose(ours.quantile(q, upper=True), scipys.isf(q), rtol=1e-12)
    x = np.r_[scipys.ppf(q[3:-2]), prior.mean - 9, prior.mean + 9, -1e9, 1e9, np.nan]
    np.testing.assert_allclose(ours.cdf(x), scipys.cdf(x), rtol=1e-12)
    np.testing.assert_allclose(ours.log_density(x), scipys.logpdf(x), rtol=1e-11, atol=1e-10)


@settings(max_examples=40)
@given(
    st.sampled_from(["normal", "beta", "gamma", "inv_gamma", "inv_gamma2", "weibull"]),
    st.floats(0.3, 0.7),
    st.floats(0.01, 0.1),
    st.sampled_from(["", ", -0.5", ", 0.05"]),
)
def test_the_law_has_the_stated_mean_and_sd(shape, mean, sd, shift):
    prior = with_prior(f"{shape}_pdf, {mean}, {sd}{shift}").priors["a"]
    moments = integrate.quad_vec(
        lambda x: prior.density(x) * (x - mean) ** np.arange(3),
        prior.lower,
        prior.upper,
        points=[mean],
    )[0]
    np.testing.assert_allclose(moments, [1, 0, sd**2], atol=1e-5)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("beta_pdf, 0.9, 0.4", "below 0.3"),
        ("beta_pdf, 1.2, 0.1", "mean cannot be 1.2"),
        ("gamma_pdf, -1, 1", "mean cannot be -1"),
        ("normal_pdf, 0, 0", "positive standard deviation"),
        ("normal_pdf, 0, inf", "finite standard deviation"),
        ("uniform_pdf, , , 2, 1", "rising order"),
        ("3, 0, 1, normal_pdf, 0, 1", "initial value 3"),
        (", 2, 3, beta_pdf, 0.5, 0.1", "leave nothing"),
    ],
)
def test_impossible_priors(line, cure):
    with pytest.raises(dsge.ModFileError, match=f"line 2: .*{cure}"):
        with_prior(line)
