"""Check the names and the draws that a plot is asked for."""

from collections.abc import Iterable, Sequence
from typing import Any

import xarray as xr

from pymc_dsge.compat import groups
from pymc_dsge.errors import ArgumentError, did_you_mean

Names = str | Iterable[str] | None

_MOST_NAMES_SHOWN = 40


def choose(wanted: str | Iterable[str], known: Sequence[str], kind: str) -> list[str]:
    """`wanted` as a list without repeats, each name being one of `known`."""
    names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    listing = ", ".join(known[:_MOST_NAMES_SHOWN]) + ", ..." * (len(known) > _MOST_NAMES_SHOWN)
    if not names:
        raise ArgumentError(f"There is no {kind} to plot. Name one or more of: {listing}.")
    for name in names:
        if name not in known:
            raise ArgumentError(
                f"There is no {kind} '{name}' to plot.{did_you_mean(name, known)} "
                f"Choose from: {listing}."
            )
    return names


def scalar_posterior(idata: Any) -> xr.Dataset:
    """The posterior's variables that have one number a draw."""
    posterior = groups(idata).get("posterior")
    if posterior is None:
        raise ArgumentError(
            f"This {type(idata).__name__} has no posterior group. "
            "Pass what pm.sample or estimate returns."
        )
    posterior = posterior.expand_dims([d for d in ("chain", "draw") if d not in posterior.dims])
    scalars = [name for name, values in posterior.items() if values.ndim == 2]
    return posterior[scalars].transpose("chain", "draw")
