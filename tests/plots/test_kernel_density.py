import numpy as np
import pytest
from scipy import stats

from pymc_dsge.charts.kernel_density import kernel_density


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_a_normal_sample_gets_the_bandwidth_that_is_best_for_it(unit):
    draws = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    x, y = kernel_density(unit * draws)
    best = (4 / 3 / len(draws)) ** 0.2
    # The bins, and the reflection at the ends, move the curve by under half a percent of its peak.
    np.testing.assert_allclose(y * unit, stats.gaussian_kde(draws, best)(x / unit), atol=0.002)


def test_narrow_modes_far_apart_keep_their_height():
    rng = np.random.default_rng(0)
    x, y = kernel_density(rng.normal(rng.choice([0, 20], (4, 1000))))
    assert y.max() == pytest.approx(stats.norm.pdf(0) / 2, rel=0.2)  # Silverman's rule gives half
    assert y.sum() * (x[1] - x[0]) == pytest.approx(1)


def test_a_density_is_not_halved_at_its_bound():
    _, y = kernel_density(np.random.default_rng(0).exponential(size=4000))
    assert y[0] == pytest.approx(1, rel=0.15)
