"""Files and raw levels in, a DataFrame by period out."""

from pymc_dsge.data.datafile import read_observables
from pymc_dsge.data.examples import EXAMPLES, example_data
from pymc_dsge.data.observations import observation_matrix
from pymc_dsge.data.reader import read_data
from pymc_dsge.data.sample import select_sample

__all__ = [
    "EXAMPLES",
    "example_data",
    "observation_matrix",
    "read_data",
    "read_observables",
    "select_sample",
]
