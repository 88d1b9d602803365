import numpy as np
import pytest

import pymc_dsge as dsge
from pymc_dsge.errors import ArgumentError, DSGEWarning, ModFileError
from pymc_dsge.matlab.folder import Folder
from pymc_dsge.modfile.macros import expand

SWITCHED = """@#ifndef rho
@#define rho = 0.5
@#endif
var y; varexo e; parameters a; a = @{rho};
model; y = a*y(-1) + e; end;
"""


def expanded(text):
    return expand(text, "my.mod", Folder(None), {}).text.split()


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("3/2", "1.5"),
        ("2*2", "4"),
        ("1/3", "0.333333333333333"),
        ("-2^2", "-4"),
        ('"a" + "}"', "a}"),
        ("1:2:5", "[1,3,5]"),
        ("3:1", "[]"),
        ("[1, 2, 3] - [2]", "[1,3]"),
        ("[1, 2] | [2, 3]", "[1,2,3]"),
        ("[1, 2] & [2, 3]", "[2]"),
        ('[1, 2]*["a"]', "[(1,a),(2,a)]"),
        ("length([1, 2]^3)", "8"),
        ("[2*i for i in 1:3 when i > 1]", "[4,6]"),
        ("[i in 1:3 when i != 2]", "[1,3]"),
        ('"abcd"[2:3]', "bc"),
        ('(string) 1 + "a"', "1a"),
        ("true == 1", "false"),
        ("defined(n) && n > 1", "false"),
        ("2 in [1, 2] || 1/0", "true"),
        ("round(2.5) + mod(7, 4) + max(1, 2)", "8"),
    ],
)
def test_values(expression, shown):
    assert "".join(expanded(f"@{{{expression}}}")) == shown


def test_directives_may_be_indented_continued_and_in_capitals():
    text = "  @# DEFINE v = [1, \\\\\n 2] // two\n@#define on\n@#If on\n@{v[2]}\n@#EndIf"
    assert expanded(text) == ["2"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("@#if 1\n", 2, "never closed"),
        ("@#for i in 1:2\n@#endif", 3, "Put @#endfor before it"),
        ("@#else", 2, "follows no @#if"),
        ("@#defin n = 1", 2, "Did you mean 'define'?"),
        ("@#define n = 1;", 2, "without ';'"),
        ("@#define size = 1\na = @{sise};", 3, "Did you mean 'size'?"),
        ("a = @{1;", 2, "not closed"),
        ('@#if "yes"\n@#endif', 2, "is a string"),
        ("@#define v = [1]\n@{v[2]}", 3, "from 1 to 1"),
        ('@#error "no " + "way"', 2, "no way"),
        ('@#include "absent.mod"', 2, "no file 'absent.mod'"),
        ("@#for i in 1:3\n\na = @{i} +;\n@#endfor", 4, "cannot stand after '+'"),
    ],
)
def test_refusals(refused, text, line, words):
    refused(text, line, words)


def test_an_error_in_an_included_file_points_into_it(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "Block.m").write_bytes("% 方程\r\ny = ee;".encode("gbk"))
    (tmp_path / "my.mod").write_text('var y; varexo e;\nmodel;\n@#include "Parts\\block.m"\nend;')
    with pytest.raises(ModFileError, match="Did you mean 'e'") as caught:
        dsge.load_model(tmp_path / "my.mod")
    assert (caught.value.file[-7:], caught.value.line, caught.value.text) == (
        "block.m",
        2,
        "y = ee;",
    )


def test_defines(tmp_path):
    (path := tmp_path / "my.mod").write_text(SWITCHED)
    assert dsge.load_model(path).parameters["a"] == 0.5
    assert dsge.load_model(path, {"rho": np.float64(0.25)}).parameters["a"] == 0.25
    with pytest.warns(DSGEWarning, match="'rh', which no macro reads. Did you mean 'rho'"):
        dsge.load_model(path, {"rh": 1})
    with pytest.raises(ArgumentError, match="must be a number"):
        dsge.load_model(path, {"rho": None})
    path.write_text(f"@#define rho = 0.1\n{SWITCHED}")
    with pytest.warns(DSGEWarning, match="line 1: .*overrides"):
        assert dsge.load_model(path, {"rho": 0.9}).parameters["a"] == 0.1
