"""Read the papers' reference values. tests/reference/README.md says how they were made."""

import numpy as np
import pandas as pd

from tests.support import TESTS, load

REFERENCE = TESTS / "reference"
DAI = ["dai_nk", "dai_nk_tablefit", "dai_hybrid", "dai_nc"]


def reference(name, quantity):
    """One model's rows for one quantity, in the same columns for every paper."""
    table = pd.read_csv(REFERENCE / ("dai_2012" if name in DAI else name) / "reference_dynare.csv")
    table = table.rename(
        columns={"kind": "quantity", "name": "variable", "other": "shock", "period": "horizon"}
    )
    if name in DAI:
        table = table[table.model == name]
    if name == "two_pillar_china":
        table["shock"] = table.quantity.str.removeprefix("irf_")
        table["quantity"] = table.quantity.str.replace("irf_.*", "irf", regex=True)
    else:
        table["case"] = table.variable.fillna("") if quantity.startswith("log_") else ""
    rows = table[table.quantity == quantity]
    assert len(rows)
    return rows


def point(name, case):
    model = load(name)
    if "=" in case:
        return {k: float(v) for k, v in (setting.split("=") for setting in case.split(";"))}
    if case == "posterior_mode":
        table = pd.read_csv(REFERENCE / name / "published_estimates.csv", index_col=0)
        return {k.replace(" ", "_"): v for k, v in table.posterior_mode.items()}
    if case == "shifted":
        scaled = {k: 0.9 * prior.mean for k, prior in model.priors.items()}
        sizes = {f"stderr_{e}": 0.25 * n for n, e in enumerate(model.shocks, 1)}
        return scaled | sizes | {"r_growth": 0.2, "xi_i": 1.2}
    if (name, case) == ("czech_housing", "prior_mean"):
        return {k: p.mean for k, p in model.priors.items() if not k.startswith("stderr_")}
    return {}


def synthetic_data(name):
    """The deterministic series on which Dynare's likelihood was computed."""
    if name == "li_wang_2015":
        return pd.read_csv(REFERENCE / name / "synthetic_data.csv")
    if name == "two_pillar_china":
        t = np.arange(1, 69)
        return pd.DataFrame({
            "c_obs": 0.1 * np.sin(0.3 * t),
            "qh_obs": 0.3 * np.cos(0.2 * t),
            "infl_obs": 0.1 * np.sin(0.7 * t),
            "r_obs": 0.12 * np.sin(0.7 * t) + 0.03 * np.cos(0.4 * t),
        })  # fmt: skip
    i = np.arange(1, 11)
    if name == "china_housing":
        t = np.arange(1, 53)[:, None]
        y = np.array([2, 5, 5, 2, 5, 3, 0.3, 0.8, 1, 1.5]) * np.sin((0.2 + 0.07 * i) * t + i)
    else:
        t = np.arange(1, 63)[:, None]
        sizes = np.array([0.03, 0.1, 0.06, 0.1, 0.01, 0.003, 0.02, 0.1, 0.01, 0.02])
        y = np.array([0.005, -0.003, 0.006, 0.007] + [0] * 6) * t + sizes * np.sin(0.1 * i * t + i)
    return pd.DataFrame(y, columns=load(name).observables)
