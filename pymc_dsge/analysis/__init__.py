"""Labelled results from a solved model and data."""

from pymc_dsge.analysis.averaging import average_models
from pymc_dsge.analysis.var_posterior import dsge_var_irf, dsge_var_posterior

__all__ = ["average_models", "dsge_var_irf", "dsge_var_posterior"]
