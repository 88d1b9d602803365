"""The folder of results: choose it, and write its files whole or not at all."""

import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from pymc_dsge import compat
from pymc_dsge.errors import ArgumentError, DSGEError

POSTERIOR, SUMMARY, REPORT = FILES = ("posterior.nc", "summary.csv", "report.html")


def holds_results(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in FILES)


def next_free(folder: Path) -> Path:
    """The first of `folder`, `folder-2`, `folder-3`... that is neither results nor a file."""
    base = folder if folder.name not in ("", "..") else folder / "run"
    numbered = (base.with_name(f"{base.name}-{number}") for number in itertools.count(2))
    return next(
        candidate
        for candidate in itertools.chain([folder], numbered)
        if not holds_results(candidate) and not candidate.is_file()
    )


def check_writable(folder: Path, cure: str = "Choose another folder with --out.") -> None:
    """Raise unless the results could be written to `folder`. Leaves nothing behind."""
    try:
        target = folder.resolve()
        existing = next(path for path in (target, *target.parents) if path.exists())
        with tempfile.TemporaryDirectory(dir=existing) as rehearsal:
            Path(rehearsal, target.relative_to(existing)).mkdir(parents=True, exist_ok=True)
        obstacles = [name for name in FILES if (target / name).is_dir()]
    except OSError as error:
        raise ArgumentError(
            f"The results cannot be written to {folder}: {error.strerror}. {cure}"
        ) from None
    if obstacles:
        raise ArgumentError(f"{folder / obstacles[0]} is a folder, where a file must go. {cure}")


def write_posterior(folder: Path, idata: Any) -> None:
    """Write every group of `idata`, and remove the files that described an earlier posterior."""
    with _replacing(folder / POSTERIOR) as scratch:
        xr.DataTree.from_dict(compat.groups(idata)).to_netcdf(scratch, engine="h5netcdf")
        for name in (SUMMARY, REPORT):
            (folder / name).unlink(missing_ok=True)


def read_posterior(folder: Path) -> xr.DataTree:
    """What `write_posterior` wrote. `folder` may also be the file itself."""
    path = folder if folder.is_file() else folder / POSTERIOR
    if not path.is_file():
        raise ArgumentError(f"There is no {path}. Give a folder that 'pymc-dsge estimate' wrote.")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            return tree.load()
    except (OSError, ValueError, KeyError, RuntimeError):
        raise DSGEError(
            f"{path} is damaged, or is not NetCDF. Give the folder of a finished run."
        ) from None


def write_text(path: Path, text: str) -> None:
    with _replacing(path) as scratch:
        # A file's name may hold bytes that are not text.
        scratch.write_text(text, encoding="utf-8", errors="replace")


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` on success. A `tempfile` would be private to its owner."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise DSGEError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Check the free space and the folder's permissions."
        ) from None
