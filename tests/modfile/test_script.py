import math

import pytest

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import Name

STEADY_STATE = "steady_state_model; b = 2*b; y = 0; x = 0; end;"


def test_assignments_run_in_order(read):
    parameters = read("a = c; c = 1; b = b + c;").parameters
    assert math.isnan(parameters["a"])
    assert (parameters["b"], parameters["c"]) == (3, 1)


def test_the_calibration_is_the_one_at_the_first_stoch_simul(read):
    model = read(
        """shocks; var e = 4; end; stoch_simul;
        a = 0.9; shocks; var e = 9; corr e, u = 0.1; end; initval; y = 1; end; steady(nocheck);
        stoch_simul(order=2);"""
    )
    assert (model.parameters["a"], model.stderrs["e"]) == (0.5, 2)
    assert (model.initval, model.comovements, model.check_steady_state) == ({}, (), True)


def test_what_defines_the_estimation_is_read_wherever_it_stands(read):
    model = read(
        f"""shocks; var y; stderr 1; end; stoch_simul; observation_trends; y (a); end;
        varobs x, y; estimated_params; a, beta_pdf, 0.5, 0.1; end; {STEADY_STATE}"""
    )
    assert model.observables == ("x", "y")
    assert [(trend.name, trend.value) for trend in model.trends] == [("y", (Name("a"),))]
    assert (len(model.estimated), len(model.steady_state_model)) == (1, 3)


def test_initval_runs_in_order_and_later_blocks_change_only_what_they_list(read):
    model = read("initval; y = x + b; x = 2*y; e = 1; end; initval; y = x + e; end;")
    assert model.initval == {"y": 5, "x": 4, "e": 1}


def test_steady_state_model_takes_temporaries_and_reassignment(read):
    model = read("steady_state_model; t = a + e; y = t; y = 2*y; c = y; end;")
    assert [line.name for line in model.steady_state_model] == ["t", "y", "y", "c"]
    assert read().steady_state_model is None


# The values are those of Dynare 5.3.
@pytest.mark.parametrize(
    ("commands", "seen"),
    [("", 2), ("check;", 2), ("steady;", 4), ("resid;", 4), ("resid(1); steady;", 8)],
)
def test_parameters_of_steady_state_model_change_when_it_runs(read, commands, seen):
    model = read(f"{commands} shocks; var e; stderr b; end; {STEADY_STATE}")
    assert model.stderrs["e"] == seen


def test_nocheck(read):
    assert read("steady(maxit=100, solve_algo=2);").check_steady_state
    assert not read("steady(nocheck);").check_steady_state


def test_options_that_only_shape_dynares_output_are_accepted(read):
    read(
        """stoch_simul(order=1, irf=0, nograph, hp_filter=1600, irf_shocks=(e, u), periods=200,
        conditional_variance_decomposition=[1:4 8, 20], graph_format=(eps, pdf), TeX) y, x;"""
    )


def test_a_higher_order_is_a_warning(read):
    with pytest.warns(DSGEWarning, match="line 2: .*order=2.*first order"):
        read("stoch_simul(order=2);")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("y = 1;", 2, "only parameters are assigned outside a block"),
        ("stoch_simul(partial_information);", 2, "is not supported"),
        ("stoch_simul(nograf);", 2, "Did you mean 'nograph'?"),
        ("stoch_simul(order=0);", 2, "Write order=1"),
        ("stoch_simul(order=1.5);", 2, "Write order=1"),
        ("stoch_simul yy;", 2, "Did you mean 'y'?"),
        ("initval;\nyy = 1; end;", 3, "Did you mean 'y'?"),
        ("initval;\na = 1; end;", 3, "'a' is a parameter"),
        ("initval;\ny = c; end;", 3, "'c' has no value at this point"),
        ("initval;\ny = log(-1); end;", 3, "not a number"),
        ("initval;\ny = 1/x; end;", 3, "infinite"),
        ("steady_state_model;\ny = x;\nx = 0; end;", 3, "'x' is used before"),
        ("steady_state_model; rate = 1;\ny = rat; end;", 3, "Did you mean 'rate'?"),
        ("steady_state_model;\ne = 0; end;", 3, "'e' is a shock"),
        ("steady_state_model; y = 0;\nx = y(-1); end;", 3, "only in the model block"),
        ("varobs y\ny;", 3, "listed twice"),
        ("varobs e;", 2, "varobs takes only variables"),
        ("varobs yy;", 2, "Did you mean 'y'?"),
        ("predetermined_variables a;", 2, "takes only variables"),
        ("observation_trends;\ny (a); end;", 3, "Add it to varobs"),
        ("varobs y; observation_trends; y (a);\ny (b); end;", 3, "already has a trend"),
        ("varobs y; observation_trends;\ny (x); end;", 3, "takes only parameters"),
    ],
)
def test_refusals(refused, text, line, words):
    refused(text, line, words)
