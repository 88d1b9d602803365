"""Count the multiplications in an evaluation's matrix products, in kernels compiled to do so."""

import os
import sys

os.environ["NUMBA_CACHE_DIR"] = sys.argv[1]  # these kernels must not replace the real ones

import numpy as np

from benchmarks.likelihoods import MODELS, load
from benchmarks.measure import report
from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters import fixed_gain
from pymc_dsge.kernels.linalg import dense
from pymc_dsge.kernels.linalg.machine import integers_at
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL, NO_GRADIENT
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total

counter = np.zeros(1, np.int64)
COUNTER, GEMM, RECUR = counter.ctypes.data, dense._gemm, dense.recur  # noqa: SLF001


@kernel
def counting_gemm(out, C, adding, alpha, A, B):
    integers_at(COUNTER)[0] += A.rows * A.columns * B.columns
    GEMM(out, C, adding, alpha, A, B)


@kernel
def counting_recur(X, A):
    integers_at(COUNTER)[0] += (X.rows - 1) * A.rows * A.columns
    RECUR(X, A)


def count(name, weights):
    model, theta, y = load(name)
    counter[0] = 0
    evaluate_total(KalmanLikelihood(model, 0), theta, y, weights)
    return int(counter[0])


if __name__ == "__main__":
    dense._gemm, fixed_gain.recur = counting_gemm, counting_recur  # noqa: SLF001
    report(**{name: [count(name, w) for w in (NO_GRADIENT, GRADIENT_OF_TOTAL)] for name in MODELS})
