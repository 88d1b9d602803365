"""Say what is wrong with a model, its priors, its data or its draws."""

from pymc_dsge.diagnosis.checking import check, check_inputs, stop_or_warn
from pymc_dsge.diagnosis.result import Check
from pymc_dsge.finding import Finding

__all__ = ["Check", "Finding", "check", "check_inputs", "stop_or_warn"]
