"""The blocks that are computed again at each draw: the steady state and the trends."""

from collections.abc import Sequence

from lark import Token

from pymc_dsge.modfile.description import Assignment, Name
from pymc_dsge.modfile.expressions import Scope
from pymc_dsge.modfile.options import check_options
from pymc_dsge.modfile.symbols import Symbols, refuse_builtin
from pymc_dsge.modfile.syntax import Definition, Statement


class _SteadyStateScope(Scope):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols, "steady_state_model", ("variable", "shock", "parameter"))

    def assign(self, line: Definition) -> Assignment:
        token = line.name
        refuse_builtin(self.source, token)
        if self.symbols.kinds.get(token) == "shock":
            problem = f"'{token}' is a shock, which steady_state_model cannot set."
            raise self.source.error(token, f"{problem} Give its value in initval.")
        value = self.postfix(line.value)
        self.defined.add(str(token))
        return Assignment(str(token), value, self.source.place(token))

    def resolve(self, token: Token, shift: int, steady: bool) -> Name:
        kind = self.symbols.kinds.get(token)
        if token in self.defined or kind in ("parameter", "shock"):
            return Name(str(token))
        if kind is None:
            raise self.undeclared(token, "Correct the name, or assign it earlier in this block.")
        raise self.source.error(
            token,
            f"'{token}' is used before steady_state_model gives it a value. The lines run in "
            "order: assign it above this one.",
        )


def read_steady_state_model(
    symbols: Symbols, statements: Sequence[Statement]
) -> tuple[Assignment, ...] | None:
    lines = _lines(symbols, statements, "steady_state_model")
    scope = _SteadyStateScope(symbols)
    return tuple(scope.assign(line) for line in lines) or None


def read_trends(symbols: Symbols, statements: Sequence[Statement]) -> tuple[Assignment, ...]:
    source, scope = symbols.source, Scope(symbols, "the slope of a trend")
    trends: dict[str, Assignment] = {}
    for token, slope in _lines(symbols, statements, "observation_trends"):
        name = symbols.require(token, ("variable",), "observation_trends")
        if name not in symbols.observables:
            problem = f"'{name}' has a trend but is not observed. Add it to varobs."
            raise source.error(token, problem)
        if name in trends:
            problem = f"'{name}' already has a trend, on line {trends[name].place.line}."
            raise source.error(token, f"{problem} Remove one of the two.")
        trends[name] = Assignment(name, scope.postfix(slope), source.place(token))
    return tuple(trends.values())


def _lines(symbols: Symbols, statements: Sequence[Statement], keyword: str) -> list[Definition]:
    lines: list[Definition] = []
    for statement in statements:
        if statement.keyword == keyword:
            check_options(symbols.source, statement)
            lines.extend(statement.items)
    return lines
