"""What every result of this package's samplers carries."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr
from pymc.backends.arviz import coords_and_dims_for_inferencedata, find_constants, find_observations

from pymc_dsge.bayes.density.base import dsge_variables
from pymc_dsge.bayes.ops.recording import final_records
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.compat import from_groups, groups
from pymc_dsge.common.version import __version__
from pymc_dsge.errors import ArgumentError, warn
from pymc_dsge.fitted.record import ATTRIBUTE, write_records
from pymc_dsge.solvers.failures.outcomes import SEARCHED

# The layout of a result, and so of a saved posterior. See docs/reference/stored-formats.md.
FORMAT_VERSION = 4
_DRAW_DIMS = ("chain", "draw")


def new_result(
    context: pm.Model, draws: Mapping[str, Any], sample_stats: xr.Dataset
) -> InferenceData:
    """What `pm.sample` would return for these draws of the free variables, by (chain, draw)."""
    posterior = _group(context, {rv.name: draws[rv.name] for rv in context.free_RVs}, _DRAW_DIMS)
    if context.deterministics:
        with sparing_the_draws("the deterministic variables"):
            more = pm.compute_deterministics(posterior, model=context, progressbar=False)
            posterior = posterior.assign(more.data_vars)
    values = {"observed_data": find_observations(context), "constant_data": find_constants(context)}
    data = {name: _group(context, arrays) for name, arrays in values.items() if arrays}
    stats = sample_stats.assign_coords({dim: posterior[dim] for dim in _DRAW_DIMS})
    if any(rv.owner.op.likelihood.model.searches_steady_state for rv in dsge_variables(context)):
        stats.attrs[SEARCHED] = 1
    with sparing_the_draws("the final record of their priors"):
        if records := final_records(context, data):
            posterior.attrs[ATTRIBUTE] = write_records(records)
    return from_groups({"posterior": posterior, "sample_stats": stats, **data})


def _group(
    context: pm.Model, arrays: Mapping[str, Any], sample_dims: tuple[str, ...] = ()
) -> xr.Dataset:
    """Label the values of a model's variables as `pm.to_inference_data` does, without ArviZ."""
    labels, named_dims = coords_and_dims_for_inferencedata(context)
    variables = {}
    for name, values in arrays.items():
        given = named_dims.get(name) or [None] * (np.ndim(values) - len(sample_dims))
        unnamed = (f"{name}_dim_{number}" for number in itertools.count())
        dims = [*sample_dims, *(dim or next(unnamed) for dim in given)]
        coords = {
            dim: labels[dim] if len(labels.get(dim, ())) == size else np.arange(size)
            for dim, size in zip(dims, np.shape(values), strict=True)
        }
        variables[name] = xr.DataArray(values, coords, dims)
    attrs = {
        "created_at": datetime.now(UTC).isoformat(),
        "inference_library": "pymc",
        "inference_library_version": pm.__version__,
        "sample_dims": list(sample_dims),
    }
    return xr.Dataset(variables, attrs=attrs)


@contextmanager
def sparing_the_draws(part: str) -> Iterator[None]:
    """Turn any error into a warning, while `part` is added to finished draws.

    A user's model can fail there in any way, and hours of sampling must not be thrown away.
    """
    try:
        yield
    except Exception as error:
        warn(f"The draws are kept, but without {part}. {type(error).__name__}: {error}")


def mark_format(idata: InferenceData) -> InferenceData:
    idata.posterior.attrs.update(pymc_dsge_format=FORMAT_VERSION, pymc_dsge_version=__version__)
    return idata


def read_groups(idata: InferenceData) -> dict[str, xr.Dataset]:
    """The groups of a sampler's result, ours or PyMC's own."""
    found = groups(idata)
    if "posterior" not in found:
        raise ArgumentError(
            f"Expected a sampler's result, not a {type(idata).__name__} without draws."
        )
    version = found["posterior"].attrs.get("pymc_dsge_format", 0)
    if version > FORMAT_VERSION:
        raise ArgumentError(f"This result has format {version}, from a newer pymc_dsge. Upgrade.")
    return found
