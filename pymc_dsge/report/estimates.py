"""The table of priors and posteriors that a paper prints."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from pymc_dsge.analysis.marginals import Marginals, chosen_labels
from pymc_dsge.analysis.posterior_draws import mode_of
from pymc_dsge.analysis.used_priors import UsedPrior
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.arguments import Names
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.errors import ArgumentError, warn
from pymc_dsge.model import DSGEModel, compiled_of
from pymc_dsge.report.summary import HDI_PROBABILITY, long_name

if TYPE_CHECKING:  # it would import PyMC
    from pymc_dsge.bayes.mode.find import Mode


def posterior_table(
    model: DSGEModel | dict[str, DSGEModel],
    idata: InferenceData | dict[str, InferenceData],
    *,
    mode: Mode | Mapping[str, ArrayLike] | dict[str, Mode] | None = None,
    var_names: Names = None,
) -> pd.DataFrame:
    """Tabulate each parameter's prior and posterior, for one result or several side by side.

    Parameters
    ----------
    model : DSGEModel or dict of str to DSGEModel
        The model that was estimated, or one for each result under the same names.
    idata : xarray.DataTree, arviz.InferenceData, or a dict of them by name
        What `estimate`, `sample` or ``pm.sample`` returns. The names of a dict head the columns.
    mode : Mode, mapping or dict of str to Mode, optional
        What `find_mode` returns, or values by name. With several results, a dict of these by the
        results' names. By default the mode that results of `estimate` and `sample` hold.
    var_names : str or iterable of str, optional
        Variables of the posterior. By default, the parameters that were drawn in any of the
        results. A vector has a row for each element, such as ``phi[US]``.

    Returns
    -------
    pandas.DataFrame
        One row for each ``parameter``. The columns have two levels:

        - ``("", "long_name")``: the parameter's long name in the model file.
        - ``"prior"``: its ``shape``, ``mean`` and ``sd``. If the results have different priors,
          each has its own, under ``"<name>: prior"``.
        - ``"posterior"``, or each result's name: ``mode``, ``mean``, ``sd``, and the 90%
          highest-density interval, ``hdi_90_lower`` and ``hdi_90_upper``.

    Warns
    -----
    DSGEWarning
        If a result holds no mode and none is given. Its ``mode`` column is then NaN.

    See Also
    --------
    write_table : Save the table as CSV or LaTeX.
    plot_prior_posterior : The same as a figure.

    Notes
    -----
    The priors are those that were used in sampling, which need not be the file's. One that the
    result does not describe, such as a hierarchical one, is summarised from its ``prior`` group, or
    else left blank.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> table = dsge.posterior_table(model, idata, var_names=["rho_d", "rho_u"])
    >>> table["prior"]
              shape  mean   sd
    parameter
    rho_d      beta   0.5  0.2
    rho_u      beta   0.5  0.2
    >>> table["posterior"][["mode", "mean"]].round(1)
               mode  mean
    parameter
    rho_d       0.9   0.9
    rho_u       0.8   0.8
    """
    if isinstance(idata, dict):
        if not idata or "prior" in idata:
            raise ArgumentError("Give one or more results, and do not name any of them 'prior'.")
        results, models = idata, _model_of_each(model, idata)
        modes = _mode_of_each(mode, idata)
    else:
        results, modes = {"posterior": idata}, {"posterior": mode}
        models = _model_of_each(model, results)
    marginals = {title: Marginals(models[title], result) for title, result in results.items()}
    names = chosen_labels(list(marginals.values()), var_names)
    priors, posteriors = {}, {}
    long_names = dict.fromkeys(names, "")
    for title, result in marginals.items():
        own = [name for name in names if result.labels(name) == [name]]
        if not mode_of(results[title], modes[title]):
            warn(
                f"The result '{title}' holds no mode. "
                "Pass mode=find_mode(), called in its pm.Model."
            )
        priors[title] = _priors(result.priors(own))
        posteriors[title] = _posteriors(result.draws(own), result.modes(own, modes[title]))
        for name in own:
            parameter = result.parameters.get(name, name)
            long_names[name] = long_names[name] or long_name(models[title], parameter)
    labels = pd.DataFrame({"long_name": list(long_names.values())}, names)
    blocks = {"": labels} | _arrange(priors, posteriors)
    return pd.concat(blocks, axis=1).reindex(names).rename_axis("parameter")


def _model_of_each(
    model: DSGEModel | dict[str, DSGEModel], titles: Collection[str]
) -> dict[str, CompiledModel]:
    if not isinstance(model, dict):
        return dict.fromkeys(titles, compiled_of(model))
    if set(model) != set(titles):
        raise ArgumentError("The models must have the same names as the results.")
    return {title: compiled_of(model[title]) for title in titles}


def _mode_of_each(mode: object, titles: Collection[str]) -> dict[str, Any]:
    if mode is None:
        return dict.fromkeys(titles)
    if not isinstance(mode, dict) or not set(mode) <= set(titles):
        raise ArgumentError("With several results, mode must be a dict by their names.")
    return {title: mode.get(title) for title in titles}


def _priors(priors: Mapping[str, UsedPrior | None]) -> pd.DataFrame:
    rows = [(p.shape, p.mean, p.sd) if p else (None, np.nan, np.nan) for p in priors.values()]
    return pd.DataFrame(rows, list(priors), ["shape", "mean", "sd"])


def _posteriors(draws: xr.Dataset, mode: Mapping[str, float]) -> pd.DataFrame:
    intervals = chain_statistics.hdi(draws, HDI_PROBABILITY)
    rows = [
        (float(mode.get(str(name), np.nan)), float(x.mean()), float(x.std(ddof=1)), *interval)
        for (name, x), interval in zip(draws.items(), intervals, strict=True)
    ]
    return pd.DataFrame(rows, list(draws), ["mode", "mean", "sd", "hdi_90_lower", "hdi_90_upper"])


def _arrange(
    priors: Mapping[str, pd.DataFrame], posteriors: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """The blocks of columns by their headings, with one of priors if the results agree on them."""
    shared = (
        pd.concat(priors.values())
        .reset_index(names="parameter")
        .drop_duplicates()
        .set_index("parameter")
    )
    if shared.index.is_unique:
        return {"prior": shared, **posteriors}
    blocks = {}
    for title, posterior in posteriors.items():
        blocks[f"{title}: prior"], blocks[title] = priors[title], posterior
    return blocks
