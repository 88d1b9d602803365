"""An equivalent linear model with fewer states and forward-looking variables, for the likelihood.

Some lags or leads enter only a smaller number of equations, as the four leads of an Euler equation
may enter that one alone. Each such equation then gets a new variable for the sum of those terms,
whose lag or lead takes their place. The solver's and the filter's work falls with the cube of the
number that is left. The observables keep their distribution, and the model its verdict.
"""

from collections import defaultdict
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pymc_dsge.compiler.translation import Translation
from pymc_dsge.kernels.program import Part, Program, assemble
from pymc_dsge.kernels.tape import Op

_SMALLEST = 8  # variables with a lag, or a lead. The kernels spend as long on any fewer.
_MOST_EQUATIONS = 4  # new ones, for each variable that they save
_SHOCK = 2  # in place of a date

_CONDENSED: WeakKeyDictionary[Translation, dict[bool, Program]] = WeakKeyDictionary()


class _Slope(NamedTuple):
    equation: int
    date: int  # -1, 0, 1 or _SHOCK
    variable: int
    node: int


def condense(translation: Translation, lags: bool) -> Program:
    """The program with its leads merged, and its `lags` too if asked.

    The wide and the diffuse initialisation are defined on the file's own states, which must stay.
    """
    known = _CONDENSED.setdefault(translation, {})
    if lags not in known:
        known[lags] = _condense(translation, lags)
    return known[lags]


def _condense(translation: Translation, lags: bool) -> Program:
    parts = {name: translation.part(name).tolist() for name in Part}
    (_, n, shocks), tape = parts[Part.SIZES][0], parts[Part.TAPE]
    terms = _terms(n, translation.states.tolist(), shocks, translation.forward.tolist())
    slopes = [_Slope(i, terms[j][0], terms[j][1], node) for i, j, node in parts[Part.JACOBIAN]]
    one, minus_one = len(tape), len(tape) + 1
    tape += [(Op.CONSTANT, int(np.float64(x).view(np.int64)), 0) for x in (1, -1)]

    for date in (-1, 1) if lags else (1,):
        sums: dict[int, int] = {}  # by equation, the number of a new variable and its equation
        merged = _worth_merging([slope for slope in slopes if slope.date == date])
        for r, slope in enumerate(slopes):
            if slope.date == date and slope.equation in merged:
                new = sums.setdefault(slope.equation, n + len(sums))
                slopes[r] = _Slope(new, 0, slope.variable, slope.node)
        for equation, new in sums.items():
            slopes += [_Slope(equation, date, new, one), _Slope(new, 0, new, minus_one)]
        n += len(sums)

    states, forward = (sorted({s.variable for s in slopes if s.date == date}) for date in (-1, 1))
    column = {term: j for j, term in enumerate(_terms(n, states, shocks, forward))}
    parts[Part.JACOBIAN] = [(s.equation, column[s.date, s.variable], s.node) for s in slopes]
    parts[Part.STATES] = [(i, i >= len(translation.variables), 0) for i in states]
    parts[Part.FORWARD] = [(i, 0, 0) for i in forward]
    parts[Part.SIZES][0][1] = n
    return assemble(parts)


def _terms(n: int, states: list[int], shocks: int, forward: list[int]) -> list[tuple[int, int]]:
    """The date and the variable of each column of [B, A, D, C]."""
    blocks = (0, range(n)), (-1, states), (_SHOCK, range(shocks)), (1, forward)
    return [(date, variable) for date, variables in blocks for variable in variables]


def _worth_merging(slopes: list[_Slope]) -> set[int]:
    """Equations that hold more of these slopes' variables, between them alone, than they number.

    Each variable in turn is matched with an equation of its own. If none can be freed for it, the
    equations that the search has reached are such a group (Hall's condition).
    """
    equations_of = defaultdict(list)
    for slope in slopes:
        equations_of[slope.variable].append(slope.equation)
    if len(equations_of) <= _SMALLEST:
        return set()
    owner: dict[int, int] = {}
    groups = [_match(variable, equations_of, owner) for variable in equations_of]
    merged: set[int] = set()
    for group in sorted(groups, key=len):
        if len(group - merged) <= _MOST_EQUATIONS:
            merged |= group
    return merged


def _match(first: int, equations_of: dict[int, list[int]], owner: dict[int, int]) -> set[int]:
    """Give a variable an equation, moving others along. If that fails, the equations reached."""
    reached_from: dict[int, tuple[int, int]] = {}  # equation: a variable, and the one that it holds
    queue = [(first, -1)]
    for variable, held in queue:
        for equation in equations_of[variable]:
            if equation in reached_from:
                continue
            reached_from[equation] = variable, held
            if equation not in owner:
                while equation >= 0:
                    owner[equation], equation = reached_from[equation]
                return set()
            queue.append((owner[equation], equation))
    return set(reached_from)
