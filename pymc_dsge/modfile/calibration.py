"""The numbers that a file has set so far, as it runs from top to bottom."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pymc_dsge.modfile.arithmetic import evaluate
from pymc_dsge.modfile.description import Comovement, Expression, Place
from pymc_dsge.modfile.expressions import names_in


class Link(NamedTuple):
    """A comovement, with the product of the two standard deviations at the time it was set."""

    comovement: Comovement
    scale: float


class Origin(NamedTuple):
    """The line that set a parameter, and the parameters that went into its value."""

    place: Place
    inputs: frozenset[str]


@dataclass
class Calibration:
    parameters: dict[str, float]
    origins: dict[str, Origin] = field(default_factory=dict)
    initval: dict[str, float] = field(default_factory=dict)
    stderrs: dict[str, float] = field(default_factory=dict)
    links: dict[frozenset[str], Link] = field(default_factory=dict)
    check_steady_state: bool = True
    options: dict[str, str] = field(default_factory=dict)

    def copy(self) -> "Calibration":
        return replace(
            self,
            parameters=dict(self.parameters),
            origins=dict(self.origins),
            initval=dict(self.initval),
            stderrs=dict(self.stderrs),
            options=dict(self.options),
            links=dict(self.links),
        )

    def __getitem__(self, name: str) -> float:
        return self.parameters[name] if name in self.parameters else self.initval.get(name, 0.0)

    def value(self, expression: Expression) -> float:
        return evaluate(expression, {name: self[name] for name in names_in([expression])})

    def number(
        self, expression: Expression, what: str, place: Place, *, finite: bool = True
    ) -> float:
        """The value of an expression that is needed now, so that NaN is an error."""
        value = self.value(expression)
        if math.isfinite(value) or (math.isinf(value) and not finite):
            return value
        for name in sorted(names_in([expression])):
            if math.isnan(self[name]):
                raise place.error(
                    f"{what} cannot be computed, because '{name}' has no value at this point. "
                    "The file runs from top to bottom: give it a number above this line."
                )
        raise place.error(
            f"{what} is {'not a number' if math.isnan(value) else 'infinite'}. Look for a "
            "division by zero, or a logarithm or root of a negative number."
        )
