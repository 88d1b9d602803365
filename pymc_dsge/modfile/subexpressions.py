"""The parts of an expression, and an expression as text again."""

from collections.abc import Iterator

from pymc_dsge.modfile.description import Call, Expression, Name

# Each operator's sign, and how tightly it binds.
_INFIX = {
    **{name: (f" {sign} ", 0) for name, sign in [("eq", "=="), ("ne", "!=")]},
    **{name: (f" {sign} ", 1) for name, sign in [("lt", "<"), ("le", "<=")]},
    **{name: (f" {sign} ", 1) for name, sign in [("gt", ">"), ("ge", ">=")]},
    "add": (" + ", 2),
    "sub": (" - ", 2),
    "mul": ("*", 3),
    "div": ("/", 3),
    "pow": ("^", 5),
}
_NEGATIVE, _ATOM = 4, 6
_LONGEST = 160


def calls(expression: Expression) -> Iterator[tuple[int, Call, list[slice]]]:
    """Each call in the order of evaluation: its position, and where its arguments lie."""
    starts: list[int] = []
    for position, item in enumerate(expression):
        if isinstance(item, Call):
            edges = [*starts[-item.arity :], position]
            yield position, item, list(map(slice, edges, edges[1:]))
            starts[-item.arity :] = edges[:1]
        else:
            starts.append(position)


def written(expression: Expression) -> str:
    """As a file could have it; a long one loses its middle."""
    stack: list[tuple[str, int]] = []
    for item in expression:
        if isinstance(item, Call):
            text, binding = _joined(item.function, stack[-item.arity :])
            if len(text) > _LONGEST:
                text = f"{text[: _LONGEST // 3]} ... {text[-_LONGEST // 3 :]}"
            stack[-item.arity :] = [(text, binding)]
        elif isinstance(item, Name):
            stack.append((item.name + f"({item.shift:+d})" * bool(item.shift), _ATOM))
        else:
            stack.append((f"{item:.6g}", _NEGATIVE if item < 0 else _ATOM))
    return stack[0][0]


def _joined(function: str, arguments: list[tuple[str, int]]) -> tuple[str, int]:
    def operand(index: int, least: int) -> str:
        text, binding = arguments[index]
        return text if binding >= least else f"({text})"

    if function == "neg":
        return f"-{operand(0, _NEGATIVE + 1)}", _NEGATIVE
    if function in _INFIX:
        sign, binding = _INFIX[function]
        return operand(0, binding + (function == "pow")) + sign + operand(1, binding + 1), binding
    return f"{function}({', '.join(text for text, _ in arguments)})", _ATOM
