"""SciPy's BLAS and LAPACK, under names that cached machine code can link to."""

from llvmlite.binding import add_symbol
from numba.extending import get_cython_function_address


def _link(library: str, routine: str) -> str:
    symbol = f"pymc_dsge_{routine}"
    add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", routine))
    return symbol


DGEMM, DTRSM = _link("blas", "dgemm"), _link("blas", "dtrsm")
DGETRF, DGGES, DTGSEN = (_link("lapack", routine) for routine in ("dgetrf", "dgges", "dtgsen"))
DGEES, DTRSEN = _link("lapack", "dgees"), _link("lapack", "dtrsen")

# The routines' options, as character codes.
NO, TRANSPOSE, VECTORS, RIGHT, UPPER, LOWER, UNIT = map(ord, "NTVRULU")
