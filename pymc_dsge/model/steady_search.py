"""Find the steady state at the calibration, with more patience than the kernels have at a draw.

Their Newton search goes first, unless the file leads the way through earlier steady states. Then
come a trust region, on the blocks of the system and on all of it, and other starting points.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pymc_dsge.errors import SteadyStateError
from pymc_dsge.kernels.calls import solve_many
from pymc_dsge.kernels.program import Floats, Part
from pymc_dsge.kernels.steady_state import TOLERANCE
from pymc_dsge.model.static_model import Positions, StaticModel
from pymc_dsge.model.translation import Translation, translate
from pymc_dsge.modfile import Description
from pymc_dsge.modfile.source import warn_of_file

_WORK = 3000  # bounds the wait for "no steady state"
_SHORTEST_STRIDE = 1e-3


def anchored(
    description: Description, first: Translation, inputs: Mapping[str, float]
) -> Translation:
    """As in Dynare, the search at other parameters starts from the steady state at these."""
    if not len(first.part(Part.GUESS)):
        return _completed(description, first, inputs) or first
    static = StaticModel(first, np.array([*inputs.values()]))
    if description.linear:
        found = _nearest(static)
    else:
        path = [np.array([p.get(k, v) for k, v in inputs.items()]) for p in description.waypoints]
        found = _along(static, path) if path else None
        found = _search(static) if found is None else found
        found = None if found is None else _pinned(description, static, found)
    return first if found is None else translate(description, inputs, found.tolist())


def _nearest(static: StaticModel) -> Floats | None:
    """Of a linear model's many steady states, the one nearest to the guess; None if it has one."""
    residuals, J = static.evaluate(static.guess)
    if not (np.isfinite(J).all() and np.isfinite(residuals).all() and residuals.any()):
        return None
    step, _, rank, _ = np.linalg.lstsq(J, residuals)
    return static.guess - step if rank < len(J) else None


def _pinned(description: Description, static: StaticModel, found: Floats) -> Floats:
    """Refuse a point on a continuum of steady states that the solver chose, and not the file."""
    J = static.evaluate(found)[1]
    if not np.isfinite(J).all() or static.is_solved(static.guess) or not static.has_solution(found):
        return found
    if np.array_equal(J, static.evaluate(static.guess)[1]):
        return found if (nearest := _nearest(static)) is None else nearest
    J /= np.maximum(abs(J).max(axis=1, keepdims=True), 1e-6)
    _, sizes, directions = np.linalg.svd(J / np.maximum(abs(J).max(axis=0), 1e-6))
    loose = (abs(directions[sizes < 1e-14 * sizes[0]]) > 1e-8).any(axis=0)
    if np.allclose(found[loose], static.guess[loose], 1e-9, 1e-9):
        return found
    kept = np.where(loose, static.guess, found)
    if not loose.all():
        kept = static.by_trust_region(kept, static.everything, np.flatnonzero(~loose))
    if static.is_solved(kept):
        return kept
    lines = " ".join(
        f"{description.variables[i]} = {found[i]:.10g};" for i in np.flatnonzero(loose)
    )
    raise SteadyStateError(
        f"{description.file}: a unit root gives the model many steady states, and initval is none "
        "of them, so the results would depend on where a solver happens to stop. Choose one in "
        f"initval, for example: {lines}"
    )


def _search(static: StaticModel) -> Floats | None:
    """The first regular steady state. A singular one may be a spurious limit, as where exp(x)
    vanishes, so unless the model solves around it, it is kept only for want of another."""
    fallback = None
    for x in filter(static.is_solved, _attempts(static)):
        if np.array_equal(x, static.guess) or static.has_solution(x):
            return x
        J = static.evaluate(x)[1]
        if np.isfinite(J).all() and np.linalg.svd(J, compute_uv=False)[-1] > 10 * TOLERANCE:
            return x
        fallback = x if fallback is None else fallback
    return fallback


def _attempts(static: StaticModel) -> Iterator[Floats]:
    yield static.by_kernel()
    for start in _starts(static, static.everything):
        yield static.by_blocks(start)
        yield static.by_trust_region(start, static.everything, static.everything)


def _starts(static: StaticModel, free: Positions) -> Iterator[Floats]:
    """The guess; the guess with no zero that could stand in a logarithm; points around that."""
    guess, rng = np.nan_to_num(static.guess, posinf=0, neginf=0), np.random.default_rng(0)
    is_free, limit = np.isin(static.everything, free), static.work + _WORK
    yield guess
    for round_ in range(40):
        if static.work < limit:
            filled = np.where(guess == 0, (0.5, 0.1, 1.0)[round_ % 3], guess)
            noise = 0.1 * max(round_ - 2, 0) ** 0.5 * rng.standard_normal(len(guess))
            # Levels want to keep their sign, and logarithms to move down past a pole at 0.
            moved = guess - 1 + 3 * noise if round_ % 2 else filled * np.exp(noise)
            yield np.where(is_free, moved, guess)


def _along(static: StaticModel, path: list[Floats]) -> Floats | None:
    """Follow the steady state from one set of parameters to the next, in short enough strides."""
    goal = static.theta
    try:
        path = [np.where(np.isnan(theta), goal, theta) for theta in path]
        static.theta, limit = path[0], static.work + 3 * _WORK
        if (x := _search(static)) is None:
            return None
        for origin, target in zip(path, [*path[1:], goal], strict=True):
            done, stride = 0.0, 1.0
            while done < 1:
                share = min(done + stride, 1.0)
                static.theta = target if share == 1 else origin + share * (target - origin)
                trial = static.by_trust_region(x, static.everything, static.everything)
                if static.is_solved(trial):
                    x, done, stride = trial, share, 2 * stride
                elif (stride := stride / 4) < _SHORTEST_STRIDE or static.work > limit:
                    return None
        return x
    finally:
        static.theta = goal


def _completed(
    description: Description, first: Translation, inputs: Mapping[str, float]
) -> Translation | None:
    """Solve for the variables that a closed form omits, if it fails with them at `initval`."""
    assigned = {line.name for line in description.steady_state_model or ()}
    omitted = [name for name in description.variables if name not in assigned]
    theta, nodes = np.array([*inputs.values()]), first.part(Part.RESIDUALS)[:, 2]
    if not (assigned and omitted):
        return None
    if (abs(solve_many(first.program, theta[None], 0.0, nodes).outputs) <= TOLERANCE).all():
        return None
    description = replace(description, search_steady_state=True)
    static = StaticModel(translate(description, inputs), theta)
    free = np.flatnonzero(np.isin(description.variables, omitted))
    for start in _starts(static, free):
        if static.is_solved(found := static.by_trust_region(start, static.everything, free)):
            warn_of_file(
                description.file,
                f"The closed-form steady state omits {', '.join(omitted)}, so the steady state is "
                "solved numerically, starting from it.",
            )
            return translate(description, inputs, found.tolist())
    return None
