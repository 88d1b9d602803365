"""Statements, and their nesting in `if`, `for` and the like."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pymc_dsge.matlab.expressions import Tree, parse
from pymc_dsge.matlab.limits import MAX_NESTING
from pymc_dsge.matlab.tokens import CLAUSES, ENDS, OPENERS, Phrase, Token
from pymc_dsge.matlab.values import matrix

_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=")
_DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


class Simple:
    """An assignment, a call or the head of a clause. It is parsed when it is first evaluated."""

    def __init__(self, phrase: Phrase) -> None:
        self.keyword, self.line, self.fault = phrase.keyword, phrase.line, phrase.fault
        tokens = phrase.tokens[bool(self.keyword) :]
        if self.keyword.endswith("for") and [t.kind for t in tokens[:1]] == ["("]:
            tokens = tokens[1:-1]
        if [token.kind for token in tokens] in (["name", "+", "+"], ["name", "-", "-"]):
            tokens = [tokens[0], Token(f"{tokens[1].kind}=", ""), Token("value", matrix(1))]
        at = next((i for i, depth in _depths(tokens) if _assigns(tokens[i], depth)), -1)
        self.left, self.right = tokens[: max(at, 0)], tokens[at + 1 :]
        if at >= 0 and (sign := tokens[at].kind[:-1]):
            opening, closing = Token("(", "("), Token(")", ")")
            self.right = [*self.left, Token(sign, sign), opening, *self.right, closing]

    @cached_property
    def value(self) -> Tree:
        if len(self.right) == 2 and self.right[1].kind == "words":
            name, words = self.right
            return ("select", ("name", name.value), [("(", [("value", w) for w in words.value])])
        return parse(self.right)

    @cached_property
    def targets(self) -> list[Tree]:
        if not self.left:
            return []
        tree = parse([Token("name", "ans") if t.kind == "~" else t for t in self.left])
        return tree[1][0] if tree[0] == "[" else [tree]

    @cached_property
    def written(self) -> list[tuple[str, str]]:
        """The variables on the left, each with its first field or "". Needs no parsing."""
        tokens, found = [*self.left, Token("", ""), Token("", "")], []
        level = int(tokens[0].kind == "[")
        for i, depth in _depths(self.left):
            if depth == level and tokens[i].kind == "name" and tokens[i - 1].kind != ".":
                dotted = (tokens[i + 1].kind, tokens[i + 2].kind) == (".", "name")
                found.append((tokens[i].value, tokens[i + 2].value if dotted else ""))
        return found

    @property
    def names(self) -> list[str]:
        """The names on the right, in order."""
        return [token.value for token in self.right if token.kind == "name"]


@dataclass
class Block:
    """Clauses, each with its body. A body may also hold statements of another language."""

    clauses: list[tuple[Simple, list[Any]]] = field(default_factory=list)

    @property
    def head(self) -> Simple:
        return self.clauses[0][0]


def nest(items: Iterable[Any]) -> list[Any]:
    """Phrases become `Simple` statements and `Block`s. Other items stay as they are."""
    program: list[Any] = []
    open_blocks: list[Block] = []
    for item in items:
        statement = Simple(item) if isinstance(item, Phrase) else item
        keyword = item.keyword if isinstance(item, Phrase) else ""
        if keyword == "function":
            open_blocks.clear()
        body = open_blocks[-1].clauses[-1][1] if open_blocks else program
        if keyword in OPENERS and len(open_blocks) >= MAX_NESTING:
            statement.fault = f"blocks are nested more than {MAX_NESTING} deep, the limit"
            body.append(statement)
        elif keyword in OPENERS:
            open_blocks.append(Block([(statement, [])]))
            body.append(open_blocks[-1])
        elif keyword in CLAUSES and open_blocks:
            open_blocks[-1].clauses.append((statement, []))
        elif keyword in ENDS and open_blocks:
            open_blocks.pop()
        else:
            if keyword in CLAUSES | ENDS:
                statement.fault = f"its '{keyword}' closes no block"
            body.append(statement)
    for block in open_blocks:
        if block.head.keyword != "function":
            block.head.fault = f"its '{block.head.keyword}' has no 'end'"
    return program


def flatten(program: Iterable[Any]) -> Iterator[Any]:
    """Every statement, whatever the blocks around it."""
    for item in program:
        if isinstance(item, Block):
            for head, body in item.clauses:
                yield head
                yield from flatten(body)
        else:
            yield item


def _depths(tokens: list[Token]) -> Iterator[tuple[int, int]]:
    depth = 0
    for i, token in enumerate(tokens):
        yield i, depth
        depth += _DEPTH_CHANGE.get(token.kind, 0)


def _assigns(token: Token, depth: int) -> bool:
    return depth == 0 and token.kind in _ASSIGNMENTS
