"""A whole model as one integer table of three columns, so that one kernel serves every model.

The table is a sequence of parts, and its row number `Part.X` holds the range of rows of part X.
The first part is the tape: a list of arithmetic operations (see `tape`), whose rows are called
nodes. Most other parts are sparse matrices, as rows of (row, column, the node of that entry).
"""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, zeros
from pymc_dsge.kernels.linalg.machine import Indices, Matrix

Program = NDArray[np.int64]


class Part(IntEnum):
    TAPE = 0  # (operation, left, right); the parameters come first, then the unknowns
    SIZES = 1  # two rows, with the fields of `Sizes`
    GUESS = 2  # starting values for the steady state; empty if it has a closed form
    RESIDUALS = 3  # of the static equations
    STATIC_JACOBIAN = 4
    JACOBIAN = 5  # [B, A, D, C], with only the states' columns of A and the forward ones of C
    SHOCK_COVARIANCE = 6
    ERROR_COVARIANCE = 7
    MEAN = 8  # for each observable, its steady state and its trend
    STATES = 9  # this and the next two: (variable, 1 for a sum of merged lags or else 0, 0)
    FORWARD = 10
    OBSERVED = 11
    STEADY_STATE = 12  # of the declared variables
    TERMS = 13  # the largest term of each of the residuals, with any sign
    ANCHOR = 14  # (parameter, 0, its value at which GUESS is the steady state); empty if unknown
    ORDER = 15  # for block triangular form: (row of equation i, column of unknown i, end of block)


class Sizes(NamedTuple):
    parameters: int  # also the node of the first unknown of the steady state
    variables: int
    shocks: int
    static_end: int  # the nodes before this one compute the static equations and their Jacobian
    observables: int
    static_start: int  # the first operation on an unknown: those before need only the parameters


def assemble(parts: Mapping[Part, Sequence[tuple[int, int, int]]]) -> Program:
    """Join the rows of every part into one table, under a header of their ranges."""
    header, body = [], list[tuple[int, int, int]]()
    for name in Part:
        start = len(Part) + len(body)
        header.append((start, start + len(parts[name]), 0))
        body += parts[name]
    return np.array(header + body, dtype=np.int64)


@kernel
def part(program: Program, name: Part) -> Program:
    """The rows of one part, as a view."""
    return program[program[name.value, 0] : program[name.value, 1]]


@kernel
def sizes_of(program: Program) -> Sizes:
    """The part SIZES, with its entries named."""
    i = program[Part.SIZES.value, 0]
    return Sizes(
        program[i, 0],
        program[i, 1],
        program[i, 2],
        program[i + 1, 0],
        program[i + 1, 1],
        program[i + 1, 2],
    )


@kernel
def indices(program: Program, name: Part) -> Indices:
    """The first column of a part: the variables of STATES, FORWARD or OBSERVED."""
    return part(program, name)[:, 0]


@kernel
def gather(arena: Arena, entries: Program, values: Matrix, rows: int, columns: int) -> Matrix:
    """A sparse part as a new dense matrix, with its entries taken from the tape's `values`."""
    A = zeros(arena, rows, columns)
    fill(A, entries, values)
    return A


@kernel
def fill(A: Matrix, entries: Program, values: Matrix) -> None:
    """Write the `entries` of a sparse part into A, and leave the rest of A as it is."""
    for r in range(len(entries)):
        A[entries[r, 0], entries[r, 1]] = values[0, entries[r, 2]]


@kernel
def scatter(values_bar: Matrix, entries: Program, A_bar: Matrix) -> None:
    """The reverse derivative of `gather`: add each entry of A_bar to its node in `values_bar`."""
    for r in range(len(entries)):
        values_bar[0, entries[r, 2]] += A_bar[entries[r, 0], entries[r, 1]]
