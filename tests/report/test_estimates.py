import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import pymc_dsge as dsge
from tests.support import load

MODE = {"rho": 0.5, "stderr_e": 0.8}


def test_one_result(model, make_run):
    row = dsge.posterior_table(model, make_run(draws=20_000), mode=MODE).loc["rho"]
    assert row["prior"].tolist() == ["beta", 0.5, 0.2]
    law = stats.beta(30, 30)
    expected = [0.5, 0.5, law.std(), *law.interval(0.9)]
    np.testing.assert_allclose(row["posterior"].astype(float), expected, atol=0.004)


def test_a_missing_mode_is_not_made_up(model, make_run):
    with pytest.warns(dsge.DSGEWarning, match="mode=find_mode"):
        assert dsge.posterior_table(model, make_run())["posterior", "mode"].isna().all()


def test_samples_share_a_prior_and_models_with_other_priors_do_not(model, make_run):
    runs, modes = (
        {"early": make_run(), "late": make_run(apart=0.2)},
        dict.fromkeys(["early", "late"], MODE),
    )
    table = dsge.posterior_table(model, runs, mode=modes)
    assert list(table.columns.unique(0)) == ["", "prior", "early", "late"]
    assert (table["late"] - table["early"]).loc["rho", "mean"] == pytest.approx(0.1)
    runs["late"]["posterior"] = runs["late"]["posterior"].to_dataset().rename(stderr_e="phi")
    table = dsge.posterior_table({"early": model, "late": load("small_nk")}, runs, mode=modes)
    assert list(table.columns.unique(0)) == ["", "early: prior", "early", "late: prior", "late"]
    assert table["late", "mean"].isna().to_dict() == {"rho": False, "stderr_e": True, "phi": False}


def test_ones_own_priors_are_described_by_their_draws(model, make_run):
    run = make_run()
    run["posterior"].attrs = {}
    run["prior"] = xr.Dataset({"rho": (("chain", "draw"), [[0.0, 0.2]])})
    assert dsge.posterior_table(model, run, mode=MODE).loc["rho", "prior"].tolist() == [
        "drawn",
        0.1,
        0.1,
    ]


def test_names_stay_text_in_csv(model, make_run, tmp_path):
    table = dsge.posterior_table(model, {"=cmd": make_run()}, mode={"=cmd": MODE})
    dsge.write_table(table, tmp_path / "table.csv")
    back = pd.read_csv(tmp_path / "table.csv", index_col="parameter", float_precision="round_trip")
    assert back.loc["rho", "long_name"] == "'=1+1 <b>[red]persistence"
    assert back["'=cmd mean"].tolist() == table["=cmd", "mean"].tolist()
    with pytest.raises(dsge.DSGEError, match=r"\.csv or \.tex"):
        dsge.write_table(table, tmp_path / "table.xlsx")


def test_names_stay_text_in_latex(tmp_path):
    columns = pd.MultiIndex.from_tuples(
        [("", "long_name"), ("50% & up", "mean"), ("50% & up", "sd")]
    )
    table = pd.DataFrame(
        [[r"<script> $x^2$ \input{a}", -0.00123, np.inf], ["", 1.0, np.nan]],
        ["a_b", "[c]"],
        columns,
    )
    dsge.write_table(table, tmp_path / "table.tex")
    assert (tmp_path / "table.tex").read_text().splitlines() == [
        r"\begin{tabular}{llrr}",
        r"\toprule",
        r" & \multicolumn{1}{c}{} & \multicolumn{2}{c}{50\% \& up} \\",
        r"\cmidrule(lr){3-4}",
        r" &  & mean & sd \\",
        r"\midrule",
        r"a\_b & \textless{}script\textgreater{} \$x\textasciicircum{}2\$ "
        r"\textbackslash{}input\{a\} & $-0.0012$ & $\infty$ \\",
        r"{[}c{]} &  & $1.000$ &  \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
