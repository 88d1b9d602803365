"""From national statistics to observables, one small step at a time."""

from pymc_dsge.data.preparation.calendar import splice, to_quarters, yoy_to_index, ytd_to_flows
from pymc_dsge.data.preparation.seasonal import seasonally_adjust
from pymc_dsge.data.preparation.transforms import deflate, demean, hp_cycle, log_diff, per_head

__all__ = [
    "deflate",
    "demean",
    "hp_cycle",
    "log_diff",
    "per_head",
    "seasonally_adjust",
    "splice",
    "to_quarters",
    "yoy_to_index",
    "ytd_to_flows",
]
