import pytest

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import parse_mod, read_mod

MODEL = "var y; varexo e; parameters rho_a;\n{}\nmodel; y = rho_a*y(-1) + e; end;\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stoch_simmul;", "Did you mean 'stoch_simul'?"),
        ("predetermined_variable y;\na = 0.5; b = 2;", "Did you mean 'predetermined_variables'?"),
        ("stoch_simul; varobbs y;", "Did you mean 'varobs'?"),
        ("stoch_simul; estimaton(datafile=d,\npresample=4);", "Did you mean 'estimation'?"),
        ("estimated_parms;\na, beta_pdf, 0.5, 0.1;\nend;", "Did you mean 'estimated_params'?"),
        ("shock;\nvar e; stderr 1;\nend;", "Did you mean 'shocks'?"),
        ("corr e, u = 0.5;", "belongs in a shocks"),
    ],
)
def test_a_misspelt_keyword_is_named(refused, text, words):
    refused(text, 2, words)


def test_a_variable_or_script_may_resemble_a_keyword(read, tmp_path):
    assert read("shock(2) = 3\nshock\nb = shock(2);").parameters["b"] == 3
    (tmp_path / "parameter.m").write_text("q = 0.25;")
    (tmp_path / "my.mod").write_text(MODEL.format("parameter;\nrho_a = q;"))
    assert read_mod(tmp_path / "my.mod").parameters == {"rho_a": 0.25}


@pytest.mark.parametrize("text", ["rhoo_a = 0.9;", "rho_a = 0.5; Rho_a = 0.9;"])
def test_a_misspelt_parameter_gets_a_warning(text):
    with pytest.warns(DSGEWarning, match="line 2: .*Did you mean 'rho_a'"):
        parse_mod(MODEL.format(text))


def test_a_helper_or_leftover_gets_none():
    model = parse_mod(MODEL.format("rhoa = 0.5;\nrho_g = 0.9;\nrho_a = rhoa;"))
    assert model.parameters == {"rho_a": 0.5}
