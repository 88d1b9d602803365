"""Each case is a model here with an `estimation` command, on data that are formulas."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).resolve().parent
CASES = {
    "plain": ("levels", "datafile=full"),
    "window": ("levels", "datafile='full.csv', first_obs=4, nobs=15, presample=3"),
    "workbook": ("levels", "datafile=book, xls_sheet=second, xls_range=B3:G20, first_obs=2"),
    "loglinear": ("levels", "datafile=gaps, loglinear, first_obs=3"),
    "logdata": ("levels", "datafile=full, loglinear, logdata"),
    "loglinear_wide": ("levels", "datafile=full, loglinear, lik_init=2"),
    "wide": ("levels", "datafile=full, lik_init=2"),
    "wide_gaps": ("levels", "datafile=gaps, lik_init=2, presample=2"),
    "no_unit_root": ("levels", "datafile=full, lik_init=3"),
    "prefilter": ("centred", "datafile=full, prefilter=1, first_obs=5, nobs=14, presample=2"),
    "prefilter_gaps": ("centred", "datafile=gaps, prefilter=1"),
    "wide_unit_roots": ("cointegrated", "datafile=full, lik_init=2"),
    "diffuse": ("cointegrated", "datafile=full, diffuse_filter"),
    "diffuse_gaps": ("cointegrated", "datafile=gaps, diffuse_filter"),
    "diffuse_window": ("cointegrated", "datafile=full, lik_init=3, first_obs=3, presample=2"),
    "diffuse_prefilter": ("cointegrated", "datafile=full, diffuse_filter, prefilter=1"),
    "seasonal": ("seasonal", "datafile=full, diffuse_filter"),
    "seasonal_gaps": ("seasonal", "datafile=gaps, diffuse_filter"),
    "seasonal_presample": ("seasonal", "datafile=full, diffuse_filter, presample=2"),
    "unseen": ("unseen", "datafile=full, diffuse_filter"),
}


def series(gaps=False):
    t, j = np.arange(1.0, 25)[:, None], np.arange(1, 7)
    values = 0.8 + 0.3 * np.sin(t * j + j) + 0.2 * np.cos(t * t / j) + 0.01 * t * (j % 3)
    if gaps:
        values[[0, 1, 1, 4, 7, 23], [0, 2, 3, 1, 5, 0]] = values[10] = values[0, 3] = np.nan
    return pd.DataFrame(values.round(6), columns=["out", "k", "c", "price", "gap", "infl"])


def write_data(folder):
    series().to_csv(folder / "full.csv", index=False)
    series(gaps=True).to_csv(folder / "gaps.csv", index=False, na_rep="NaN")
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        series()[:2].to_excel(book, sheet_name="first", index=False)
        series().to_excel(book, sheet_name="second", index=False, startrow=2, startcol=1)


def write_model(folder, case, more=""):
    model, options = CASES[case]
    text = (HERE / f"{model}.mod").read_text()
    (path := folder / f"case_{case}.mod").write_text(f"{text}estimation({options}{more});\n")
    return path
