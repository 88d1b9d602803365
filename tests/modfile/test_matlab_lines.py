import math

import numpy as np
import pytest
from scipy.io import savemat

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import read_mod
from pymc_dsge.modfile.attachments import needed_attachments

MODEL = "var y; varexo e; parameters a b;\n{}\nmodel; y = a*y(-1) + b + e; end;\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("q = 2^3^2\nb = q;", 64),
        ("q = 2^-3^2;\nb = q;", 2**-6),
        ("external_function(name=logncdf, nargs=3); b = logncdf(exp(2), 2, 3);", 0.5),
        ("b = 2*pi;", 2 * math.pi),
        ("q = [1 -2 3 - 1]';\nb = q(2) + q(3);", 0),
        ("s.inner.q = 4;\nb = s.inner.q;", 4),
        ("q = 3 // a comment\nb = q;", 3),
        ("q = 1 + ... % more\n 2;\nb = q;", 3),
        ("disp('a = 1; % b')\nb = gamma(4);", 6),
        ("if 0\nb = 7;\nend;", 2),
        ("switch 'x'\ncase {'x', 'z'}\nb = 7;\notherwise\nb = 8;\nend", 7),
        ("q = 0;\nwhile q < 3\nq = q + 1;\nb = b*2;\nend", 16),
        ("q = max(roots([1 -3 2]));\nb = q;", 2),
        ("[q, r, flag] = fsolve(@(z) [z(1)^2 - 9; z(2)], [1; 1]);\nb = q(1)*flag;", 3),
        ("name = 'b';\neval(['set_param_value(''' name ''', 5)']);", 5),
        ("q = eval('a + 1');\nb = q;", 1.5),
        ("n = {'a', 'b'};\nfor i = 1:size(n, 2)\nset_param_value(n{1, i}, i/4);\nend", 0.5),
        ("n = [{'a'}, {'b', 'c'}]';\nq = 10*size(n, 1) + size(n(1:2)', 2);\nb = q;", 32),
        ("q = 2;\nq++;\nb = q;", 3),
        ("q = get_param_by_name('a');\nb = q;", 0.5),
        ("if ~isfield(struct('z', 1), 'w')\nb = 9;\nend", 9),
        ("for q = [4 5]\nb = q;\nstoch_simul;\nend", 4),
        ("b = 3;\ninfo = stoch_simul([]);\nb = 4;", 3),
        ("steady_state_model; y = 6; x = 0; end; steady; b = y;", 6),
        ("q = unknowable(1);\nc = q;", 2),
        ("unknowable_script\na = 0.5; b = 3;", 3),
        ("stoch_simul;\nunknowable_script\nif oo_.mean(1) > 0\nb = 1;\nend", 2),
        ("clc, close all\nwarning off\nsave results a\nwrite_latex_dynamic_model;\nresid(1);", 2),
        ("histval; y(0) = 1; end; shock_groups; g = e, u; end; rplot y;", 2),
    ],
)
def test_values(read, text, value):
    assert read(text).parameters["b"] == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("q = unknowable(1);\nr = 2*q;\nb = r;", 2, "needs the parameter 'b'"),
        ("unknowable_script", 2, "needs the parameter 'a'"),
        ("steady_state;", 2, "did you mean 'steady'?"),
        ("load absent\nb = q;", 2, "there is no file absent.mat"),
        ("if rand > 0.5\nb = 1;\nend", 2, "needs the parameter 'b'"),
        ("if rand > 0.5\nstoch_simul;\nend", 2, "needs the stoch_simul on line 3"),
        ("set_param_value('b', unknowable);", 2, "needs the parameter 'b'"),
        ("M_.params(2) = unknowable;", 2, "needs the parameter"),
        ("q = sqrt(-1);\nshocks; var e = q; end;", 2, "needs the size of e"),
        ("try\nerror('x');\ncatch\nb = 1;\nend", 3, "needs the parameter 'b'"),
        ("if rand > 0.5\ninfo = stoch_simul([]);\nend", 2, "needs the stoch_simul on line 3"),
        ("options_ = unknowable(options_);", 2, "the option loglinear"),
        ("estim_params_.param_vals(1, 6) = 0.9;\nestimation;", 2, "needs the priors"),
        ("options_.Harvey_scale_factor = 100;\nestimation(lik_init=2);", 3, "variances of 10"),
        ("M_.Sigma_e = {1, [1 2]};", 2, "does not fit the model"),
        ("M_.param_names = [1 2];", 2, "does not fit the model"),
        ("q = {1}; for i = 1:60, q = {q, q}; end\nswitch 2\ncase q\nb = 1;\nend", 3, "limit"),
        ("M_.H = 1;", 2, "needs the size of the shocks"),
        ("q = system('echo');\ninitval; y = q; end;", 2, "the initial value of 'y'"),
        ("options_.loglinear = unknowable;", 2, "the option loglinear"),
        ("steady;\nshocks; var e; stderr y; end;", 2, "read the steady state"),
        ("while 1\nend\nq = 1;\nb = q;", 4, "the limit"),
        ("simul(periods=10);", 2, "perfect foresight"),
        ("stoch_simul;\nramsey_policy(order=1);", 3, "Ramsey"),
        ("occbin_constraints; name 'z'; bind y < 0; end;", 2, "occasionally binding"),
        ("osr;\nstoch_simul;", 2, "would change parameters"),
        ("verbatim;\nq = 1;", 2, "never closed"),
        ("estimation(datafile=d, frist_obs=2);", 2, "Did you mean 'first_obs'?"),
        ("estimation(datafile=d, nobs=[5:9]);", 2, "recursive estimation"),
        ("estimation(datafile=d\nnobs=5);", 2, "comma is missing"),
        ("estimation(datafile=d, dsge_var);", 2, "DSGE-VAR"),
    ],
)
def test_refusals(refused, text, line, words):
    refused(text, line, words)


def test_a_matlab_assignment_leaves_the_parameter_and_warns(read):
    with pytest.warns(DSGEWarning, match="line 2: .*does not change the parameter 'b'"):
        assert read("q = 3; b = q;").parameters["b"] == 2


def test_perfect_foresight_beside_a_stochastic_solution_is_skipped(read):
    with pytest.warns(DSGEWarning, match="perfect foresight.*skipped"):
        read("simul(periods=5); stoch_simul;")


def test_parameter_files_and_scripts(tmp_path):
    savemat(tmp_path / "saved.mat", {"first": 0.25, "more": {"values": np.array([1.0, 7.0])}})
    (tmp_path / "setup.m").write_text("load saved\nsecond = more.values(end);")
    (tmp_path / "my.mod").write_text(MODEL.format("setup;\na = first; b = second;"))
    assert read_mod(tmp_path / "my.mod").parameters == {"a": 0.25, "b": 7}


def test_only_the_files_that_matter_are_kept(tmp_path):
    files = {"size.txt": "0.25", "unused.txt": "7", "notes.txt": "private", "flag.txt": "private"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    loads = "q = exist('flag.txt');\nr = load('notes.txt');\nload unused.txt\nload size.txt\n"
    (tmp_path / "my.mod").write_text(MODEL.format(loads + "a = size; b = q;"))
    kept = needed_attachments(read_mod(tmp_path / "my.mod")).files
    assert kept == {"size.txt": b"0.25", "flag.txt": b"0", "unused.txt": b"0"}


def test_a_mode_file_gives_the_start(tmp_path):
    names = np.array([["e"], ["a"]], dtype=object)
    savemat(tmp_path / "m.mat", {"xparam1": [[0.3], [0.8]], "parameter_names": names})
    priors = "estimated_params; a, 0.1, beta_pdf, 0.5, 0.1; stderr e, gamma_pdf, 1, 1; end;"
    (path := tmp_path / "my.mod").write_text(MODEL.format(priors) + "estimation(mode_file=m);")
    assert [line.initial for line in read_mod(path).estimated] == [0.8, 0.3]
    (tmp_path / "m.mat").unlink()
    with pytest.warns(DSGEWarning, match="mode_file 'm' are not used"):
        assert read_mod(path).estimated[0].initial == 0.1


def test_derivations_reach_through_helpers(read):
    derivations = read("q = 2*a;\nr = [q 1];\nc = r(1);\nb = c + b;").derivations
    assert {name: each.inputs for name, each in derivations.items()} == {
        "a": (),
        "b": ("a", "c"),
        "c": ("a",),
    }
    assert derivations["c"].place.line == 4


def test_the_likelihood_has_the_state_at_the_first_estimation(read):
    model = read(
        """stoch_simul; b = 3;
        estimation(datafile=../d.xls, xls_sheet=2, xls_range=B1:D9, nobs=[7], diffuse_filter) y;
        b = 4; estimation(nobs=2);"""
    )
    command = model.estimation
    assert (model.parameters["b"], command.state.parameters["b"]) == (2, 3)
    assert (command.datafile, command.xls_sheet, command.xls_range) == ("../d.xls", 2, "B1:D9")
    assert (command.nobs, command.lik_init, command.state.check_steady_state) == (7, 3, False)


@pytest.mark.parametrize("text", ["if 0\n{}\nend\nestimation;", "estimation; {}"])
def test_trends_count_only_if_they_run_ahead_of_estimation(read, text):
    block = "observation_trends; y(a); end;"
    assert read(f"varobs y; {block} estimation;").trends
    with pytest.warns(DSGEWarning, match="does not run ahead of estimation"):
        assert not read("varobs y;\n" + text.format(block)).trends


def test_a_covariance_may_be_written_one_entry_at_a_time(read, refused):
    first = "M_.Sigma_e = eye(2);\nM_.Sigma_e(1, 2) = 0.25;\n"
    (pair,) = read(first + "M_.Sigma_e(2, 1) = 0.25;").comovements
    assert (pair.kind, pair.value) == ("covariance", 0.25)
    refused(first, 3, "asymmetric")
    assert read("M_.Sigma_e = eye(2) > 0;").stderrs == {"e": 1, "u": 1}
