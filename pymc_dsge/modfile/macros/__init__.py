"""Dynare's macro processor: a pass over the text that knows nothing of comments."""

from pymc_dsge.modfile.macros.expansion import expand
from pymc_dsge.modfile.macros.values import from_python

__all__ = ["expand", "from_python"]
