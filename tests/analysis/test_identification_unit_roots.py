"""Identification in models with a unit root, which the observables may or may not follow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pymc_dsge as dsge
from tests.support import TESTS

pytestmark = pytest.mark.filterwarnings("error::pymc_dsge.DSGEWarning")

PRICE_LEVEL = (TESTS / "cases/identification_unit_root/model.mod").read_text()
# The changes of y are an AR(1) whose innovations have the standard deviation a*b*stderr_e.
INTEGRATED = """var y g; varexo e; parameters rho a b; rho = 0.6; a = 2; b = 1.5;
model(linear); y = y(-1) + a*g; g = rho*g(-1) + b*e; end;
shocks; var e; stderr 0.5; end; varobs y;"""
# The level x is in other units than y, so the diffuse start's own term depends on a.
LOCAL_LEVEL = """var y x; varexo e u; parameters a; a = 2;
model(linear); y = a*x + u; x = x(-1) + e; end;
shocks; var e; stderr 0.5; var u; stderr 1; end; varobs y;"""


def test_a_price_level_that_is_not_observed_is_no_obstacle(from_text):
    result = dsge.identification(from_text(PRICE_LEVEL).solve())
    assert (int(result["rank"]), bool(result["identified"].all())) == (3, True)  # as in Dynare 5.3


def test_it_changes_neither_a_failure_nor_the_information(from_text):
    text = PRICE_LEVEL.replace("kappa*y", "kappa*k*y").replace("rho_u;", "rho_u k; k = 1;")
    without = text.replace("g u p;", "g u;").replace("p = p(-1) + infl;", "")
    names, errors = ["kappa", "k", "phi", "stderr_e_r"], []
    for solution in (from_text(text).solve(), from_text(without).solve()):
        with pytest.warns(dsge.DSGEWarning, match="^kappa and k cannot be told apart"):
            assert dsge.identification(solution, parameters=names)["rank"] == 3
        errors.append(dsge.identification_strength(solution, 40)["std_error"])
    assert_allclose(*errors, rtol=0.08)  # the two simulate different samples


def test_an_integrated_observable_has_the_information_of_its_changes(from_text):
    solution, changes = from_text(INTEGRATED).solve(), 100
    found = dsge.identification_strength(
        solution, changes + 1, parameters=["rho", "a"], init="diffuse"
    )
    expected = np.sqrt([(1 - 0.6**2) / changes, 2**2 / (2 * changes)])
    assert_allclose(found["std_error"], expected, rtol=0.06)  # 2,000 samples


@pytest.mark.parametrize(
    ("text", "names", "groups"),
    [
        (INTEGRATED, ["a", "b", "stderr_e", "rho"], [1, 1, 1, 0]),
        (LOCAL_LEVEL, ["a", "stderr_e", "stderr_u"], [1, 1, 0]),
    ],
)
def test_the_units_of_a_diffuse_state_identify_nothing(from_text, text, names, groups):
    with pytest.raises(dsge.SolutionError, match=r"unit root.*init='diffuse'"):
        dsge.identification(from_text(text).solve(), parameters=names)
    solution = from_text(f"{text} estimation(diffuse_filter);").solve()
    with pytest.warns(dsge.DSGEWarning, match="cannot be told apart"):
        result = dsge.identification(solution, parameters=names)
    assert result["group"].values.tolist() == groups
