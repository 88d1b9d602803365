"""Check the results and the names that a plot is asked for."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from pymc_dsge.common.arguments import Names
from pymc_dsge.errors import ArgumentError, did_you_mean, warn

DRAW_DIMS = ("chain", "draw", "sample")

_MOST_NAMES_SHOWN = 40
_MOST_VARIABLES = 12
# These results have the same dimensions, so only their names tell them apart.
_LOOK_ALIKE = ("irf", "fevd")


def choose(wanted: str | Iterable[str], known: Sequence[str], kind: str) -> list[str]:
    """`wanted` as a list without repeats, each name being one of `known`."""
    names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    listing = ", ".join(known[:_MOST_NAMES_SHOWN])
    if len(known) > _MOST_NAMES_SHOWN:
        listing += ", ..."
    if not names:
        raise ArgumentError(f"There is no {kind} to plot. Name one or more of: {listing}.")
    for name in names:
        if name not in known:
            raise ArgumentError(
                f"There is no {kind} '{name}' to plot.{did_you_mean(name, known)} "
                f"Choose from: {listing}."
            )
    return names


def with_dims(
    result: object, dims: Sequence[str], source: str, *, others: bool = False
) -> xr.DataArray:
    """Check that `result` is an array from the function `source`, and put `dims` last.

    A dimension that a selection has dropped is restored. Any further dimension must be one of
    draws, unless `others` are allowed.
    """
    if not isinstance(result, xr.DataArray) or not set(dims) <= set(result.coords):
        given = "one without" if isinstance(result, xr.DataArray) else f"a {type(result).__name__}"
        raise ArgumentError(
            f"This plot needs one array with the coordinates {', '.join(dims)}, and got {given}. "
            f"Pass what {source} returns."
        )
    if result.name in _LOOK_ALIKE and str(result.name) not in source and "horizon" in dims:
        raise ArgumentError(f"This is a result of {result.name}. Pass what {source} returns.")
    extra = [dim for dim in result.dims if dim not in (*dims, *DRAW_DIMS)]
    if extra and not others:
        raise ArgumentError(
            f"This plot cannot show the dimension '{extra[0]}'. Select one of its entries first."
        )
    if result.size == 0:
        raise ArgumentError("This result is empty. Check what was selected.")
    return result.expand_dims([dim for dim in dims if dim not in result.dims]).transpose(..., *dims)


def field(result: object, name: str, source: str) -> xr.DataArray:
    """One array of a Dataset, with the Dataset's attributes."""
    if not isinstance(result, xr.Dataset) or name not in result:
        raise ArgumentError(
            f"Pass what {source} returns. This plot needs a Dataset with '{name}', and was given a "
            f"{type(result).__name__} without it."
        )
    return result[name].assign_attrs(result.attrs)


def names_along(result: xr.DataArray, dim: str) -> list[str]:
    return [str(name) for name in result[dim].to_numpy()]


def labels_along(result: xr.DataArray, dim: str) -> list[str]:
    """The long names from the model file, or else the names."""
    labels = result.coords.get(f"{dim}_label", result[dim])
    return [str(label) for label in np.atleast_1d(labels.to_numpy())]


def choose_variables(result: xr.DataArray, wanted: Names) -> list[str]:
    """The `wanted` variables. By default all if there are at most 12, or else the observables."""
    names = names_along(result, "variable")
    if wanted is not None or len(names) <= _MOST_VARIABLES:
        return choose(names if wanted is None else wanted, names, "variable")
    observables = np.atleast_1d(result.attrs.get("observables", [])).tolist()
    if observed := [name for name in observables if name in names]:
        return observed
    warn(
        f"Only the first {_MOST_VARIABLES} of {len(names)} variables are plotted. "
        "Choose others with variables=."
    )
    return names[:_MOST_VARIABLES]


def stack_draws(result: xr.DataArray, own_dims: int) -> np.ndarray:
    """The values with all draws along one axis, before the last `own_dims`.

    A draw without any finite value is left out, with a warning.
    """
    values = result.to_numpy().reshape(-1, *result.shape[-own_dims:])
    solved = np.isfinite(values).reshape(len(values), -1).any(axis=1)
    if solved.all():
        return values
    if not solved.any():
        raise ArgumentError(
            "No draw has finite values to plot. Compute the result at one point to see why."
        )
    samples = result.sizes.get("sample", 1)  # for each draw of the parameters
    failed, total = np.sum(~solved) // samples, len(solved) // samples
    warn(f"{failed} of {total} draws have no result and are not in the plot.")
    return values[solved]
