"""What the filter assumes about the state before it has seen any data."""

import ctypes
from enum import IntEnum

from llvmlite.binding import add_symbol


class Initialisation(IntEnum):
    """The distribution of the state before the sample. The values are Dynare's `lik_init`."""

    STATIONARY = 1  # the unconditional distribution, which a unit root does not have
    WIDE = 2  # the first period's states and observables are independent, of WIDE_VARIANCE
    DIFFUSE = 3  # flat along the unit roots, and stationary in the other directions


WIDE_VARIANCE = 10.0

# WIDE and DIFFUSE share a filter for their first periods, which is compiled only when first needed.
# The compiled likelihood reads its address from this symbol.
DIFFUSE_FILTER, diffuse_filter_address = "pymc_dsge_diffuse_filter", ctypes.c_void_p()
add_symbol(DIFFUSE_FILTER, ctypes.addressof(diffuse_filter_address))
