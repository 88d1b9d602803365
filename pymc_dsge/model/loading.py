"""From a name or a path to a `DSGEModel`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pymc_dsge.bundled import model_files
from pymc_dsge.errors import ArgumentError, ModFileError, did_you_mean
from pymc_dsge.model.model import DSGEModel
from pymc_dsge.modfile import read_mod


def load_model(
    name_or_path: str | os.PathLike[str], defines: Mapping[str, Any] | None = None
) -> DSGEModel:
    """Read a bundled model by its name, or any Dynare `.mod` file by its path.

    `defines` is for macro variables. Macros are not supported, so it must be empty.
    """
    if defines:
        raise ArgumentError("defines sets macro variables, and macros are not supported.")
    path, bundled = Path(name_or_path), model_files()
    if isinstance(name_or_path, str) and name_or_path in bundled:
        path = bundled[name_or_path]
    elif not (path.suffix or os.path.isfile(path) or len(path.parts) > 1):  # noqa: PTH113
        raise ModFileError(
            f"there is no such file or bundled model.{did_you_mean(path, bundled)} Give the path "
            f"of a .mod file, or one of {', '.join(bundled)}.",
            str(name_or_path),
        )
    return DSGEModel._build(read_mod(path))
