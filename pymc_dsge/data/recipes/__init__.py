"""Each bundled paper's observables, from raw series under plain names."""

from pymc_dsge.data.recipes.assembly import paper_data
from pymc_dsge.data.recipes.papers import RECIPES

__all__ = ["RECIPES", "paper_data"]
