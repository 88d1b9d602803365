"""What every result of this package's samplers carries."""

from typing import Any

import numpy as np

from pymc_dsge import __version__
from pymc_dsge.compat import groups
from pymc_dsge.errors import ArgumentError
from pymc_dsge.model.arguments import whole_number

# The layout of a result, and so of a saved posterior. See docs/command-line.md.
FORMAT_VERSION = 2


def mark_format(idata: Any) -> Any:
    idata.posterior.attrs.update(pymc_dsge_format=FORMAT_VERSION, pymc_dsge_version=__version__)
    return idata


def read_groups(idata: Any) -> dict[str, Any]:
    """The groups of a sampler's result, ours or PyMC's own."""
    found = groups(idata)
    if "posterior" not in found:
        raise ArgumentError(
            f"Expected a sampler's result, not a {type(idata).__name__} without draws."
        )
    if (version := found["posterior"].attrs.get("pymc_dsge_format", 0)) > FORMAT_VERSION:
        raise ArgumentError(f"This result has format {version}, from a newer pymc_dsge. Upgrade.")
    return found


def seed_number(random_seed: Any) -> int:
    """A number that repeats the run, to be stored with it."""
    if random_seed is None or isinstance(random_seed, np.random.Generator):
        return int(np.random.default_rng(random_seed).integers(2**31))
    return whole_number(random_seed, "random_seed", least=0)
