"""Find a model's parameters in what a sampler returned."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymc_dsge.errors import ArgumentError, DSGEWarning
from pymc_dsge.model.fit import whole_result

# `dsge_likelihood` stores, in `constant_data` under its own name and this suffix, the parameters
# that are not simply the PyMC variable of the same name: a number as it is, or one of two marks.
SETTINGS_SUFFIX = "_settings"
EXPRESSION, NOT_ITS_NAMESAKE = np.nan, np.inf


def parameters_in(
    result: Any, known: Collection[str], estimated: Collection[str]
) -> Mapping[str, Any]:
    """The posterior draws, or else the prior draws, of the `known` parameters."""
    groups = {name: result[name] for name in ("posterior", "prior") if name in result}
    draws = next(iter(groups.values()), result)
    if not hasattr(draws, "data_vars"):
        raise ArgumentError("The result has neither posterior nor prior draws.")
    found: dict[Any, Any] = {
        name: _as_draws(draws[name]) for name in draws.data_vars if name in known
    }
    whole = whole_result(result)
    has_constants = whole is not None and "constant_data" in whole
    settings = _settings(whole["constant_data"]) if has_constants else {}
    for name, values in settings.items():
        if name not in known or (name in found and np.isnan(values).all()):
            continue  # an expression that was recorded after the likelihood was made
        if name in found or not np.isfinite(values).all() or len(set(values)) > 1:
            raise ArgumentError(
                f"The draws do not hold the one value that the likelihood used for {name}. Record "
                f"it with pm.Deterministic('{name}', ...) and give nothing else that name, or pass "
                "solve() a mapping from parameter names to draws."
            )
        found[name] = values[0]
    if not found:
        raise ArgumentError(
            f"None of the draws ({', '.join(map(str, draws.data_vars))}) is a parameter of this "
            "model. Pass solve() a mapping from parameter names to draws."
        )
    if "model_text" in draws.attrs and (unused := [k for k in draws.data_vars if k not in known]):
        _warn(f"The model has no {', '.join(map(str, unused))}: the draws are of another model.")
    if whole is None and (absent := [name for name in estimated if name not in found]):
        shown = ", ".join(absent[:5]) + ", ..." * (len(absent) > 5)
        _warn(
            f"The draws lack {shown}, so the file's values are used. If the likelihood "
            "had others, pass the sampler's whole result, which remembers them."
        )
    return found


def _as_draws(values: xr.DataArray) -> xr.DataArray:
    """ArviZ's `extract` stacks the draws into `sample`, a name that results have a use for."""
    if values.dims != ("sample",):
        return values
    return xr.DataArray(values.to_numpy(), {"draw": np.arange(values.size)})


def _warn(message: str) -> None:
    warnings.warn(message, DSGEWarning, stacklevel=6)


def _settings(constants: xr.Dataset) -> dict[str, list[float]]:
    settings: dict[str, list[float]] = {}
    for key, array in constants.data_vars.items():
        if str(key).endswith(SETTINGS_SUFFIX) and array.dims == (f"{key}_parameter",):
            for name, value in array.to_series().items():
                settings.setdefault(str(name), []).append(value)
    return settings
