"""Names that are declared, but have no use or no value."""

from collections.abc import Iterator

from pymc_dsge.finding import Finding, in_words
from pymc_dsge.model import DSGEModel


def declaration_findings(model: DSGEModel) -> Iterator[Finding]:
    description, space = model._description, model._space
    for name in space.unset:
        error = space.no_value(name)
        message = f"On line {error.line}, {error.problem}"
        yield Finding("error", "no_value", message, (name,), error.line)
    for name in description.unused_shocks:
        message = f"The shock '{name}' appears in no equation, so it has no effect."
        yield Finding("warning", "unused_shock", message, (name,))
    used = [name for name in model.shocks if name not in description.unused_shocks]
    silent = [name for name in used if not space.values[f"stderr_{name}"]]
    if silent:
        yield Finding(
            "warning" if len(silent) == len(used) else "note",
            "silent_shock",
            f"The standard deviation of {in_words(silent)} is 0. If that is not meant, set it in a "
            f"shocks block, as in 'var {silent[0]}; stderr 0.01;'.",
            tuple(silent),
        )
