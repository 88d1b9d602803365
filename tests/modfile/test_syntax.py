import pytest

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import parse_mod


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("// a = 1;", 0.5),
        ("% a = 1;", 0.5),
        ("/* a = 1;\n a = 2; */", 0.5),
        ("/* /* no nesting */ a = 1;", 1),
        ("%{\na = 1;\n%}", 1),
        ("a = 6 /* half */ / 2 // done\n;;", 3),
        ("// @#define n = 2", 0.5),
        ("// tail \x85 a = 1; \x0c a = 2; \u2028 a = 3;", 0.5),
    ],
)
def test_comments(read, text, value):
    assert read(text).parameters["a"] == value


def test_declarations():
    model = parse_mod(
        r"""var y $y_{\%}$ (long_name='Output, % // gap', unit='1'), Y, pi;
        varexo e $\epsilon$; var in (long_name="Inflow");
        model; y = e; Y = lambda; pi = E; in = 0; end;
        parameters lambda,E;"""
    )
    assert model.variables == ("y", "Y", "pi", "in")
    assert list(model.parameters) == ["lambda", "E"]
    assert model.long_names == {"y": "Output, % // gap", "in": "Inflow"}


def test_keywords_ignore_case():
    model = parse_mod(
        """VAR y; VarExo e; PARAMETERS a; a = EXP(0);
        MODEL(LINEAR, Use_Dll); [NAME='one'] y = STEADY_STATE(y) + a*e; END;
        SHOCKS; VAR e; STDERR 2; END;
        ESTIMATED_PARAMS; STDERR e, INV_GAMMA_PDF, 1, Inf; END;
        VAROBS y; STEADY; CHECK; RESID; STOCH_SIMUL(ORDER=1);"""
    )
    assert (model.linear, model.equations[0].name, model.stderrs) == (True, "one", {"e": 2})


def test_names_may_begin_with_a_keyword_or_be_a_command():
    model = parse_mod(
        "var variance endowment resid; parameters check; check = 1;"
        "model; variance = check; endowment = 1; resid = 0; end; check;"
    )
    assert model.variables == ("variance", "endowment", "resid")


def test_a_repeated_declaration_is_a_warning(read):
    with pytest.warns(DSGEWarning, match="line 2: 'y' is already a variable"):
        assert read("var y;").variables == ("y", "x")


@pytest.mark.parametrize(
    "text",
    [
        "a = 1\nb = 2;",
        "a = 1 // note\n\n/* note */\nb = 2;",
        "a = 1",
        "var z\nvarexo w;",
        "parameters d\nd = 1;",
        "varobs y\nstoch_simul(order=1);",
        "steady\ncheck;",
        "model\ny = 1; end;",
        "model; y = 1\nx = 2; end;",
        "model; y = 1\n-x = 2; end;",
        "model; y = a\n(1 + a)*x = 2; end;",
        "model; y = 1\n[name='next'] x = 2; end;",
        "model; y = 1\nend;",
        "initval; y = 1; end\nsteady;",
        "shocks; var e; stderr 1\nvar u; stderr 1; end;",
        "estimated_params; a, beta_pdf, 0.5, 0.1\nb, normal_pdf, 0, 1; end;",
    ],
)
def test_a_missing_semicolon_points_at_its_line(refused, text):
    refused(text, 2, "semicolon is missing")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a = 2**3;", 2, "Write a power with '^'"),
        ("a = 2^3^2;", 2, "(a^b)^c"),
        ("a = 1 + ...\n2;", 2, "'...' is not needed"),
        ("a = 1...\n+ 2;", 2, "'...' is not needed"),
        ("a = (1 +\n2;", 2, "'(' on this line is never closed"),
        ("a = 1 + 2);", 2, "closes nothing"),
        ("a = 2 b;", 2, "between '2' and 'b'"),
        ("a = 0,5;", 2, "',' cannot stand after '0'"),
        ("a = ;", 2, "';' cannot stand after '='"),
        ("a = 1 +", 2, "ends in the middle"),
        ("a = [1 2];", 2, "MATLAB"),
        ("a = b.*b;", 2, "'.' has no meaning"),
        ("a;", 2, "';' cannot stand after 'a'"),
        ("a = \u22121;", 2, "minus sign"),
        ("a = 1\uff1b", 2, "fullwidth semicolon"),
        ("\n/* open\na = 1;", 3, "comment is never closed"),
        ("var z (long_name='open);\nvar w (long_name='w');", 2, "quotation is not closed"),
        ("var z $z;", 2, "TeX name is not closed"),
        ("var z model;", 2, "'model' is a keyword"),
        ("initval;\ny = 1;", 2, "initval block is never closed"),
        ("initval;\ny = 1;\nshocks;\nend;", 2, "initval block is never closed"),
        ("end;", 2, "closes no block"),
        ("shocks;\ne = 1; end;", 3, "'var e; stderr 0.1;'"),
        ("/*\n  @#include 'other.mod'\n*/", 3, "double quotes"),
        ("a = @{n};", 2, "macro"),
        ("ramsey_model;", 2, "optimal policy"),
        ("Sigma_e = [1 0.1; 0.1 2];", 2, "shocks block"),
        ("var(log) z;", 2, "option 'log' of var"),
        ("\nparameters y;", 3, "already a variable, declared on line 1"),
        ("var Exp;", 2, "built-in"),
        ("parameters stderr_e;", 2, "standard deviation of 'e'"),
        ("varobs y; parameters stderr_y;", 2, "standard deviation of 'y'"),
        ("parameters corr_u_e;", 2, "correlation of 'u' and 'e'"),
    ],
)
def test_refusals(refused, text, line, words):
    refused(text, line, words)


def test_names_that_only_resemble_generated_ones_are_free(read):
    assert "corr_e_y" in read("parameters stderr_y corr_e_y corr_e_e;").parameters
