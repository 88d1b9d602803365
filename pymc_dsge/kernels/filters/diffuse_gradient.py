"""The diffuse filter with its reverse derivative, as a C function that the likelihood calls."""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.diffuse import (
    DIFFUSE_INDEX,
    ERROR,
    VARIANCE,
    DiffuseOutput,
    diffuse_filter,
    new_diffuse_output,
    slot,
)
from pymc_dsge.kernels.filters.nonstationary import FORWARDS, Call, FirstPeriods
from pymc_dsge.kernels.filters.unit_roots import UnitRoots, initialise, split_backwards
from pymc_dsge.kernels.linalg.arena import Arena, clear, empty, zeros
from pymc_dsge.kernels.linalg.dense import add, add_product, assign, columns, dot, multiply, rows
from pymc_dsge.kernels.linalg.machine import Matrix
from pymc_dsge.kernels.linalg.records import place, read_record, write_record


def filter_at(arena: Arena, address: int) -> int:
    """Filter the first periods, or reverse that, as the `Call` at `address` asks.

    Forwards it returns twice the number of periods, plus 1 if the next has a singular forecast
    covariance. It returns -1 for lack of memory.
    """
    try:
        return _answer(arena, address)
    except Exception:  # which a C function cannot pass on
        return -1


@kernel
def _answer(arena: Arena, address: int) -> int:
    direction, first, periods = read_record(address, Call)
    if direction == FORWARDS:
        return _forwards(arena, first)
    split = read_record(place(first.records, 0), UnitRoots)
    output = read_record(place(first.records, 1), DiffuseOutput)
    Sigma0_bar, Bt_bar = _filter_backwards(arena, first, periods, output)
    if not first.first_joint.rows:
        k = Sigma0_bar.rows
        P_b, P_b_bar = rows(first.system.G, 0, k), rows(first.bar.G, 0, k)
        split_backwards(arena, P_b, split, Sigma0_bar, Bt_bar, P_b_bar, rows(first.bar.V, 0, k))
    return 0


@kernel
def _forwards(arena: Arena, first: FirstPeriods) -> int:
    (G, V, y), first_joint, k = first.system, first.first_joint, first.system.G.columns
    split, slots = initialise(arena, G, V, first_joint), y.rows if first.terms.weights.rows else 1
    output = new_diffuse_output(arena, k, y.columns, split.Bt.rows, slots)
    done, singular = diffuse_filter(
        arena, first.system, split.Sigma0, split.Bt, first_joint, False, output, first.terms.out
    )
    assign(first.state.mean, columns(rows(output.A, 0, 1), 0, k))
    assign(first.state.Sigma, columns(rows(output.joint, 0, k), 0, k))
    assign(first.variances, columns(output.largest, 0, k))
    write_record(place(first.records, 0), split)
    write_record(place(first.records, 1), output)
    return 2 * done + singular


@kernel
def _filter_backwards(
    arena: Arena, first: FirstPeriods, periods: int, output: DiffuseOutput
) -> tuple[Matrix, Matrix]:
    """The reverse derivative of `diffuse_filter` over those periods, from `first.state_bar`.

    Adds to G_bar, V_bar and first_joint_bar, sets y_bar, and returns Sigma0_bar and Bt_bar.
    Each observation q changes only row and column q of joint_bar: `border_bar` is subtracted from
    both, and `corner` is added where they cross.
    """
    (G, _, y), (G_bar, V_bar, y_bar) = first.system, first.bar
    weights, first_joint_bar = first.terms.weights, first.first_joint_bar
    k, m, p, height = G.columns, G.rows, y.columns, output.A.rows
    Sigma_bar, A_before_bar = first.state_bar.Sigma, zeros(arena, height, k)
    assign(A_before_bar, first.state_bar.mean)
    joint_bar, A_bar = empty(arena, m, m), empty(arena, height, m)
    work, border_bar, K_bar = empty(arena, m, k), empty(arena, 1, m), empty(arena, 1, m)
    for t in range(periods - 1, -1, -1):
        clear(joint_bar)
        clear(A_bar)
        assign(joint_bar, Sigma_bar)
        assign(A_bar, A_before_bar)
        gains, steps, w = slot(output.gains, t, p), slot(output.steps, t, p), weights[0, t]
        for q in range(m - 1, k - 1, -1):
            if not math.isnan(y[t, q - k]):
                K, step = rows(gains, q - k, 1), rows(steps, q - k, 1)
                multiply(border_bar, 1.0, K, joint_bar)
                corner = dot(K, border_bar)
                if step[0, DIFFUSE_INDEX] < 0:
                    corner += _update_backwards(A_bar, q, K, step, w, border_bar)
                else:
                    _diffuse_update_backwards(output, joint_bar, A_bar, q, K, step, w, K_bar)
                for i in range(m):
                    joint_bar[i, q] -= border_bar[0, i]
                    joint_bar[q, i] -= border_bar[0, i]
                joint_bar[q, q] += corner
        for q in range(k, m):
            y_bar[t, q - k] = -A_bar[0, q]
        if t == 0 and first_joint_bar.rows:
            add(first_joint_bar, 1.0, joint_bar)
        else:
            add(V_bar, 1.0, joint_bar)
        add_product(G_bar, G_bar, 2.0, joint_bar, slot(output.G_Sigma, t, m))
        add_product(G_bar, G_bar, 1.0, A_bar.T, slot(output.A_before, t, height))
        multiply(work, 1.0, joint_bar, G)
        multiply(Sigma_bar, 1.0, G.T, work)
        multiply(A_before_bar, 1.0, A_bar, G)
    return Sigma_bar, rows(A_before_bar, 1, height - 1)


@kernel
def _update_backwards(
    A_bar: Matrix, q: int, K: Matrix, step: Matrix, w: float, border_bar: Matrix
) -> float:
    """Reverse the usual update on q, in A_bar and `border_bar`. Returns its part of `corner`."""
    variance, mean_bar = step[0, VARIANCE], rows(A_bar, 0, 1)
    scaled, passed = step[0, ERROR] / variance, dot(mean_bar, K)
    add(border_bar, 0.5 * scaled, mean_bar)
    mean_bar[0, q] -= passed + w * scaled
    return scaled * passed - 0.5 * w * (1 / variance - scaled**2)


@kernel
def _diffuse_update_backwards(
    output: DiffuseOutput,
    joint_bar: Matrix,
    A_bar: Matrix,
    q: int,
    K: Matrix,
    step: Matrix,
    w: float,
    K_bar: Matrix,
) -> None:
    """Reverse the update on a diffuse observation q: change A_bar. K_bar is scratch memory."""
    index, loading, height = int(step[0, DIFFUSE_INDEX]), step[0, VARIANCE], A_bar.rows
    old = rows(output.loadings, index * height, height)
    multiply(K_bar, -2.0, rows(output.corrections, index, 1), joint_bar)
    add_product(K_bar, K_bar, -1.0, columns(old, q, 1).T, A_bar)
    for a in range(height):
        A_bar[a, q] -= dot(rows(A_bar, a, 1), K)
    for a in range(1, height):
        add(rows(A_bar, a, 1), old[a, q] / loading, K_bar)
        A_bar[a, q] += (dot(rows(old, a, 1), K_bar) - old[a, q] * (2 * dot(K, K_bar) + w)) / loading
