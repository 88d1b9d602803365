"""Names that are declared, but have no use or no value."""

from collections.abc import Iterator

from pymc_dsge.finding import Finding, in_words
from pymc_dsge.model import DSGEModel
from pymc_dsge.modfile.expressions import names_in


def declaration_findings(model: DSGEModel) -> Iterator[Finding]:
    description, space = model._description, model._space
    for name in space.unset:
        error = space.no_value(name)
        message = f"On line {error.line}, {error.problem}"
        yield Finding("error", "no_value", message, (name,), error.line)
    used = names_in(equation.residual for equation in description.equations)
    for local in reversed(description.locals):
        used |= names_in([local.value]) if local.name in used else set()
    for name in (name for name in model.shocks if name not in used):
        message = f"The shock '{name}' appears in no equation, so it has no effect."
        yield Finding("warning", "unused_shock", message, (name,))
    silent = [name for name in model.shocks if name in used and not space.values[f"stderr_{name}"]]
    if silent:
        yield Finding(
            "warning" if len(silent) == len(model.shocks) else "note",
            "silent_shock",
            f"The standard deviation of {in_words(silent)} is 0. If that is not meant, set it in a "
            f"shocks block, as in 'var {silent[0]}; stderr 0.01;'.",
            tuple(silent),
        )
