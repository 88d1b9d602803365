"""The likelihood of a stationary state-space system, by the fastest filter that is safe."""

import math

from pymc_dsge.kernels.compiling import kernel
from pymc_dsge.kernels.filters.chandrasekhar import (
    chandrasekhar,
    chandrasekhar_backwards,
    new_chandrasekhar_output,
)
from pymc_dsge.kernels.filters.stretches import SHORTEST, filter_from
from pymc_dsge.kernels.filters.system import (
    SINGULAR_PIVOT,
    State,
    System,
    Terms,
    pivot_floor,
    zero_state,
)
from pymc_dsge.kernels.linalg.arena import Arena, clear, zeros
from pymc_dsge.kernels.linalg.dense import (
    add,
    add_product,
    assign,
    columns,
    copy,
    diagonal,
    dot,
    product,
    rows,
    transposed,
)
from pymc_dsge.kernels.linalg.machine import Matrix
from pymc_dsge.kernels.linalg.triangular import Split, lyapunov_by_blocks, split_states

# A pivot of F below this share of the terms that it is computed from has lost too many digits for
# the Chandrasekhar recursions, which never correct an error.
_ILL_CONDITIONED_PIVOT = 1e-3


@kernel
def filter_stationary(arena: Arena, system: System, sources: int, terms: Terms, bar: System) -> int:
    """Set the `terms`, for states that begin with their stationary covariance.

    sources : the number of shocks and measurement errors.
    If there are weights, the derivatives go to `bar`, which must hold zeros.
    Returns the first period with a singular F, or else the number of periods.
    """
    G, V, y = system
    k, differentiate = G.columns, terms.weights.rows > 0
    P_b = rows(G, 0, k)
    split = split_states(P_b, columns(P_b, 0, 0))
    Sigma0 = lyapunov_by_blocks(arena, P_b, split, columns(rows(V, 0, k), 0, k))
    variances, state_bar = diagonal(arena, Sigma0), zero_state(arena, k if differentiate else 0)
    done = y.rows
    if not (
        _suits_chandrasekhar(system, sources, terms)
        and _by_chandrasekhar(arena, system, Sigma0, terms, bar, state_bar.Sigma)
    ):
        state = State(zeros(arena, 1, k), copy(arena, Sigma0))
        floor = pivot_floor(arena, G, V, variances, SINGULAR_PIVOT)
        done = filter_from(arena, system, sources, 0, state, floor, terms, bar, state_bar)
    if differentiate and done == y.rows:
        # Sigma0 = P_b Sigma0 P_b' + V_b is reversed by the same equation, with P_b transposed.
        P_b_t, reverse = transposed(arena, P_b), Split(split.driving, split.driven)
        total, P_b_bar = (
            lyapunov_by_blocks(arena, P_b_t, reverse, state_bar.Sigma),
            rows(bar.G, 0, k),
        )
        add(rows(bar.V, 0, k), 1.0, total)
        add_product(P_b_bar, P_b_bar, 2.0, total, product(arena, P_b, Sigma0))
    return done


@kernel
def _suits_chandrasekhar(system: System, sources: int, terms: Terms) -> bool:
    """Whether the data are complete, and a fixed gain is either of no use or slower.

    The costs are numbers of multiplications, with an allowance for each small product's overhead.
    """
    k, p, periods = system.G.columns, system.y.columns, system.y.rows
    if math.isnan(dot(system.y, system.y)):
        return False
    summed = periods - terms.summed_from
    if summed < SHORTEST:
        return True
    m, square = k + p, k * _padded(k)
    recursions = periods * ((m * k + 2 * m * p + 4 * p * p) * _padded(p + 1) + 6500)
    products, vectors = (5.0, 3) if sources == p else (13.0, 7)
    joins = products * (math.log2(summed) + 2) * (k * square + 1000) + summed * vectors * square
    # A fixed gain is the more accurate, and so gets the near ties.
    return 1.3 * recursions < joins + terms.summed_from * 2 * m * (square + m * p)


@kernel
def _padded(columns: int) -> int:
    return 8 if columns <= 8 else (columns + 3) & -4


@kernel
def _by_chandrasekhar(
    arena: Arena, system: System, Sigma0: Matrix, terms: Terms, bar: System, Sigma0_bar: Matrix
) -> bool:
    """Filter by the Chandrasekhar recursions. False, with nothing set, if F is ill-conditioned."""
    G, V, y = system
    k, p = G.columns, y.columns
    G_Sigma, KF0 = product(arena, G, Sigma0), copy(arena, columns(V, k, p))
    add_product(KF0, KF0, 1.0, G_Sigma, transposed(arena, rows(G, k, p)))
    recursions = new_chandrasekhar_output(arena, k, p, y.rows + 1 if terms.weights.rows else 1)
    floor = pivot_floor(arena, G, V, diagonal(arena, Sigma0), _ILL_CONDITIONED_PIVOT)
    if not chandrasekhar(arena, G, KF0, y, floor, recursions, terms.out):
        clear(terms.out)
        return False
    if terms.weights.rows:
        KF0_bar = chandrasekhar_backwards(arena, G, recursions, terms.weights, bar.G, bar.y)
        assign(Sigma0_bar, _first_period_backwards(arena, G, G_Sigma, KF0_bar, bar.G, bar.V))
    return True


@kernel
def _first_period_backwards(
    arena: Arena, G: Matrix, G_Sigma: Matrix, KF0_bar: Matrix, G_bar: Matrix, V_bar: Matrix
) -> Matrix:
    """Differentiate KF0, the last p columns of G Sigma0 G' + V. Returns Sigma0_bar."""
    k, m = G.columns, G.rows
    joint_bar = zeros(arena, m, m)
    for i in range(m):
        for q in range(k, m):
            joint_bar[i, q] += 0.5 * KF0_bar[i, q - k]
            joint_bar[q, i] += 0.5 * KF0_bar[i, q - k]
    add(V_bar, 1.0, joint_bar)
    add_product(G_bar, G_bar, 2.0, joint_bar, G_Sigma)
    return product(arena, G.T, product(arena, joint_bar, G))
