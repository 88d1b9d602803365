"""Products of square matrices: by the kernels, and with another matrix in each lane of a vector."""

import numba

from pymc_dsge.kernels.linalg.arena import close_arena, open_arena, zeros
from pymc_dsge.kernels.linalg.dense import multiply
from pymc_dsge.kernels.linalg.machine import WIDTH, fma, load, splat, store


@numba.njit
def one_by_one(k, repeats):
    arena = open_arena()
    A, B, C = zeros(arena, k, k), zeros(arena, k, k), zeros(arena, k, k)
    for _ in range(repeats):
        multiply(C, 1.0, A, B)
    close_arena(arena)


@numba.njit
def in_lanes(k, repeats):
    """Each entry is a vector of WIDTH points' entries, so nothing is padded. k must be even."""
    arena, n = open_arena(), WIDTH * k
    A, B, C = zeros(arena, k, n), zeros(arena, k, n), zeros(arena, k, n)
    for _ in range(repeats):
        for j in range(0, n, 2 * WIDTH):
            for i in range(0, k, 2):
                a = b = c = d = splat(0.0)
                for q in range(k):
                    upper, lower = load(A, i, WIDTH * q), load(A, i + 1, WIDTH * q)
                    left, right = load(B, q, j), load(B, q, j + WIDTH)
                    a, b = fma(upper, left, a), fma(upper, right, b)
                    c, d = fma(lower, left, c), fma(lower, right, d)
                store(C, i, j, a)
                store(C, i, j + WIDTH, b)
                store(C, i + 1, j, c)
                store(C, i + 1, j + WIDTH, d)
    close_arena(arena)
