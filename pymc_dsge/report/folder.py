"""The folder of results: choose it, and write its files whole or not at all."""

from __future__ import annotations

import itertools
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import xarray as xr

from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.atomic import beside, rehearse, staged, write_file
from pymc_dsge.errors import ArgumentError, DSGEError, warn
from pymc_dsge.report.netcdf import as_netcdf

POSTERIOR, SUMMARY, REPORT = FILES = ("posterior.nc", "summary.csv", "report.html")
UNFINISHED, CHECKPOINT = "unfinished.json", "checkpoint.npz"


def holds_results(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in FILES)


def next_free(folder: Path) -> Path:
    """The first of `folder`, `folder-2`, `folder-3`... that no run has taken."""
    return folder if _is_free(folder) else next(later_folders(folder))


def later_folders(folder: Path) -> Iterator[Path]:
    """Those of `folder-2`, `folder-3`... that no run has taken."""
    base = folder if folder.name not in ("", "..") else folder / "run"
    numbered = (base.with_name(f"{base.name}-{number}") for number in itertools.count(2))
    return filter(_is_free, numbered)


def _is_free(folder: Path) -> bool:
    return not (holds_results(folder) or folder.is_file() or os.path.lexists(folder / UNFINISHED))


def check_writable(folder: Path, remedy: str = "Choose another folder with --out.") -> None:
    """Raise unless the results could be written to `folder`. Leaves nothing behind."""
    try:
        rehearse(folder)
        obstacles = [name for name in FILES if (folder / name).is_dir()]
    except OSError as error:
        raise ArgumentError(
            f"The results cannot be written to {folder}: {error.strerror}. {remedy}"
        ) from None
    if obstacles:
        raise ArgumentError(f"{folder / obstacles[0]} is a folder, where a file must go. {remedy}")


def write_posterior(folder: Path, idata: InferenceData) -> Path:
    """Write every group of `idata`, in place of the results that `folder` holds.

    If that fails, those results stay whole, and the draws go to the next free folder or else to the
    system's temporary one. Returns the folder that has them.
    """
    content = as_netcdf(idata)
    try:
        _replace_results(folder, content)
    except OSError as error:
        problem = _unwritable(error, folder / POSTERIOR)
    else:
        return folder
    for other in _fallback_folders(folder):
        try:
            write_file(other / POSTERIOR, content)
        except OSError:
            with suppress(OSError):
                other.rmdir()
        else:
            warn(f"{problem} The results go to {other} instead.")
            return other
    raise DSGEError(problem)


def _fallback_folders(folder: Path) -> Iterator[Path]:
    yield next(later_folders(folder))
    with suppress(OSError):  # there may be no temporary folder with any room
        yield Path(tempfile.gettempdir(), f"pymc-dsge-{secrets.token_hex(4)}")


def _replace_results(folder: Path, posterior: bytes) -> None:
    """Remove all of the old results and write the new posterior, or else change nothing.

    On Windows, a file that a program has open can be neither replaced nor removed. So the old files
    are first moved aside, which can be undone.
    """
    moved: dict[Path, Path] = {}
    with staged(folder / POSTERIOR, posterior) as scratch:
        try:
            for path in (folder / SUMMARY, folder / REPORT):
                if os.path.lexists(path):
                    moved[path] = path.replace(beside(path))
            path = folder / POSTERIOR
            scratch.replace(path)
        except OSError as error:
            for original, aside in moved.items():
                aside.replace(original)
            raise OSError(error.errno, error.strerror, path) from None
    for aside in moved.values():
        with suppress(OSError):
            aside.unlink()


def read_posterior(folder: Path) -> xr.DataTree:
    """What `write_posterior` wrote. `folder` may also be the file itself."""
    path = folder if folder.is_file() else folder / POSTERIOR
    if not path.is_file():
        remedy = "Give a folder that 'pymc-dsge estimate' wrote."
        if (folder / UNFINISHED).exists():
            remedy = "That run has not finished. Go on with it by 'pymc-dsge estimate --resume'."
        raise ArgumentError(f"There is no {path}. {remedy}")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            return tree.load()
    except (OSError, ValueError, KeyError, RuntimeError):
        raise DSGEError(
            f"{path} is damaged, or is not NetCDF. Give the folder of a finished run."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Write by `write_file`, and say what to do if that fails."""
    # Excel reads a CSV file as UTF-8 only if it starts with a byte order mark. ASCII needs none.
    marked = path.suffix.lower() == ".csv" and not text.isascii()
    try:
        # The text may quote a file's name with bytes that cannot be encoded.
        write_file(path, text.encode("utf-8-sig" if marked else "utf-8", errors="replace"))
    except OSError as error:
        raise DSGEError(_unwritable(error, path)) from None


def _unwritable(error: OSError, path: Path) -> str:
    if error.filename and Path(error.filename).name in FILES:
        path = Path(error.filename)
    remedy = "Check the free space and the folder's permissions."
    if isinstance(error, PermissionError) and path.exists():
        remedy = "If Excel or a notebook has it open, close it there."
    return f"{path} cannot be written: {error.strerror or error}. {remedy}"
