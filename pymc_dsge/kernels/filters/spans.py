"""Spans of consecutive periods, joined in pairs until one is left.

Given the states x before it, a span has the log density -(x'J x - 2 eta'x + constant) / 2, and the
states at its end have the mean A x + b and the covariance C. Two spans join into one of that form:

    W = (I + C1 J2)^-1,           g = W' (eta2 - J2 b1),
    A = A2 W A1,                  b = A2 (b1 + C1 g) + b2,
    C = A2 W C1 A2' + C2,         eta = A1' g + eta1,
    J = A1' J2 W A1 + J1.

Spans of one length share their A, C and J. So n periods cost about log2 n such steps on matrices,
and the vectors of all the spans of a length go through one product together.
Reference: Sarkka and Garcia-Fernandez (2021).
"""

import math
from typing import NamedTuple

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.linalg.arena import Arena, empty, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    assign,
    copy,
    dot,
    identity,
    product,
    rows,
    symmetrise,
    transposed,
)
from pymc_dsge.kernels.linalg.elimination import invert_pivoting
from pymc_dsge.kernels.linalg.machine import Matrix, matrix_at
from pymc_dsge.kernels.linalg.records import new_records, place, read_record, write_record

# The columns of a tally: the spans' constants; the size of the terms in I + C J; and from
# INFORMATION on, the largest diagonal entry of J for each state.
DEVIANCE, CANCELLED, INFORMATION = range(3)


class Spans(NamedTuple):
    """Spans of one length. C and b have no rows if they are zero.

    A distribution of the states is a span that depends on no x: its A has no columns.

    The derivatives of the log likelihood are held in the same form. Those by b and eta are the
    smoother's r at each span's end, and the smoothed states before it. Those by A, C and J leave
    out what depends on the data, which follows from the single periods' vectors alone.
    """

    A: Matrix  # (k, k)
    C: Matrix  # (k, k)
    J: Matrix  # (k, k)
    b: Matrix  # (spans, k)
    eta: Matrix  # (spans, k)


class _Join(NamedTuple):
    """What the backward pass needs of one join. W and WC have no rows if C1 is zero."""

    first: Spans
    second: Spans
    W: Matrix
    WC: Matrix  # W C1
    WA: Matrix  # W A1
    JWA: Matrix  # J2 W A1
    u: Matrix  # (spans, k): eta2 - J2 b1


@kernel
def join_all(arena: Arena, start: Spans, periods: Spans, tally: Matrix) -> tuple[Spans, Matrix]:
    """Join a distribution of the states with all the `periods`. Adds to the `tally`.

    Returns the distribution at their end, and a record of each join.
    """
    k, count = start.A.rows, 0
    joins = new_records(arena, 2 * int(math.log2(periods.eta.rows)) + 3)
    # Joins need no inverse while C is zero, so then the start comes last.
    start_last = periods.C.rows == 0
    head = start
    if start_last:
        head = Spans(identity(arena, k), periods.C, zeros(arena, k, k), start.b, zeros(arena, 1, k))
    while periods.eta.rows:
        odd, pairs = periods.eta.rows % 2, periods.eta.rows // 2
        if odd:
            head = _join(arena, head, _alternate(periods, 0, 1), tally, place(joins, count))
            count += 1
        if not pairs:
            break
        first, second = _alternate(periods, odd, pairs), _alternate(periods, odd + 1, pairs)
        periods = _join(arena, first, second, tally, place(joins, count))
        count += 1
    if start_last:
        head = _join(arena, start, head, tally, place(joins, count))
        count += 1
    return head, rows(joins, 0, count)


@kernel
def _alternate(spans: Spans, start: int, count: int) -> Spans:
    """A view of every other span, from `start` on."""
    b = _alternate_rows(spans.b, start, count if spans.b.rows else 0)
    return Spans(spans.A, spans.C, spans.J, b, _alternate_rows(spans.eta, start, count))


@kernel
def _alternate_rows(A: Matrix, start: int, count: int) -> Matrix:
    return matrix_at(rows(A, start, 1).address, count, A.columns, 2 * A.stride)


@kernel
def _plus_product(arena: Arena, C: Matrix, alpha: float, A: Matrix, B: Matrix) -> Matrix:
    """C + alpha A B, where no rows stand for zeros in C or in A. alpha is 1 if C has none."""
    if not A.rows:
        return C
    if not C.rows:
        return product(arena, A, B)
    out = empty(arena, C.rows, C.columns)
    add_product(out, C, alpha, A, B)
    return out


@kernel
def _join(arena: Arena, first: Spans, second: Spans, tally: Matrix, record: int) -> Spans:
    """Join each of the `first` spans with the one of the `second` that follows it."""
    At, J = transposed(arena, second.A), second.J
    u = _plus_product(arena, second.eta, -1.0, first.b, J)
    tally[0, DEVIANCE] -= dot(first.b, second.eta) + dot(first.b, u)
    W, WC, WA, C, g, middle = first.C, first.C, first.A, second.C, u, first.b
    if first.C.rows:
        W = product(arena, first.C, J)
        for i in range(W.rows):
            W[i, i] += 1.0
        tally[0, DEVIANCE] += u.rows * invert_pivoting(W, _root_of_diagonal(arena, J))
        WC, WA, g = product(arena, W, first.C), product(arena, W, first.A), product(arena, u, W)
        symmetrise(WC)
        C = _plus_product(arena, C, 1.0, second.A, product(arena, WC, At))
        middle = product(arena, g, first.C)
        # u'W C u, with the residual of (I + J C) g = u, which makes an error in g second order.
        residual = _plus_product(arena, u, -1.0, middle, J)
        add(residual, -1.0, g)
        tally[0, DEVIANCE] -= dot(middle, u) + dot(middle, residual)
        add(middle, 1.0, first.b)
        for i in range(W.rows):
            tally[0, CANCELLED] += u.rows * (abs(first.C[i, i]) + abs(WC[i, i])) * abs(J[i, i])
    for i in range(J.rows):
        tally[0, INFORMATION + i] = max(abs(J[i, i]), tally[0, INFORMATION + i])
    JWA = product(arena, J, WA)
    joined_J = empty(arena, first.J.rows, first.J.rows)
    add_product(joined_J, first.J, 1.0, first.A.T, JWA)
    write_record(record, _Join(first, second, W, WC, WA, JWA, u))
    return Spans(
        product(arena, second.A, WA),
        C,
        joined_J,
        _plus_product(arena, second.b, 1.0, middle, At),
        _plus_product(arena, first.eta, 1.0, g, first.A),
    )


@kernel
def _root_of_diagonal(arena: Arena, J: Matrix) -> Matrix:
    roots = empty(arena, 1, J.rows)
    for i in range(J.rows):
        roots[0, i] = math.sqrt(abs(J[i, i]))
    return roots


@kernel
def join_all_backwards(
    arena: Arena, joins: Matrix, count: int, start_last: bool, end_bar: Spans
) -> tuple[Spans, Spans]:
    """The reverse derivative of `join_all` over `count` periods: (start_bar, periods_bar).

    start_last : whether the periods' C is zero. It then stays zero, and gets no derivative.
    """
    k, i = end_bar.A.rows, joins.rows - 1
    width, size = (k, 0) if start_last else (0, k)
    start_bar = head_bar = spans_bar = end_bar
    if start_last:
        start_bar, head_bar = _new_bar(arena, k, 0, k, 1), _new_bar(arena, k, k, 0, 1)
        _join_backwards(arena, place(joins, i), end_bar, start_bar, head_bar)
        i -= 1
    level = 0
    while count >> (level + 1):
        level += 1
    while level >= 0:
        pairs, odd = divmod(count >> level, 2)
        longer_bar, spans_bar = spans_bar, _new_bar(arena, k, k, size, count >> level)
        if pairs:
            first, second = _alternate(spans_bar, odd, pairs), _alternate(spans_bar, odd + 1, pairs)
            _join_backwards(arena, place(joins, i), longer_bar, first, second)
            i -= 1
        if odd:
            later_bar, head_bar = head_bar, _new_bar(arena, k, width, size, 1)
            _join_backwards(
                arena, place(joins, i), later_bar, head_bar, _alternate(spans_bar, 0, 1)
            )
            i -= 1
        level -= 1
    return start_bar if start_last else head_bar, spans_bar


@kernel
def _new_bar(arena: Arena, k: int, width: int, size: int, count: int) -> Spans:
    """Zeros for `count` spans, whose A has that `width` and whose C that `size`."""
    A, C, J = zeros(arena, k, width), zeros(arena, size, size), zeros(arena, width, width)
    return Spans(A, C, J, empty(arena, count, k), empty(arena, count, width))


@kernel
def _join_backwards(
    arena: Arena, record: int, bar: Spans, first_bar: Spans, second_bar: Spans
) -> None:
    """The reverse derivative of `_join`. Adds to the two spans' matrices, and sets their rows."""
    first, second, W, WC, WA, JWA, u = read_record(record, _Join)
    WAt, JWAt, half = transposed(arena, WA), transposed(arena, JWA), 0.5 * u.rows
    r, AW, JW = _plus_product(arena, u, 1.0, bar.b, second.A), second.A, second.J
    if W.rows:
        r, AW, JW = product(arena, r, W), product(arena, AW, W), product(arena, JW, W)

    add_product(first_bar.b, r, -1.0, bar.eta, JWAt)
    assign(first_bar.eta, bar.eta)
    middle = _plus_product(arena, first.b, 1.0, bar.eta, transposed(arena, first.A))
    if W.rows:
        add_product(middle, middle, 1.0, first_bar.b, first.C)
    assign(second_bar.b, bar.b)
    assign(second_bar.eta, middle)

    symmetrise(bar.C)
    symmetrise(bar.J)
    through_J = product(arena, JWA, bar.J)
    to_first = copy(arena, through_J)
    add_product(to_first, to_first, 1.0, AW.T, bar.A)
    add(first_bar.A, 1.0, to_first)
    add(first_bar.A, 1.0, through_J)
    if first_bar.C.rows:
        add_product(first_bar.C, first_bar.C, 1.0, AW.T, product(arena, bar.C, AW))
        add_product(first_bar.C, first_bar.C, -1.0, to_first, JWAt)
        add(first_bar.C, -half, JW)
    add(first_bar.J, 1.0, bar.J)

    to_second = product(arena, bar.A, WAt)
    if W.rows:
        AWC = product(arena, second.A, WC)
        through_C = product(arena, bar.C, AWC)
        add(to_second, 1.0, through_C)
        add(second_bar.A, 1.0, through_C)
        add_product(second_bar.J, second_bar.J, -1.0, AWC.T, to_second)
        add(second_bar.J, -half, WC)
    add(second_bar.A, 1.0, to_second)
    if second_bar.C.rows:
        add(second_bar.C, 1.0, bar.C)
    add_product(second_bar.J, second_bar.J, 1.0, WA, product(arena, bar.J, WAt))
