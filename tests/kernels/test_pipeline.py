"""The kernels' way through Numba gives what Python gives for the same function."""

import itertools
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from pymc_dsge.kernels import cache_folder
from pymc_dsge.kernels.compiling import entry_point, kernel

BIG = 2**40


@pytest.fixture(autouse=True)
def uncached(monkeypatch):
    monkeypatch.setattr(cache_folder, "_choose", lambda: None)


def test_loops_over_a_range():
    def digits(start, stop, step):
        total = 0
        for i in range(start, stop, step):
            for j in range(i):
                total = (3 * total + j) % 1009
            for j in range(i, 2):
                total = (5 * total + j) % 1009
            i = 100  # which does not change the next turn
        return total

    compiled = entry_point(digits)
    for bounds in itertools.product((-3, 0, 7), (-4, 0, 1, 7), (-3, -1, 1, 2, 8)):
        assert compiled(*bounds) == digits(*bounds)
    with pytest.raises(ValueError, match="zero"):
        compiled(0, 1, 0)


@pytest.mark.parametrize(
    "view",
    [np.copy, np.asfortranarray, lambda x: x[::-1, 1:, ::2], lambda x: x.astype(np.int32)],
    ids=["C", "Fortran", "strided", "narrow"],
)
def test_entries_of_an_array(view):
    def move(x, i, j, k):
        x[j, k, i] = x[i, j, k] + 0.5
        return x[i][j, k] + len(x) + x[1, 0, -1]

    compiled = entry_point(move)
    for at in itertools.product((-2, 0, 1), repeat=3):
        ours, theirs = (view(np.arange(60).reshape(3, 4, 5)) for _ in range(2))
        assert compiled(ours, *at) == move(theirs, *at)
        np.testing.assert_array_equal(ours, theirs)


def test_a_variable_may_change_its_type():
    def widen(n):
        x = n + 1
        odd = x % 2  # a double could not tell
        x = 0.5
        return odd + x

    def start_from_a_global(n):
        least = BIG
        for i in range(n):
            least = min(least, n - i)
        return least

    assert entry_point(widen)(2**60) == 1.5
    assert entry_point(start_from_a_global)(3) == 1


def test_a_kernel_may_hold_a_function():
    def outer(x):
        def twice(y):
            return 2 * y + x

        return twice(x)

    assert entry_point(outer)(3) == 9


@kernel
def _positive(x):
    if x <= 0:
        raise MemoryError
    return x


@kernel
def _doubled(x):
    return 2 * _positive(x)


def test_an_exception_passes_through_kernels_until_it_is_caught():
    def guarded(x):
        try:
            return _doubled(x)
        except Exception:
            return -1

    with pytest.raises(MemoryError):
        entry_point(lambda x: _doubled(x) + 1)(0)
    with pytest.raises(MemoryError):
        numba.njit(lambda x: _doubled(x) + _positive(x))(0)
    assert [entry_point(guarded)(x) for x in (0, 2)] == [-1, 4]


class _Both(NamedTuple):
    count: int
    arrays: tuple


@kernel
def _swapped(both):
    first, second = both.arrays
    return _Both(both.count + 1, (second[1:], first))


def test_every_reference_to_an_array_is_released_once():
    def shuffle(x, y, turns):
        both = _Both(turns, (x, y))
        for _ in range(turns):
            both = _swapped(both)
        return both.arrays[0][0] + both.count

    compiled, x, y = entry_point(shuffle), np.arange(9.0), np.arange(10.0, 19.0)
    compiled(x, y, 0)
    before = sys.getrefcount(x), sys.getrefcount(y)
    assert [compiled(x, y, turns) for turns in range(4)] == [0, 13, 5, 18]
    assert (sys.getrefcount(x), sys.getrefcount(y)) == before


@kernel
def _show(x):
    print("x is", x)


def test_a_kernel_can_print(capsys):
    entry_point(lambda x: _show(x))(1.5)
    assert capsys.readouterr().out == "x is 1.5\n"


def test_numpys_functions_and_random_numbers():
    def draw(rng, out):
        start = np.zeros(3)
        for i in range(len(out)):
            out[i] = max(rng.standard_normal(), start[2]) + min(rng.random(), np.full(2, 0.5)[1])

    ours, theirs = np.empty((2, 20_000))  # enough to reach the normal's tail
    entry_point(draw)(np.random.default_rng(1), ours)
    draw(np.random.default_rng(1), theirs)
    np.testing.assert_allclose(ours, theirs, rtol=1e-14)
