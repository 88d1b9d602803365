"""The blocks `estimated_params` and `estimated_params_init`: priors and starting values."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from pymc_dsge.errors import did_you_mean
from pymc_dsge.modfile.calibration import Calibration
from pymc_dsge.modfile.description import Estimated, Place, PriorShape
from pymc_dsge.modfile.expressions import Scope, names_in
from pymc_dsge.modfile.options import check_options
from pymc_dsge.modfile.source import warn
from pymc_dsge.modfile.symbols import Symbols
from pymc_dsge.modfile.syntax import Row, Statement, Term

_SHAPES: dict[str, PriorShape] = {
    "normal_pdf": "normal",
    "beta_pdf": "beta",
    "gamma_pdf": "gamma",
    "uniform_pdf": "uniform",
    "inv_gamma_pdf": "inv_gamma1",
    "inv_gamma1_pdf": "inv_gamma1",
    "inv_gamma2_pdf": "inv_gamma2",
    "weibull_pdf": "weibull",
}
_FORMS = (
    "Write 'name, shape, mean, sd;', 'name, initial, shape, mean, sd;' or "
    "'name, initial, lower, upper, shape, mean, sd;'. After sd may come p3, p4 and a jump scale."
)

# A correlation is the same whichever of its two names comes first.
_Key = tuple[str, frozenset[str]]


class Priors:
    """Reads the blocks as the file runs. `names` is what the last block will estimate."""

    def __init__(self, symbols: Symbols, statements: Sequence[Statement]) -> None:
        self.symbols = symbols
        blocks = [each for each in statements if each.keyword == "estimated_params"]
        for block in blocks[:-1]:
            warn(
                symbols.source.place(block.token),
                "This estimated_params block is not used: as in Dynare 5, a later one replaces "
                "it. Join the two to estimate both.",
            )
        self.names = {_name(row) for block in blocks[-1:] for row in block.items}
        self._lines: dict[_Key, Estimated] = {}
        self._starts: dict[_Key, tuple[float | None, str, Place]] = {}
        self._use_calibration = False

    def read(self, block: Statement, calibration: Calibration) -> None:
        check_options(self.symbols.source, block)
        self._lines = {}
        line_by_name: dict[str, Estimated] = {}
        for row in block.items:
            line = self._estimated(row, calibration)
            if earlier := self._lines.get(_key(row)) or line_by_name.get(line.name):
                raise line.place.error(
                    f"'{line.name}' already has a prior, on line {earlier.place.line}. "
                    "Remove one of the two lines."
                )
            self._lines[_key(row)] = line_by_name[line.name] = line

    def read_starts(self, block: Statement, calibration: Calibration) -> None:
        self._use_calibration |= "use_calibration" in check_options(self.symbols.source, block)
        for row in block.items:
            self._subjects(row, block.keyword)
            place = self.symbols.source.place(row.names[0])
            if len(row.fields) != 1 or row.fields[0] is None:
                raise place.error("A line of estimated_params_init is 'name, initial value;'.")
            start = self._number(row.fields[0], row, calibration)
            self._starts[_key(row)] = (start, _name(row), place)

    def finish(self, calibration: Calibration) -> tuple[Estimated, ...]:
        lines = dict(self._lines)
        for key, (start, name, place) in self._starts.items():
            if key not in lines:
                warn(place, f"'{name}' is not estimated, so this initial value is not used.")
            elif start is not None:
                lines[key] = replace(lines[key], initial=start)
        for key, line in lines.items():
            if self._use_calibration and line.initial is None:
                lines[key] = replace(line, initial=_calibrated(line, calibration))
        return tuple(lines.values())

    def _subjects(self, row: Row, where: str) -> tuple[str, ...]:
        if row.kind != "parameter":
            return self.symbols.disturbances(row.names, f"'{row.kind}' in {where}")
        token = row.names[0]
        if self.symbols.kinds.get(token) == "shock":
            problem = f"'{token}' is a shock. For its standard deviation, write 'stderr {token}'."
            raise self.symbols.source.error(token, problem)
        return (self.symbols.require(token, ("parameter",), f"{where}, without 'stderr',"),)

    def _estimated(self, row: Row, calibration: Calibration) -> Estimated:
        subjects = self._subjects(row, "estimated_params")
        place = self.symbols.source.place(row.names[0])
        position, shape = _find_shape(row, place, self.symbols.kinds)
        before, after = row.fields[:position], row.fields[position + 1 :]
        if len(before) not in (0, 1, 3) or not 2 <= len(after) <= 5:
            raise place.error(
                f"The line for '{_name(row)}' has too few or too many fields. {_FORMS}"
            )
        initial, lower, upper = self._numbers(before, 3, row, calibration)
        mean, sd, p3, p4, _jump_scale = self._numbers(after, 5, row, calibration)
        return Estimated(
            _name(row), row.kind, subjects, shape, mean, sd, p3, p4, lower, upper, initial, place
        )

    def _numbers(
        self, fields: Sequence[Term | None], count: int, row: Row, calibration: Calibration
    ) -> list[float | None]:
        given = [self._number(field, row, calibration) for field in fields]
        return given + [None] * (count - len(given))

    def _number(self, field: Term | None, row: Row, calibration: Calibration) -> float | None:
        # To Dynare, NaN is another way to leave a field empty.
        if field is None or field.token.lower() == "nan":
            return None
        place = self.symbols.source.place(row.names[0])
        expression = Scope(self.symbols, "a prior or an initial value").postfix(field)
        for name in sorted(names_in([expression]) & self.names - {_name(row)}):
            raise place.error(
                f"'{name}' is estimated, so the line for '{_name(row)}' cannot depend on it. "
                "Write a number here; a hierarchical prior can be written in PyMC."
            )
        return calibration.number(expression, f"A field for '{_name(row)}'", place, finite=False)


def _name(row: Row) -> str:
    return str(row.names[0]) if row.kind == "parameter" else "_".join((row.kind, *row.names))


def _key(row: Row) -> _Key:
    return row.kind, frozenset(map(str, row.names))


def _find_shape(row: Row, place: Place, declared: Collection[str]) -> tuple[int, PriorShape]:
    words = {
        position: field.token
        for position, field in enumerate(row.fields)
        if field is not None and field.token.type == "NAME" and not field.arguments
    }
    for position, word in words.items():
        if word.lower() in _SHAPES:
            return position, _SHAPES[word.lower()]
    for word in words.values():
        if word not in declared and word.lower() not in ("inf", "nan", "pi"):
            raise place.error(
                f"'{word}' is not a prior shape.{did_you_mean(word, _SHAPES)} "
                f"The shapes are {', '.join(_SHAPES)}."
            )
    raise place.error(
        f"'{_name(row)}' has no prior, and maximum likelihood is not supported. {_FORMS}"
    )


def _calibrated(line: Estimated, calibration: Calibration) -> float | None:
    """The start under `use_calibration`, or None where that leaves the prior mean."""
    if line.kind == "parameter":
        value = calibration.parameters[line.name]
        return None if math.isnan(value) else value
    if line.kind == "stderr":
        value = calibration.stderrs.get(line.subjects[0], 0.0)
        return None if value == 0 and line.shape.startswith("inv_gamma") else value
    link = calibration.links.get(frozenset(line.subjects))
    # Dynare does not turn a calibrated covariance into a starting correlation.
    return link.comovement.value if link and link.comovement.kind == "correlation" else 0.0
