import pytest

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import Call, Name, parse_mod

DECLARATIONS = "var y; varexo e; parameters a;\n"
ADD, SUB, MUL = Call("add", 2), Call("sub", 2), Call("mul", 2)


def model(body, before=""):
    return parse_mod(f"{DECLARATIONS}{before} model; {body} end;")


@pytest.mark.parametrize(
    ("equation", "residual"),
    [
        ("y = a*e", (Name("y"), Name("a"), Name("e"), MUL, SUB)),
        ("y - e", (Name("y"), Name("e"), SUB)),
        ("y(1) + y(+1) = e(0)", (Name("y", 1), Name("y", 1), ADD, Name("e"), SUB)),
        ("y(-100) = e( - 2 )", (Name("y", -100), Name("e", -2), SUB)),
        ("-y = ln(e)", (Name("y"), Call("neg", 1), Name("e"), Call("log", 1), SUB)),
        ("y = normcdf(e)", (Name("y"), Name("e"), 0.0, 1.0, Call("normcdf", 3), SUB)),
        ("y = max(e, 0)", (Name("y"), Name("e"), 0.0, Call("max", 2), SUB)),
        ("steady_state(a*y(-1)) = e", (Name("a"), Name("y", steady=True), MUL, Name("e"), SUB)),
    ],
)
def test_residuals_are_in_postfix_order(equation, residual):
    assert model(f"{equation};").equations[0].residual == residual


def test_blocks_add_up_and_keep_tags_and_lines():
    read = parse_mod(
        "var y x;\nmodel(block, bytecode, cutoff=0);\n[name='first', source='p. 3']\ny\n= 1; end;"
        "\nmodel; x = y; end;"
    )
    assert [(each.name, each.place.line) for each in read.equations] == [("first", 4), (None, 6)]
    assert not read.linear


def test_locals_may_hold_dated_variables_and_earlier_locals():
    read = model("# m = y(+1); # n = m*a; steady_state(n) = e;")
    assert [(each.name, each.value) for each in read.locals] == [
        ("m", (Name("y", 1),)),
        ("n", (Name("m"), Name("a"), MUL)),
    ]
    assert read.equations[0].residual[0] == Name("n", steady=True)


def test_predetermined_variables_move_back_a_period():
    read = model("# m = y; y(+1) = m + steady_state(y) + e;", "predetermined_variables y;")
    assert read.locals[0].value == (Name("y", -1),)
    assert read.equations[0].residual[:3] == (Name("y"), Name("m"), Name("y", steady=True))


def test_a_lag_on_a_parameter_is_ignored_with_a_warning():
    with pytest.warns(DSGEWarning, match="'a' is a parameter"):
        assert Name("a") in model("y = a(-1)*e;").equations[0].residual


def test_an_unused_shock_is_a_warning():
    with pytest.warns(DSGEWarning, match="shock 'e' appears in no equation"):
        model("y = 1;")


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("y = e +\naa;", 4, "'aa' is not declared. Did you mean 'a'?"),
        ("y = yy(-1);", 3, "'yy' is not declared. Did you mean 'y'?"),
        ("y = pi*e;", 3, "'pi' is not declared"),
        ("y = m;\n# m = e;", 3, "define it with '#' above this line"),
        ("# m = e;\ny = m(+1);", 4, "cannot have a lead or lag"),
        ("# a = 1; y = e;", 3, "'a' is already a parameter"),
        ("# m = 1;\n# m = 2; y = e;", 4, "already a model-local variable"),
        ("y = steady_state(e);", 3, "'e' is a shock"),
        ("# m = e; # n = m;\ny = steady_state(n);", 4, "'n' holds a shock"),
        ("y = y(-101);", 3, "longer than 100 periods"),
        ("y = y(" + "9" * 5000 + ");", 3, "longer than 100 periods"),
        ("y = y(-1.5);", 3, "whole number"),
        ("y = y(a);", 3, "whole number"),
        ("y = e = 1;", 3, "'=' cannot stand after 'e'"),
        ("[static] y = 1;", 2, "as many [static] as [dynamic]"),
        ("[mcp='y > 0'] y = 1;", 3, "occasionally binding"),
        ("y = e; y = 1;", 2, "2 equations for 1 variable."),
        ("# m = y; e = 0;", 1, "'y' appears in no equation"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(refused, body, line, words):
    refused(f"{DECLARATIONS}model;\n{body}\nend;", line, words, alone=True)


def test_a_model_is_needed(refused):
    refused(DECLARATIONS, None, "no model block", alone=True)
    refused("model; end;", 1, "0 equations for 0 variables", alone=True)
    refused("model(lineer); end;", 2, "Did you mean 'linear'?")
