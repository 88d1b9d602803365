"""The value of a macro expression."""

import math
import re
from collections import ChainMap
from collections.abc import Iterator, MutableMapping
from functools import cache
from pathlib import Path

from lark import Lark, Tree, UnexpectedInput

from pymc_dsge.errors import did_you_mean
from pymc_dsge.matlab.values import parse_float
from pymc_dsge.modfile.grammars import parser_of
from pymc_dsge.modfile.limits import MAX_MACRO_STEPS
from pymc_dsge.modfile.macros import values
from pymc_dsge.modfile.macros.values import FUNCTIONS, MacroError, Value, expect, is_true

Variables = MutableMapping[str, Value]
_CONSTANTS = {"true": True, "false": False, "inf": math.inf, "nan": math.nan}
_INTERPOLATION = re.compile(r'@\{((?:[^}"]|"[^"]*")*+)(\}?)')
_STEPS_PER_CHARACTER = 6  # parsing is slow beside evaluating


@cache
def _parser() -> Lark:
    return parser_of(Path(__file__).with_name("grammar.lark"))


class Macros:
    """The macro variables and functions defined so far. ``consulted`` holds the names read."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.functions: dict[str, tuple[list[str], Tree]] = {}
        self.consulted: set[str] = set()
        self._trees: dict[str, Tree] = {}
        self._steps = 0

    def spend(self, steps: int) -> None:
        """Count work, and stop past the limit."""
        self._steps += steps
        if self._steps > MAX_MACRO_STEPS:
            raise MacroError(
                f"The macros take more than {MAX_MACRO_STEPS:,} steps, which is the limit. "
                "Shorten their loops."
            )

    def parse(self, text: str) -> Tree:
        if text not in self._trees:
            self.spend(_STEPS_PER_CHARACTER * len(text))
            try:
                self._trees[text] = _parser().parse(text)
            except UnexpectedInput:
                raise MacroError(
                    f"'{text[:60]}' is not a macro expression. Strings take double quotes, and a "
                    "directive ends without ';' or a '%' comment."
                ) from None
        return self._trees[text]

    def evaluate(self, text: str) -> Value:
        return self.value(self.parse(text), self.variables)

    def interpolate(self, line: str) -> str:
        def replacement(match: re.Match[str]) -> str:
            if not match[2]:
                raise MacroError("This '@{' is not closed on its line. Add '}'.")
            return values.show(self.evaluate(match[1]))

        return _INTERPOLATION.sub(replacement, line)

    def is_defined(self, name: str) -> bool:
        self.consulted.add(name)
        return name in self.variables or name in self.functions

    def rounds(self, loop: Tree, condition: Tree | None, scope: Variables) -> Iterator[Value]:
        """For `names in array`: each item that meets the condition, with the names set to it."""
        if loop.data != "binary" or loop.children[1] != "in":
            raise MacroError("A loop reads 'name in array' or '(name, name) in array'.")
        target, _, array = loop.children
        names = target.children if target.data == "tuple" else [target]
        if any(name.data != "name" for name in names):
            raise MacroError("Only names can stand before the 'in' of a loop.")
        for item in expect(self.value(array, scope), list):
            self.spend(1)
            parts = expect(item, tuple) if target.data == "tuple" else [item]
            scope.update(zip((str(name.children[0]) for name in names), parts, strict=True))
            if condition is None or is_true(self.value(condition, scope)):
                yield item

    def value(self, tree: Tree, scope: Variables) -> Value:
        result = self._value(tree.data, tree.children, scope)
        self.spend(values.weight(result))
        if isinstance(result, str):
            values.check_length(len(result))
        return result

    def _value(self, rule: str, parts: list, scope: Variables) -> Value:
        match rule:
            case "number":
                return parse_float(parts[0])
            case "string":
                return str(parts[0][1:-1])
            case "name":
                return self._variable(str(parts[0]), scope)
            case "logical":
                left = is_true(self.value(parts[0], scope))
                decides = (
                    left if parts[1] == "||" else not left
                )  # the right side is then not evaluated
                return left if decides else is_true(self.value(parts[2], scope))
            case "comprehension":
                return [self.value(parts[0], scope) for _ in self.rounds(parts[1], parts[2], scope)]
            case "filter":
                return list(self.rounds(parts[0], parts[1], scope))
            case "call" if parts[0] == "defined":
                return self.is_defined(str(parts[1].children[0]))
            case "index" if parts[0].data == "name":  # so that the array's length adds no steps
                whole = self._variable(str(parts[0].children[0]), scope)
                return values.select(whole, [self.value(part, scope) for part in parts[1:]])
        operands = [self.value(part, scope) for part in parts if isinstance(part, Tree)]
        match rule:
            case "binary":
                return values.binary(str(parts[1]), *operands)
            case "unary":
                return values.unary(str(parts[0]), *operands)
            case "range":
                return values.span(*operands)
            case "index":
                return values.select(operands[0], operands[1:])
            case "call":
                return self._call(str(parts[0]), operands)
        return tuple(operands) if rule == "tuple" else operands

    def _variable(self, name: str, scope: Variables) -> Value:
        self.consulted.add(name)
        if name in scope:
            return scope[name]
        if name.lower() in _CONSTANTS:
            return _CONSTANTS[name.lower()]
        raise MacroError(
            f"The macro variable '{name}' is not defined.{did_you_mean(name, scope)} Set it with "
            f"@#define above this line, or pass defines={{'{name}': ...}} to load_model."
        )

    def _call(self, name: str, arguments: list[Value]) -> Value:
        if name in self.functions:
            names, body = self.functions[name]
            self.spend(2)
            given = dict(zip(names, arguments, strict=True))
            return self.value(body, ChainMap(given, self.variables))
        if name.lower() not in FUNCTIONS:
            hint = did_you_mean(name, [*FUNCTIONS, *self.functions])
            raise MacroError(f"There is no macro function '{name}'.{hint}")
        return FUNCTIONS[name.lower()](*arguments)
