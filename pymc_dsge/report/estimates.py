"""The table of priors and posteriors that a paper prints."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pymc_dsge import compat
from pymc_dsge.analysis.posterior_draws import (
    drawn_names,
    mode_of,
    own_prior_draws,
    scalar_posterior,
)
from pymc_dsge.errors import ArgumentError, DSGEWarning
from pymc_dsge.report.summary import HDI_PROBABILITY, long_name

if TYPE_CHECKING:
    from pymc_dsge.model import DSGEModel
    from pymc_dsge.model.arguments import Names


def posterior_table(
    model: "DSGEModel | Mapping[str, DSGEModel]",
    idata: Any,
    *,
    mode: Any = None,
    var_names: "Names" = None,
) -> pd.DataFrame:
    """Each parameter's prior, and its posterior mode, mean, sd and 90% highest-density interval.

    idata : a sampler's result, or a dict of them by name, to set side by side. `model` and `mode`
        may then be dicts with the same names.
    mode : what `find_mode` returns. Results of `estimate` hold their own.
    var_names : by default the estimated parameters that any of the results has.

    The columns have two levels. Priors are the file's, unless a result of PyMC's own has a `prior`
    group, and are shown once if the results agree on them.
    """
    several = isinstance(idata, dict)
    results = idata if several else {"posterior": idata}
    if not results or (several and "prior" in results):
        raise ArgumentError("Give one or more results, and none the name 'prior'.")
    models, modes = (
        _for_each(x, results, several, what) for x, what in ((model, "model"), (mode, "mode"))
    )
    drawn = {name: scalar_posterior(result) for name, result in results.items()}
    known = {k: None for draws in drawn.values() for k in draws}
    names = drawn_names(
        known, var_names, [*dict.fromkeys(k for m in models.values() for k in m.estimated)]
    )
    priors, posteriors = {}, {}
    for title, result in results.items():
        draws = drawn[title][[name for name in names if name in drawn[title]]]
        priors[title] = _priors(models[title], own_prior_draws(result), list(map(str, draws)))
        posteriors[title] = _posteriors(draws, mode_of(result, modes[title]), title)
    labels = [next(filter(None, (long_name(m, k) for m in models.values())), "") for k in names]
    blocks = {"": pd.DataFrame({"long_name": labels}, names)} | _arrange(priors, posteriors)
    return pd.concat(blocks, axis=1).reindex(names).rename_axis("parameter")


def _for_each(value: Any, results: Mapping[str, Any], several: bool, what: str) -> dict[str, Any]:
    if (
        several
        and what == "mode"
        and value is not None
        and not (isinstance(value, dict) and value.keys() <= results.keys())
    ):
        raise ArgumentError("With several results, mode must be a dict by their names.")
    if not isinstance(value, dict) or (what == "mode" and not several):
        return dict.fromkeys(results, value)
    if what == "model" and value.keys() != results.keys():
        raise ArgumentError("The models must have the same names as the results.")
    return {name: value.get(name) for name in results}


def _priors(model: "DSGEModel", draws: Any, names: list[str]) -> pd.DataFrame:
    def row(name: str) -> tuple[Any, float, float]:
        if name in draws:
            return "drawn", float(draws[name].mean()), float(draws[name].std())
        prior = model.priors.get(name)
        return (prior.shape, prior.mean, prior.sd) if prior else (None, np.nan, np.nan)

    return pd.DataFrame(list(map(row, names)), names, ["shape", "mean", "sd"])


def _posteriors(draws: Any, mode: Mapping[str, Any], title: str) -> pd.DataFrame:
    if not mode:
        message = (
            f"The result '{title}' holds no mode. Pass mode=find_mode(), called in its pm.Model."
        )
        warnings.warn(message, DSGEWarning, stacklevel=3)
    intervals = compat.hdi(draws, HDI_PROBABILITY) if draws else np.empty((0, 2))
    rows = [
        (float(mode.get(name, np.nan)), float(x.mean()), float(x.std(ddof=1)), *interval)
        for (name, x), interval in zip(draws.items(), intervals, strict=True)
    ]
    return pd.DataFrame(rows, list(draws), ["mode", "mean", "sd", "hdi_90_lower", "hdi_90_upper"])


def _arrange(
    priors: Mapping[str, pd.DataFrame], posteriors: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    shared = (
        pd.concat(priors.values())
        .reset_index(names="parameter")
        .drop_duplicates()
        .set_index("parameter")
    )
    if shared.index.is_unique:
        return {"prior": shared, **posteriors}
    return {
        heading: block
        for title in posteriors
        for heading, block in ((f"{title}: prior", priors[title]), (title, posteriors[title]))
    }
