"""From a file to its description."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pymc_dsge.errors import DSGEWarning
from pymc_dsge.modfile import shocks
from pymc_dsge.modfile.calibration import Calibration
from pymc_dsge.modfile.decoding import read_text
from pymc_dsge.modfile.description import Assignment, Description
from pymc_dsge.modfile.equations import read_model
from pymc_dsge.modfile.estimated import Priors
from pymc_dsge.modfile.estimation import is_set, read_estimation
from pymc_dsge.modfile.expressions import names_in
from pymc_dsge.modfile.formulas import read_steady_state_model, read_trends
from pymc_dsge.modfile.parser import parse
from pymc_dsge.modfile.script import Script
from pymc_dsge.modfile.source import Source, warn
from pymc_dsge.modfile.symbols import Symbols


def read_mod(path: str | PathLike[str]) -> Description:
    """Describe the model in a `.mod` file, or raise a `ModFileError` that says what to mend."""
    description = parse_mod(read_text(Path(path)), str(path))
    _warn_of_steady_state_file(Path(path))
    return description


def parse_mod(text: str, file: str = "<text>") -> Description:
    """Describe the model in the text of a `.mod` file. `file` names it in messages."""
    source = Source(text, file)
    statements = parse(source)
    symbols = Symbols(source, statements)
    model = read_model(symbols, statements)
    steady_state_model = read_steady_state_model(symbols, statements)
    steady_lines = steady_state_model or ()
    trends = read_trends(symbols, statements)
    priors = Priors(symbols, statements)
    script = Script(symbols, steady_lines, priors)
    calibration = script.run(statements)
    _refuse_overwritten(symbols, steady_lines, priors.names)
    used = model.used | names_in(line.value for line in (*steady_lines, *trends))
    _warn_of_frozen(calibration, used - priors.names - {line.name for line in steady_lines})
    description = Description(
        file=file,
        text=source.text,
        variables=symbols.named("variable"),
        shocks=symbols.named("shock"),
        parameters=calibration.parameters,
        long_names=symbols.long_names,
        linear=model.linear,
        locals=model.locals,
        equations=model.equations,
        initval=calibration.initval,
        steady_state_model=steady_state_model,
        check_steady_state=calibration.check_steady_state,
        stderrs=shocks.stderrs(symbols, calibration),
        comovements=shocks.comovements(calibration, priors.names),
        observables=symbols.observables,
        trends=trends,
        estimated=priors.finish(calibration),
        loglinear=is_set(calibration.options, "loglinear"),
    )
    if script.at_estimation is None:
        return description
    command, then = script.at_estimation
    state = replace(
        description,
        parameters=then.parameters,
        initval=then.initval,
        check_steady_state=then.check_steady_state,
        stderrs=shocks.stderrs(symbols, then),
        comovements=shocks.comovements(then, priors.names),
        estimated=priors.finish(then),
        loglinear=is_set(then.options, "loglinear"),
    )
    estimation = read_estimation(then.options, source.place(command.token))
    estimation = replace(estimation, state=None if state == description else state)
    return replace(description, estimation=estimation)


def _warn_of_steady_state_file(path: Path) -> None:
    """Dynare runs this file unasked, so nothing in the model shows that it matters."""
    companion = path.with_name(f"{path.stem}_steadystate.m")
    with suppress(OSError):
        if companion.is_file():
            warnings.warn(
                f"{path}: Dynare would take the steady state, and perhaps parameters, from "
                f"{companion.name}, which is MATLAB code and is not run. Move its formulas into "
                "a steady_state_model block.",
                DSGEWarning,
                stacklevel=3,
            )


def _refuse_overwritten(
    symbols: Symbols, steady_lines: Sequence[Assignment], estimated: set[str]
) -> None:
    for line in steady_lines:
        if line.name in estimated and symbols.kinds.get(line.name) == "parameter":
            raise line.place.error(
                f"'{line.name}' is estimated, but steady_state_model would overwrite every draw "
                "of it. Remove this line, or remove its prior."
            )


def _warn_of_frozen(calibration: Calibration, fixed_and_used: set[str]) -> None:
    for name, (place, inputs) in calibration.origins.items():
        if inputs and name in fixed_and_used:
            warn(
                place,
                f"'{name}' is computed once from the estimated "
                f"{', '.join(map(repr, sorted(inputs)))} and, as in Dynare, keeps that value at "
                f"every draw. To make it follow, define it in the model block with '# {name} = "
                "...;' or assign it in steady_state_model.",
            )
