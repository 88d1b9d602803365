"""A result as the bytes of a NetCDF file, the same that `to_netcdf` would write."""

from __future__ import annotations

import io
from typing import Any

import xarray as xr

from pymc_dsge.common import compat
from pymc_dsge.common.aliases import InferenceData


def as_netcdf(idata: InferenceData) -> bytes:
    """In memory, since HDF5 crashes the process when a write to a file fails.

    h5netcdf takes ten times as long over a variable as HDF5 does. So it writes one variable of each
    kind, and the others are made after that pattern.
    """
    import h5netcdf
    import h5py

    content, groups = io.BytesIO(), compat.groups(idata)
    patterns = {name: _patterns(group) for name, group in groups.items()}
    # Group by group, since `to_netcdf` would import Dask wherever that is installed.
    with h5netcdf.File(content, "w") as file:
        for name, group in groups.items():
            store = xr.backends.H5NetCDFStore(file.create_group(name), mode="w")
            group.drop_vars(patterns[name]).dump_to_store(store)
    with h5py.File(content, "r+") as file:
        for name, group in groups.items():
            for key, pattern in patterns[name].items():
                _add_like(file[name], key, pattern, group.variables[key])
    return content.getvalue()


def _patterns(group: xr.Dataset) -> dict[str, str]:
    """For each array of plain numbers, the first of its type and dimensions, if that is another."""
    first: dict[object, str] = {}
    patterns = {}
    for name in map(str, group.data_vars):
        x = group.variables[name]
        if x.dtype.kind in "fiub" and not (x.attrs or x.encoding or "/" in name):
            patterns[name] = first.setdefault((x.dtype, x.dims), name)
    return {name: pattern for name, pattern in patterns.items() if pattern != name}


def _add_like(group: Any, name: str, pattern: str, variable: xr.Variable) -> None:
    like = group[pattern]
    values = variable.to_numpy().astype(like.dtype)
    dataset = group.create_dataset(name, data=values, fillvalue=like.fillvalue, track_order=True)
    for axis, dim in zip(dataset.dims, variable.dims, strict=True):
        axis.attach_scale(group[dim])
    dataset.attrs.update({key: like.attrs[key] for key in like.attrs if key != "DIMENSION_LIST"})
