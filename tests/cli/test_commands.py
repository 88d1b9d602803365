import os
import re
import subprocess
import sys
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd
import pytest

import pymc_dsge
from pymc_dsge.cli import main
from pymc_dsge.common.sampler_options import CHAINS, DRAWS, MAX_TIME, TUNE

MODEL = """var y;
varexo e;
parameters rho;
rho = 0.5;
model(linear);
y = rho * y(-1) + e;
end;
shocks; var e; stderr 1; end;
estimated_params;
rho, beta_pdf, 0.5, 0.2;
stderr e, inv_gamma_pdf, 1, 2;
end;
varobs y;
"""
ESTIMATE = ["estimate", "ar.mod", "--data", "data.csv"]
QUICK = [*ESTIMATE, "--draws", "20", "--tune", "20", "--cores", "1", "--seed", "1"]
FILES = ["posterior.nc", "report.html", "summary.csv"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(pymc_dsge.__file__).parents[1])}


@pytest.fixture(autouse=True)
def _workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ar.mod").write_text(MODEL)
    y = np.random.default_rng(0).normal(size=200)
    for t in range(1, len(y)):
        y[t] += 0.7 * y[t - 1]
    pd.DataFrame({"y": y}, pd.period_range("1960Q1", periods=len(y), freq="Q")).to_csv("data.csv")


@pytest.fixture(scope="module")
def short_run(tmp_path_factory):
    path = tmp_path_factory.mktemp("short") / "ar.mod"
    path.write_text(MODEL)
    data = {"y": np.random.default_rng(0).normal(size=30)}
    model = pymc_dsge.load_model(path)
    return pymc_dsge.estimate(model, data, draws=20, tune=20, cores=1, random_seed=1)


@pytest.fixture
def no_sampling(short_run, monkeypatch):
    monkeypatch.setattr("pymc_dsge.bayes.estimate", lambda *_, **__: short_run)


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def assert_one_paragraph(capsys, pattern):
    out, err = capsys.readouterr()
    assert out == ""
    error = err[err.index("error: ") :]  # after the notice of a first compilation, if any
    assert "\n\n" not in error and "Traceback" not in err and "unexpected " not in error[:20]
    assert re.search(pattern, error, re.DOTALL), error


@pytest.mark.parametrize("sampler", ["nuts", "metropolis"])
def test_a_whole_run(sampler, capsys):
    options = ["--sampler", sampler, "--sample", "1961:", "--presample", "2", "--seed", "1"]
    assert main([*ESTIMATE, *options, "--draws", "800", "--tune", "200", "--cores", "1"]) == 0
    out = capsys.readouterr().out
    assert "Converged: " in out
    assert "1961Q1-2009Q4, with a presample of 2" in out
    assert names("results/ar") == FILES
    idata = az.from_netcdf("results/ar/posterior.nc")
    assert idata.posterior.attrs["model_text"] == MODEL
    assert idata.posterior.attrs["sampler"] == sampler
    assert idata.observed_data["obs"].dims == ("obs_time", "obs_observable")
    mean = pd.read_csv("results/ar/summary.csv", index_col="parameter").loc["rho", "mean"]
    assert mean == pytest.approx(float(idata.posterior["rho"].mean()))
    assert mean == pytest.approx(0.7, abs=0.1)  # two posterior standard deviations
    assert re.search(rf"^rho +beta +0.5 +0.2 +{mean:.3f} ", out, re.MULTILINE)


@pytest.mark.usefixtures("no_sampling")
def test_results_are_never_overwritten_unasked(capsys):
    Path("results/ar").mkdir(parents=True)
    Path("results/ar/summary.csv").write_text("mine")
    assert main([*QUICK, "--out", "results/ar"]) == 1
    assert_one_paragraph(capsys, "holds results already.*--overwrite")
    assert main(QUICK) == 0
    assert "NOT converged" in capsys.readouterr().out
    assert names("results/ar-2") == FILES
    assert Path("results/ar/summary.csv").read_text() == "mine"
    assert main([*QUICK, "--out", "results/ar", "--overwrite"]) == 0
    assert names("results/ar") == FILES


@pytest.mark.usefixtures("no_sampling")
def test_an_undated_sample_is_recorded_by_the_rows_of_the_file(capsys):
    pd.read_csv("data.csv")[["y"]].to_csv("data.csv", index=False)
    assert main([*QUICK, "--sample", "21:50"]) == 0
    assert "rows 21-50" in capsys.readouterr().out


def test_results_that_appear_during_sampling_are_kept(short_run, monkeypatch):
    def sample_while_another_run_finishes(*_, **__):
        Path("out").mkdir(exist_ok=True)
        Path("out/posterior.nc").write_text("theirs")
        return short_run

    monkeypatch.setattr("pymc_dsge.bayes.estimate", sample_while_another_run_finishes)
    assert main([*QUICK, "--out", "out"]) == 0
    assert Path("out/posterior.nc").read_text() == "theirs"
    assert names("out-2") == FILES


@pytest.mark.usefixtures("no_sampling")
def test_a_failing_plot_loses_no_draws(capsys, monkeypatch):
    monkeypatch.setattr("pymc_dsge.report.figures.trace_chart", lambda *_: 1 / 0)
    assert main(QUICK) == 1
    assert "The draws are kept in" in capsys.readouterr().err
    assert names("results/ar") == ["posterior.nc", "summary.csv"]


@pytest.mark.usefixtures("no_sampling")
def test_a_calibration_that_the_priors_mend_is_one_line_of_warning(capsys):
    Path("ar.mod").write_text(MODEL.replace("rho = 0.5", "rho = 1.5"))
    assert main(QUICK) == 0
    assert re.search(r"^warning: The calibration .*\nEstimating", capsys.readouterr().err, re.M)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("y(-1) + e;", "y(-1) + * e;", r"ar\.mod, line 6"),
        ("rho, beta", "rhoo, beta", r"ar\.mod, line 10.*'rhoo'.*Did you mean 'rho'"),
        ("rho * y(-1)", "(2 + rho) * y(+1)", "(?i)indetermina"),
        ("varobs y;", "", "varobs"),
    ],
)
def test_a_mistake_in_the_model(old, new, message, capsys):
    Path("ar.mod").write_text(MODEL.replace(old, new))
    assert main(QUICK) == 1
    assert_one_paragraph(capsys, message)
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("dy\n1\n2\n", "no column for the observable 'y'. Did you mean 'dy'"),
        ("y\n1\noops\n", r"data\.csv, line 3, column 'y': 'oops' is not a number"),
        ("y,r\na,1\nb,2\n", "Column 'y'.*'a' is text"),
        ("y\n1\ninf\n", r"data\.csv, line 3, column 'y': 'inf' is infinite"),
    ],
)
def test_a_mistake_in_the_data(content, message, capsys):
    Path("data.csv").write_text(content)
    assert main(QUICK) == 1
    assert_one_paragraph(capsys, message)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["estimate", "absent.mod", "--data", "us"], 1, r"absent\.mod"),
        (["estimate", "dai_nkk", "--data", "us"], 1, "Did you mean 'dai_nk'"),
        (["estimate", "ar.mod"], 1, "--data takes"),
        ([*ESTIMATE, "--data", "absent\x1b.csv"], 1, r"no data file absent\\x1b\.csv"),
        ([*ESTIMATE, "--data", "usa"], 1, "or an example: us"),
        ([*ESTIMATE, "--sample", ":2020Q1"], 1, "1960Q1 to 2009Q4"),
        ([*ESTIMATE, "--presample", "200"], 1, "leaves none"),
        ([*ESTIMATE, "--out", "data.csv/out"], 1, "cannot be written"),
        ([*ESTIMATE, "--sample", "1970Q1"], 2, "FROM:TO"),
        ([*ESTIMATE, "--draws", "10000000000"], 1, "draws must be at most"),
        ([*ESTIMATE, "--draws", "10000000", "--chains", "999"], 1, "GB.*fewer draws"),
        ([*ESTIMATE, "--set", "rhoo=1"], 1, "Did you mean 'rho'"),
        ([*ESTIMATE, "--set", "rho=1.5"], 1, "no stable solution"),
        ([*ESTIMATE, "--set", "rho=nan"], 1, "cannot be fixed at nan"),
        ([*ESTIMATE, "--set", "rho=0", "--set", "stderr_e=1"], 1, "Fix fewer"),
        ([*ESTIMATE, "--set", "rho"], 2, "NAME=NUMBER"),
        ([*ESTIMATE, "--max-time", "soon"], 2, "30m"),
        (["estimate", "--resume", "absent"], 1, "no run to resume"),
        (["estimate"], 2, "MODEL"),
        ([*ESTIMATE, "--draws", "0"], 2, "1 or more"),
        ([*ESTIMATE, "--sampler", "gibbs"], 2, "nuts"),
        ([], 2, "--help"),
    ],
)
def test_a_mistake_in_the_options(arguments, status, message, capsys):
    assert main(arguments) == status
    assert_one_paragraph(capsys, message)


def test_help_and_mistakes_do_not_wait_for_heavy_imports():
    script = """if True:
        import sys
        from pymc_dsge.cli import main
        assert main(["estimate", "--help"]) == main(["--version"]) == 0
        assert not {"numpy", "pandas"} & set(sys.modules)
        assert main(["estimate", "dai_nk", "--data", "us", "--out", "data.csv"]) == 1
        assert not {"pymc", "pytensor", "arviz", "matplotlib"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, check=True)


def test_help_gives_the_defaults_that_the_samplers_have(capsys):
    assert main(["estimate", "--help"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert f"each chain (default: {DRAWS})" in text
    assert f"(default: {TUNE['nuts']} for nuts and {TUNE['metropolis']} for metropolis)" in text
    assert f"chains (default: {CHAINS})" in text
    assert f"(default: {MAX_TIME / 60:g}m)" in text


def test_a_parameter_is_fixed(capsys):
    assert main([*QUICK, "--set", "stderr_e=0.25"]) == 0
    assert "Fixed:   stderr_e = 0.25" in capsys.readouterr().out
    assert list(pd.read_csv("results/ar/summary.csv")["parameter"]) == ["rho"]
    assert main(["check", "ar.mod", "--set", "rho=1.5"]) == 1
    assert "no stable solution" in capsys.readouterr().out
    assert main(["report", "results/ar"]) == 0
    assert "stderr_e = 0.25" in capsys.readouterr().out
