"""The value of an expression. A result out of range is inf or NaN, never an exception."""

import math
import operator
from collections.abc import Callable, Mapping

from pymc_dsge.modfile.description import Call, Expression, Name


def evaluate(expression: Expression, values: Mapping[str, float]) -> float:
    stack: list[float] = []
    for item in expression:
        if isinstance(item, Call):
            stack[-item.arity :] = [apply(item.function, stack[-item.arity :])]
        else:
            stack.append(values[item.name] if isinstance(item, Name) else item)
    return stack[0]


def apply(function: str, arguments: list[float]) -> float:
    try:
        return float(_FUNCTIONS[function](*arguments))
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan


def _divide(numerator: float, denominator: float) -> float:
    if denominator == 0:
        return numerator * math.copysign(math.inf, denominator)
    return numerator / denominator


def _power(base: float, exponent: float) -> float:
    infinity = math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf
    if base == 0 and exponent < 0:
        return infinity
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return infinity


def _normcdf(value: float, mean: float, sd: float) -> float:
    return 0.5 * math.erfc(-_divide(value - mean, sd) / math.sqrt(2)) if sd >= 0 else math.nan


def _normpdf(value: float, mean: float, sd: float) -> float:
    z = _divide(value - mean, sd)
    return math.exp(-0.5 * z * z) / (sd * math.sqrt(2 * math.pi)) if sd > 0 else math.nan


_FUNCTIONS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": _divide,
    "pow": _power,
    # A NaN stands for a value that is missing, which min and max must not hide.
    "min": lambda a, b: a if a < b or math.isnan(a) else b,
    "max": lambda a, b: a if a > b or math.isnan(a) else b,
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "eq": operator.eq,
    "ne": operator.ne,
    "neg": operator.neg,
    "exp": math.exp,
    "log": lambda x: math.log(x) if x else -math.inf,
    "log10": lambda x: math.log10(x) if x else -math.inf,
    "sqrt": math.sqrt,
    "cbrt": math.cbrt,
    "abs": abs,
    "sign": lambda x: x if math.isnan(x) else (x > 0) - (x < 0),
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "erf": math.erf,
    "normcdf": _normcdf,
    "normpdf": _normpdf,
}
