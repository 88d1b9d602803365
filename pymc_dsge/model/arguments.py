"""Checks of the simple arguments of public functions."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from pymc_dsge.errors import ArgumentError, did_you_mean


def whole_number(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ArgumentError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def positions(chosen: str | Iterable[str] | None, known: Sequence[str], kind: str) -> list[int]:
    """Where the chosen names, by default all, stand among the known ones."""
    position = {name: i for i, name in enumerate(known)}
    names = known if chosen is None else [chosen] if isinstance(chosen, str) else list(chosen)
    for name in names:
        if name not in position:
            cure = did_you_mean(name, known) or f" It has {', '.join(known) or 'none'}."
            raise ArgumentError(f"The model has no {kind} {name!r}.{cure}")
    return [position[name] for name in names]
