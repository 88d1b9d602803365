"""The model block: equations and model-local variables."""

from collections.abc import Sequence
from typing import NamedTuple

from lark import Token

from pymc_dsge.errors import ModFileError
from pymc_dsge.modfile.description import Assignment, Call, Equation, Name
from pymc_dsge.modfile.expressions import Scope, names_in
from pymc_dsge.modfile.options import check_options
from pymc_dsge.modfile.source import warn
from pymc_dsge.modfile.symbols import Symbols, refuse_builtin
from pymc_dsge.modfile.syntax import Definition, Equality, Statement, first_token, items_of

_ADVICE_BY_TAG = {
    **dict.fromkeys(
        ("static", "dynamic"),
        "Keep the dynamic equation alone, and give the steady state in steady_state_model.",
    ),
    **dict.fromkeys(
        ("mcp", "bind", "relax"),
        "It marks an occasionally binding constraint. Remove it, and keep one regime.",
    ),
}


class Model(NamedTuple):
    """`used` holds every name that the equations read, directly or through a local variable."""

    linear: bool
    locals: tuple[Assignment, ...]
    equations: tuple[Equation, ...]
    used: set[str]


class _ModelScope(Scope):
    dynamic = True

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols, "the model block", ("variable", "shock", "parameter"))
        self.random = set(symbols.named("shock"))

    def define(self, local: Definition) -> Assignment:
        token = local.name
        refuse_builtin(self.source, token)
        if token in self.symbols.kinds or token in self.defined:
            kind = self.symbols.kinds.get(token, "model-local variable")
            problem = f"'{token}' is already a {kind}. Give the model-local variable another name."
            raise self.source.error(token, problem)
        value = self.postfix(local.value)
        self.defined.add(str(token))
        if names_in([value]) & self.random:
            self.random.add(str(token))
        return Assignment(str(token), value, self.source.place(token))

    def resolve(self, token: Token, shift: int, steady: bool) -> Name:
        name, kind = str(token), self.symbols.kinds.get(token)
        if steady and name in self.random:
            raise self.source.error(
                token,
                f"'{name}' {'is' if kind else 'holds'} a shock, which cannot stand inside "
                "steady_state(). Write the shock's mean, usually 0, in its place.",
            )
        if name in self.defined:
            if shift:
                raise self.source.error(
                    token,
                    f"'{name}' is a model-local variable, which cannot have a lead or lag. Define "
                    "another one for that period, or make it a variable with its own equation.",
                )
            return Name(name, steady=steady)
        if kind is None:
            raise self.undeclared(
                token,
                "Correct the name, declare it with 'var', 'varexo' or 'parameters', or define it "
                "with '#' above this line.",
            )
        if kind == "parameter":
            if shift:
                reservation = f"'{name}' is a parameter, so its lead or lag has no effect."
                warn(self.source.place(token), f"{reservation} To multiply, write {name}*(...).")
            return Name(name)
        if steady:
            return Name(name, steady=True)
        return Name(name, shift - (name in self.symbols.predetermined))


def read_model(symbols: Symbols, statements: Sequence[Statement]) -> Model:
    source = symbols.source
    blocks = [statement for statement in statements if statement.keyword == "model"]
    if not blocks:
        problem = "The file has no model block. Put the equations between 'model;' and 'end;'."
        raise ModFileError(problem, source.file)
    options = {option for block in blocks for option in check_options(source, block)}
    scope = _ModelScope(symbols)
    locals_, equations = [], []
    for line in items_of(blocks, "model"):
        if isinstance(line, Definition):
            locals_.append(scope.define(line))
        else:
            equations.append(_equation(scope, line))
    used = names_in(equation.residual for equation in equations)
    for local in reversed(locals_):
        if local.name in used:
            used |= names_in([local.value])
    model = Model("linear" in options, tuple(locals_), tuple(equations), used)
    _check_complete(symbols, model, blocks[0].token)
    return model


def _equation(scope: Scope, line: Equality) -> Equation:
    name = None
    for tag, value in line.tags:
        if advice := _ADVICE_BY_TAG.get(tag.lower()):
            raise scope.source.error(tag, f"The equation tag '{tag}' is not supported. {advice}")
        if tag.lower() == "name":
            name = value
    residual = scope.postfix(line.left)
    if line.right is not None:
        residual = (*residual, *scope.postfix(line.right), Call("sub", 2))
    return Equation(residual, name, scope.source.place(first_token(line.left)))


def _check_complete(symbols: Symbols, model: Model, head: Token) -> None:
    source, variables = symbols.source, symbols.named("variable")
    for name in variables:
        if name not in model.used:
            raise source.error(
                symbols.declarations[name],
                f"The variable '{name}' appears in no equation. Use it in the model, or remove "
                "it from 'var'.",
            )
    if len(model.equations) != len(variables) or not variables:
        raise source.error(
            head,
            f"The model has {_count(len(model.equations), 'equation')} for "
            f"{_count(len(variables), 'variable')}. Write one equation for each name in 'var'.",
        )
    for name in symbols.named("shock"):
        if name not in model.used:
            place = source.place(symbols.declarations[name])
            warn(place, f"The shock '{name}' appears in no equation, so it has no effect.")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
