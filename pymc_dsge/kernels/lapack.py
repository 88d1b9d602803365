"""SciPy's BLAS and LAPACK, under names that cached machine code can link to."""

from llvmlite.binding import add_symbol
from numba.extending import get_cython_function_address

DGEMM, DGGES, DTGSEN = "pymc_dsge_dgemm", "pymc_dsge_dgges", "pymc_dsge_dtgsen"
NO, TRANSPOSE, VECTORS = ord("N"), ord("T"), ord("V")

add_symbol(DGEMM, get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
add_symbol(DGGES, get_cython_function_address("scipy.linalg.cython_lapack", "dgges"))
add_symbol(DTGSEN, get_cython_function_address("scipy.linalg.cython_lapack", "dtgsen"))
