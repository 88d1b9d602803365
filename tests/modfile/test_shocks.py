import pytest

from pymc_dsge.errors import DSGEWarning

RESIZED = "shocks; corr e, u = 0.5; var e = 4; var u = 9; end; shocks; var e; stderr 4; end;"


def links(model):
    return [(each.first, each.second, each.kind, each.value) for each in model.comovements]


def test_the_forms_differ_by_a_square(read):
    assert read().stderrs == {"e": 0, "u": 0}
    assert read("shocks; var u = 4; var e; stderr 4; end;").stderrs == {"e": 4, "u": 2}
    assert read("shocks; var e; stderr -2; end;").stderrs["e"] == 2


def test_values_are_computed_where_the_block_stands(read):
    assert read("shocks; var e; stderr b; end; b = 7;").stderrs["e"] == 2


def test_later_blocks_change_only_what_they_list(read):
    model = read(
        "shocks; corr e, u = 0.3; var e = 1; var u = 1; end; shocks; var u = 4; var u, e = 1; end;"
    )
    assert model.stderrs == {"e": 1, "u": 2}
    assert links(model) == [("u", "e", "covariance", 1)]


def test_overwrite_clears_everything(read):
    model = read(
        """varobs y; shocks; var e = 1; var u = 1; var y = 1; corr e, u = 0.3; end;
        shocks(overwrite); var u = 4; end;"""
    )
    assert (model.stderrs, model.comovements) == ({"e": 0, "u": 2}, ())


def test_measurement_errors_follow_the_shocks(read):
    model = read("varobs x y; shocks; var y; stderr 0.2; var x = 1; corr y, x = -0.5; end;")
    assert list(model.stderrs.items()) == [("e", 0), ("u", 0), ("x", 1), ("y", 0.2)]
    assert links(model) == [("y", "x", "correlation", -0.5)]


def test_resizing_a_shock_keeps_the_covariance_as_dynare_does(read):
    with pytest.warns(DSGEWarning, match="keep their covariance of 3"):
        assert links(read(RESIZED)) == [("e", "u", "covariance", 3)]


def test_resizing_an_estimated_shock_keeps_the_correlation(read):
    with pytest.warns(DSGEWarning, match="keep their correlation"):
        model = read(f"{RESIZED} estimated_params; stderr e, gamma_pdf, 1, 1; end;")
    assert links(model) == [("e", "u", "correlation", 0.5)]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("var ee = 1;", "Did you mean 'e'?"),
        ("var a = 1;", "'a' is a parameter"),
        ("var x; stderr 1;", "Add it to varobs"),
        ("corr e, y = 0.1;", "a shock and a measurement error"),
        ("corr e, e = 0.1;", "paired with itself"),
        ("var e = -1;", "variance of 'e' is negative"),
        ("corr e, u = -1.1;", "between -1 and 1"),
        ("var e = 1; var u = 1; var e, u = 2;", "larger in size than the product"),
        ("var e; stderr c;", "'c' has no value at this point"),
        ("var e; stderr 0/0;", "not a number"),
        ("var e = inf;", "infinite"),
        ("var e = 1; var e; stderr 1;", "set twice"),
        ("corr e, u = 0; var u, e = 0;", "set twice"),
        ("var e; stderr a;", "Estimate 'stderr e' instead"),
    ],
)
def test_refusals(refused, lines, words):
    refused(
        f"varobs y; shocks;\n{lines}\nend; estimated_params; a, beta_pdf, .5, .1; end;", 3, words
    )
