import matplotlib
import numpy as np
import pytest
import xarray as xr
from scipy import stats

from pymc_dsge import plot_prior_posterior
from pymc_dsge.errors import ArgumentError


def tree(**groups):
    return xr.DataTree.from_dict(
        {
            group: xr.Dataset({name: (("chain", "draw"), x) for name, x in draws.items()})
            for group, draws in groups.items()
        }
    )


def normal(mean, sd):
    return np.random.default_rng(0).normal(mean, sd, (2, 1000))


def test_every_parameter_has_a_panel_in_one_figure(dai_nk):
    idata = tree(posterior={name: normal(0.5, 0.05) for name in dai_nk.estimated})
    figure = plot_prior_posterior(dai_nk, idata)
    assert [ax.get_title() for ax in figure.axes] == list(dai_nk.estimated)


def test_the_curves_are_the_two_densities(dai_nk):
    before = matplotlib.rcParams.copy()
    idata = tree(posterior={"sigma_c": normal(1.2, 0.1), "habit": normal(0.5, 0.05)})
    (ax,) = plot_prior_posterior(dai_nk, idata, var_names="sigma_c").axes
    (x, posterior), (grid, prior) = (line.get_data() for line in ax.lines)
    # A kernel estimate from 2,000 draws is good to about a tenth of the peak, which is 4.
    np.testing.assert_allclose(posterior, stats.norm.pdf(x, 1.2, 0.1), atol=0.4)
    np.testing.assert_allclose(prior, stats.norm.pdf(grid, 1.5, 0.375), rtol=1e-6)
    assert matplotlib.rcParams == before


def test_a_fat_tailed_prior_does_not_squash_the_posterior(dai_nk):
    (ax,) = plot_prior_posterior(dai_nk, tree(posterior={"stderr_e_mon": normal(0.2, 0.002)})).axes
    low, high = ax.get_xlim()
    assert low < 0.194 and 0.206 < high < low + 0.06


def test_a_users_own_prior_comes_from_its_draws(dai_nk):
    idata = tree(posterior={"habit": normal(0.2, 0.04)}, prior={"habit": normal(0.25, 0.05)})
    x, density = plot_prior_posterior(dai_nk, idata).axes[0].lines[1].get_data()
    assert x[density.argmax()] == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("draws", [np.full((2, 50), 0.7), np.array([[0.6, 0.7]])])
def test_a_stuck_or_short_chain_is_still_drawn(dai_nk, draws):
    idata = tree(posterior={"habit": draws, "mine": draws})
    for ax in plot_prior_posterior(dai_nk, idata, var_names=["habit", "mine"]).axes:
        assert ax.get_xlim()[0] < 0.7 < ax.get_xlim()[1]
        assert ax.collections


def test_mistakes_are_explained(dai_nk):
    draws = {"habit": normal(0.7, 0.1)}
    with pytest.raises(ArgumentError, match="Did you mean 'habit'"):
        plot_prior_posterior(dai_nk, tree(posterior=draws), var_names=["habits"])
    with pytest.raises(ArgumentError, match="no posterior group"):
        plot_prior_posterior(dai_nk, tree(prior=draws))
