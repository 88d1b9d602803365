"""A log density as a C function, which a compiled sampler calls without the interpreter.

    status = function(context, z, out, with_gradient)

The first three are addresses. `out` receives the gradient by z and then the value, which is -inf
where the density is zero and NaN where the arithmetic failed. The result is a `Status`, or ABORTED.
"""

import ctypes
import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from pymc_dsge.common.arrays import Floats
from pymc_dsge.kernels.calls import FilterSettings, evaluate, link_likelihood
from pymc_dsge.kernels.compiling import announcing, c_function, entry_point, kernel
from pymc_dsge.kernels.linalg.machine import call_at, float_from_bits, floats_at, integers_at
from pymc_dsge.kernels.program import Program
from pymc_dsge.kernels.sampling.prior import COEFFICIENTS, log_prior

ABORTED = -1
PythonDensity = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 5)

# The context of a `CompiledPosterior` is an array of 64-bit integers: this header,
_TABLE, _DIMENSION, _CONSTANT, _JACOBIAN, _FILTERS, _HEADER_LENGTH = range(6)
# and then these fields for each `Filter`. An array goes as its address, and a double as its bits.
_PROGRAM, _PROGRAM_ROWS, _FIXED, _PARAMETERS, _SOURCE, _DATA, _PERIODS, _OBSERVABLES = range(8)
_PRESAMPLE, _INITIALISATION, _ORIGIN, _FILTER_LENGTH = range(8, 12)


class Pointer(NamedTuple):
    """The addresses of a density and its context. Whoever hands one out keeps both alive."""

    function: int
    context: int


class Filter(NamedTuple):
    """One Kalman likelihood in a posterior.

    fixed : (parameters,), the values of the parameters that are not sampled.
    source : (parameters,), each parameter's position in z, or -1 to take it from `fixed`.
    """

    program: Program
    fixed: Floats
    source: NDArray[np.int64]
    data: Floats
    settings: FilterSettings


class CompiledPosterior:
    """The sum of the log priors in `log_prior`'s table, a constant, and log likelihoods."""

    def __init__(
        self, table: Floats, constant: float, jacobian: bool, filters: Sequence[Filter]
    ) -> None:
        words = [table.ctypes.data, len(table), _bits(constant), jacobian, len(filters)]
        for program, fixed, source, data, (presample, initialisation, origin) in filters:
            link_likelihood(initialisation)
            words += [program.ctypes.data, len(program), fixed.ctypes.data, len(fixed)]
            words += [source.ctypes.data, data.ctypes.data, *data.shape]
            words += [presample, initialisation, _bits(origin)]
        self._words, self._alive = np.array(words, np.int64), (table, filters)
        self.pointer = Pointer(_link(), self._words.ctypes.data)

    def evaluate(self, z: Floats, out: Floats, with_gradient: bool) -> int:
        """Fill `out`, (len(z) + 1,), with the gradient and the value. Returns the `Status`."""
        status = _call(*self.pointer, np.ascontiguousarray(z, float), out, with_gradient)
        if status == ABORTED:
            raise MemoryError
        return status


def _bits(x: float) -> int:
    return int(np.float64(x).view(np.int64))


@cache
def _link() -> int:
    link_likelihood()
    with announcing("the posterior density (a few seconds)"):
        return c_function(_posterior_at, types.int64(*[types.int64] * 4))


@entry_point
def _call(function: int, context: int, z: Floats, out: Floats, with_gradient: bool) -> int:
    return call_at(function, context, z.ctypes.data, out.ctypes.data, int(with_gradient))


def _posterior_at(context: int, z: int, out: int, with_gradient: int) -> int:
    d = integers_at(context)[_DIMENSION]
    try:
        return _posterior(
            context,
            numba.carray(floats_at(z), d),
            numba.carray(floats_at(out), d + 1),
            with_gradient,
        )
    except Exception:  # no memory
        return ABORTED


@kernel
def _posterior(context: int, z: Floats, out: Floats, with_gradient: int) -> int:
    """The density of a `CompiledPosterior`, as the module's docstring describes it."""
    header, d = integers_at(context), len(z)
    table = numba.carray(floats_at(header[_TABLE]), (d, COEFFICIENTS))
    x, slope = np.empty(d), np.empty(d)
    value = log_prior(table, z, header[_JACOBIAN] != 0, out, x, slope)
    value += float_from_bits(header[_CONSTANT])
    if not math.isfinite(value):
        out[d] = math.nan
        return 0
    for k in range(header[_FILTERS]):
        words = integers_at(context + 8 * (_HEADER_LENGTH + _FILTER_LENGTH * k))
        program = numba.carray(integers_at(words[_PROGRAM]), (words[_PROGRAM_ROWS], 3))
        fixed, source = floats_at(words[_FIXED]), integers_at(words[_SOURCE])
        theta = np.empty(words[_PARAMETERS])
        data = numba.carray(floats_at(words[_DATA]), (words[_PERIODS], words[_OBSERVABLES]))
        settings = words[_PRESAMPLE], words[_INITIALISATION], float_from_bits(words[_ORIGIN])
        for i in range(len(theta)):
            theta[i] = fixed[i] if source[i] < 0 else x[source[i]]
        weights = np.empty(1 if with_gradient else 0)
        for t in range(len(weights)):
            weights[t] = 1.0
        terms, by_theta, status, _ = evaluate(program, theta, data, settings, weights, False)
        if status:
            out[d] = -math.inf
            return status
        value += terms[0]
        for i in range(len(theta)):
            if source[i] >= 0:
                out[source[i]] += by_theta[i] * slope[source[i]]
    total = value
    if with_gradient:
        for i in range(d):
            total += out[i]
    out[d] = value if math.isfinite(total) else math.nan
    return 0
