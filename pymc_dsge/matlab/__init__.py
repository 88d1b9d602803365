"""Work out what a MATLAB script computes, and read MATLAB's data files. Nothing is executed.

A number or a matrix is a two-dimensional array, text is a `str`, a structure a `dict` and a cell
array a `list`. What cannot be worked out is an `Unknown`, which names the line at fault.
"""

from pymc_dsge.matlab.files import load_mat, run_script
from pymc_dsge.matlab.matfile import COMPLEX
from pymc_dsge.matlab.values import ANY_OTHER, Line, Unknown, Value

__all__ = ["ANY_OTHER", "COMPLEX", "Line", "Unknown", "Value", "load_mat", "run_script"]
