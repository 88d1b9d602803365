"""Read the parameters' draws from a sampler's result."""

from collections.abc import Iterable, Mapping, Sequence
from operator import getitem
from typing import Any

import numpy as np
import xarray as xr

from pymc_dsge.compat import groups
from pymc_dsge.errors import ArgumentError, did_you_mean
from pymc_dsge.model.arguments import Names


def scalar_posterior(idata: Any) -> xr.Dataset:
    """The posterior's variables that have one number a draw."""
    posterior = posterior_of(idata)
    scalars = [name for name, values in posterior.items() if values.ndim == 2]
    return posterior[scalars].transpose("chain", "draw")


def elementwise_posterior(idata: Any, names: Sequence[str] | None) -> xr.Dataset:
    """Each element of these variables as a scalar; by default, every element that varies."""
    posterior, dims, elements = posterior_of(idata), ("chain", "draw"), {}
    for name in posterior if names is None else names:
        values = posterior[name].transpose(..., *dims).to_numpy()
        for index, label in element_labels(posterior[name]).items():
            x = values[index]
            if names is not None or (np.isfinite(x).all() and (x != x.flat[0]).any()):
                elements[label] = dims, x
    return xr.Dataset(elements)


def element_labels(values: xr.DataArray) -> dict[tuple[int, ...], str]:
    """Such as "phi" or "phi[US]", by position. Coordinates that repeat are numbered instead."""
    axes = []
    for dim in (dim for dim in values.dims if dim not in ("chain", "draw")):
        labels = values.get_index(dim).to_flat_index().astype(str)
        axes.append(list(labels) if labels.is_unique else list(map(str, range(len(labels)))))
    return {
        index: f"{values.name}[{', '.join(map(getitem, axes, index))}]"
        if index
        else str(values.name)
        for index in np.ndindex(*map(len, axes))
    }


def posterior_of(idata: Any) -> xr.Dataset:
    posterior = groups(idata).get("posterior")
    if posterior is None:
        raise ArgumentError(
            f"This {type(idata).__name__} has no posterior group. "
            "Pass what pm.sample or estimate returns."
        )
    return posterior.expand_dims([d for d in ("chain", "draw") if d not in posterior.dims])


def drawn_names(posterior: Iterable[Any], chosen: Names, default: Sequence[str]) -> list[str]:
    """The chosen variables, or else those of `default` that were drawn."""
    known = [str(name) for name in posterior]
    if chosen is None:
        chosen = [name for name in default if name in known]
    names = [chosen] if isinstance(chosen, str) else list(dict.fromkeys(chosen))
    for name in names:
        if name not in known:
            raise ArgumentError(f"The posterior has no scalar '{name}'.{did_you_mean(name, known)}")
    if not names:
        raise ArgumentError(
            f"None of these draws ({', '.join(known)}) is a parameter of the model."
        )
    return names


def mode_of(idata: Any, given: Any) -> Mapping[Any, Any]:
    """The mode that was given, from `find_mode` or as a mapping; or else that in the result."""
    if given is None:
        stored = groups(idata).get("mode")
        return {} if stored is None else stored["mode"].to_series().to_dict()
    if not hasattr(params := getattr(given, "params", given), "keys"):
        raise ArgumentError(f"mode must be what find_mode returns, not a {type(given).__name__}.")
    return dict(params)
