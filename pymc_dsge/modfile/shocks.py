"""The shocks block: the size of shocks and measurement errors, and how they move together."""

import math
from collections.abc import Collection
from dataclasses import replace

from pymc_dsge.modfile.calibration import Calibration, Link
from pymc_dsge.modfile.description import Comovement, Place
from pymc_dsge.modfile.expressions import Scope, names_in
from pymc_dsge.modfile.options import check_options
from pymc_dsge.modfile.source import warn
from pymc_dsge.modfile.symbols import Symbols
from pymc_dsge.modfile.syntax import ShockLine, Statement

_ROUNDING = 1e-12


def run_shocks(
    symbols: Symbols, block: Statement, calibration: Calibration, estimated: Collection[str]
) -> None:
    if "overwrite" in check_options(symbols.source, block):
        calibration.stderrs.clear()
        calibration.links.clear()
    seen: set[frozenset[str]] = set()
    # Variances come first, whatever the order of the lines.
    for line in sorted(block.items, key=lambda line: len(line.names)):
        names = symbols.disturbances(line.names, "the shocks block")
        place = symbols.source.place(line.names[0])
        noun = "standard deviation" if line.kind == "stderr" else line.kind
        what = f"The {noun} of {' and '.join(map(repr, names))}"
        if frozenset(names) in seen:
            raise place.error(f"{what} is set twice in this block. Remove one of the two lines.")
        seen.add(frozenset(names))
        expression = Scope(symbols, "a value in the shocks block").postfix(line.value)
        for name in sorted(names_in([expression])):
            if name in estimated:
                raise place.error(
                    f"'{name}' is estimated, but the shocks block is computed only once. Estimate "
                    f"'{'stderr' if len(names) == 1 else 'corr'} {', '.join(names)}' instead, or "
                    "move the parameter into the model's equations."
                )
        _set(calibration, line, calibration.number(expression, what, place), what, place)


def _set(calibration: Calibration, line: ShockLine, value: float, what: str, place: Place) -> None:
    names = [str(name) for name in line.names]
    if line.kind == "stderr":
        # Dynare keeps only the square.
        calibration.stderrs[names[0]] = abs(value)
    elif line.kind == "variance":
        if value < 0:
            raise place.error(f"{what} is negative ({value:g}). Give zero or a positive number.")
        calibration.stderrs[names[0]] = math.sqrt(value)
    else:
        if line.kind == "correlation" and abs(value) > 1:
            raise place.error(f"{what} is {value:g}. Give a number between -1 and 1.")
        comovement = Comovement(names[0], names[1], line.kind, value, place)
        calibration.links[frozenset(names)] = Link(comovement, _scale(calibration, comovement))


def _scale(calibration: Calibration, pair: Comovement) -> float:
    return calibration.stderrs.get(pair.first, 0.0) * calibration.stderrs.get(pair.second, 0.0)


def stderrs(symbols: Symbols, calibration: Calibration) -> dict[str, float]:
    listed = calibration.stderrs
    noisy = (name for name in symbols.observables if name in listed)
    return {name: listed.get(name, 0.0) for name in (*symbols.named("shock"), *noisy)}


def comovements(calibration: Calibration, estimated: Collection[str]) -> tuple[Comovement, ...]:
    pairs = []
    for pair, scale_when_set in calibration.links.values():
        both, scale = f"'{pair.first}' and '{pair.second}'", _scale(calibration, pair)
        fixed = all(f"stderr_{name}" not in estimated for name in (pair.first, pair.second))
        if pair.kind == "correlation" and pair.value and scale != scale_when_set:
            # Dynare's simulations keep the covariance, and its estimation the correlation.
            if fixed:
                pair = replace(pair, kind="covariance", value=pair.value * scale_when_set)
            warn(
                pair.place,
                f"A later shocks block changes a standard deviation, and {both} keep their "
                f"{pair.kind} of {pair.value:g}. To leave no doubt, set the correlation again in "
                "the later block.",
            )
        if pair.kind == "covariance" and fixed and abs(pair.value) > scale * (1 + _ROUNDING):
            raise pair.place.error(
                f"The covariance of {both} ({pair.value:g}) is larger in size than the product of "
                f"their standard deviations ({scale:g}). Lower it, or raise their variances."
            )
        pairs.append(pair)
    return tuple(pairs)
