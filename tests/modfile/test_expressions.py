import math

import pytest

from pymc_dsge.modfile.limits import MAX_NESTING

INF, NAN = math.inf, math.nan


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^-1*3", 1.5),
        ("2^-3^2", 2**-9),
        ("2.^3", 8),
        ("8/4/2 - 1 - -+1", 1),
        (".5 + 5. + 1E+2 + 1d-2", 105.51),
        ("1 + 1 < 3", 1),
        ("0 == 1 < 0", 1),
        ("(1 <= 1) + 2*(1 >= 2) + 4*(1 != 2) + 8*(1 > 1)", 5),
        ("ln(exp(2)) + LOG(1) + log10(100)", 4),
        ("sqrt(9) + cbrt(-8) + abs(-4) + sign(-3) + sign(0)", 4),
        ("min(1, 2) + 10*max(1, 2)", 21),
        ("asin(sin(0.1)) + acos(cos(0.2)) + atan(tan(0.3))", 0.6),
        ("erf(1)", 0.8427007929497149),
        ("normcdf(1)", 0.8413447460685429),
        ("normcdf(3, 1, 2)", 0.8413447460685429),
        ("normpdf(1)", 0.24197072451914337),
        ("normpdf(3, 1, 2)", 0.24197072451914337 / 2),
        ("pi", math.pi),
        ("-Inf", -INF),
        ("1/0", INF),
        ("-1/0", -INF),
        ("0/0", NAN),
        ("0^-1", INF),
        ("(-8)^0.5", NAN),
        ("(-10)^1001", -INF),
        ("exp(1000) + 1e999", INF),
        ("log(0)", -INF),
        ("log(-1)", NAN),
        ("sin(inf)", NAN),
        ("normpdf(1, 0, 0)", NAN),
        ("max(nan, 2)", NAN),
        ("min(2, nan)", NAN),
    ],
)
def test_values(read, text, value):
    assert read(f"c = {text};").parameters["c"] == pytest.approx(value, nan_ok=True)


def test_a_declared_pi_is_an_ordinary_name(read):
    assert read("parameters pi; pi = 1; c = pi;").parameters["c"] == 1


@pytest.mark.parametrize(
    "text",
    ["+".join(["1"] * 5000), "-" * 5000 + "5000", "5000" + "^+1" * 5000],
    ids=["sum", "signs", "powers"],
)
def test_long_expressions_need_no_recursion(read, text):
    assert read(f"c = {text};").parameters["c"] == 5000


def test_nesting_is_limited(read, refused):
    nested = "(" * MAX_NESTING + "1" + ")" * MAX_NESTING
    assert read(f"c = {nested};").parameters["c"] == 1
    refused(f"c = ({nested});", 2, "nested more than 200 deep")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model; y = tanh(x); end;", "'tanh' is not declared, and is not a supported function"),
        ("c = max(1);", "takes 2 arguments"),
        ("c = normcdf(1, 2);", "takes 1 or 3 arguments"),
        ("c = exp;", "takes 1 argument"),
        ("b = aa;", "did you mean 'a'?"),
        ("c = a(1 - b);", "To multiply, write a*(...)"),
        ("c = steady_state(a);", "only in the model block"),
        ("initval; y = x(-1); end;", "Leads and lags can stand only in the model block"),
    ],
)
def test_refusals(refused, text, words):
    refused(text, 2, words)
