import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph, csr_array

from pymc_dsge.compiler.condensing import condense
from pymc_dsge.errors import DSGEError
from pymc_dsge.kernels.calls import solve_many
from pymc_dsge.kernels.program import Part
from pymc_dsge.kernels.solve.solver import STATIONARY
from pymc_dsge.model import compiled_of
from tests.support import (
    BUNDLED,
    load,
    load_text,
    prior_vectors,
    simulated_data,
    statsmodels_filter,
    vector,
)


def count(program, part):
    return program[part, 1] - program[part, 0]


def test_what_is_left_is_the_structural_rank_of_the_lags_and_of_the_leads():
    model = load("czech_housing")
    translation = compiled_of(model).translation
    i, j, _ = translation.part(Part.JACOBIAN).T.astype(np.int32)
    pattern, n = csr_array((np.ones(len(i)), (i, j))), len(translation.variables)
    lags = csgraph.structural_rank(pattern[:, n : n + len(translation.states)])
    leads = csgraph.structural_rank(pattern[:, -len(translation.forward) :])
    program = condense(translation, lags=True)
    assert count(program, Part.STATES) == lags < len(translation.states)
    assert count(program, Part.FORWARD) == leads < len(translation.forward)
    assert count(condense(translation, lags=False), Part.STATES) == len(translation.states)


@pytest.mark.parametrize("name", BUNDLED)
def test_the_verdict_stays(name):
    model = load(name)
    translation, calibrated = compiled_of(model).translation, vector(model)
    thetas = calibrated + 1.5 * (prior_vectors(model, 100) - calibrated)  # more of these fail
    programs = translation.program, condense(translation, lags=True)
    whole, condensed = (solve_many(x, thetas, STATIONARY, []).status for x in programs)
    assert whole.any()
    np.testing.assert_array_equal(condensed, whole)


@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_lags_and_leads_in_any_pattern(seed):
    rng, n = np.random.default_rng(seed), 14
    terms = [[f"e{i}"] for i in range(n)]
    for date in ("-1", "+1"):
        crowded = rng.choice(n, 9, replace=False)
        for j in range(n):
            for i in rng.choice(crowded, rng.integers(1, 3), replace=False):
                terms[i].append(f"({rng.uniform(-0.2, 0.2)})*x{j}({date})")
    model = load_text(
        f"var {' '.join(f'x{i}' for i in range(n))}; varexo {' '.join(f'e{i}' for i in range(n))};"
        f"model(linear); {' '.join(f'x{i} = ' + ' + '.join(terms[i]) + ';' for i in range(n))} end;"
        f"shocks; {' '.join(f'var e{i} = 1;' for i in range(n))} end; varobs x0 x1 x2;"
    )
    y = simulated_data(model, 30)
    expected = statsmodels_filter(model, vector(model), y).loglike()
    assert model.loglik(data=y) == pytest.approx(expected, rel=1e-11)


def test_a_merged_sum_that_cancels_leaves_the_forecast_singular():
    x = [f"x{i}" for i in range(10)]
    model = load_text(
        f"var y {' '.join(x)}; varexo e; model(linear);"
        + "".join(f"x{i} = 0.{i + 1}*x0(-1) + {np.sin(i + 1)}*e;" for i in range(9))
        + f"x9 = -({' + '.join(x[:9])}); y = {' + '.join(f'0.1*{name}(-1)' for name in x)};"
        + "end; shocks; var e = 1; end; varobs y;"
    )
    with pytest.raises(DSGEError, match="singular"):
        model.loglik(data={"y": np.random.default_rng(1).normal(size=50)})
