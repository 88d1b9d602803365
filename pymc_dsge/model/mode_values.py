"""`find_mode().params`."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from pymc_dsge.finding import in_words
from pymc_dsge.kernels.program import Floats
from pymc_dsge.model.record import Record, ambiguity, choose


class ModeValues(dict[str, Any]):
    """The free variables at a mode, which is all that PyMC's `initvals` may hold.

    It also remembers what each likelihood was given there, as numbers in `records`, and its data.
    """

    def __init__(
        self, values: Mapping[str, Any], records: list[Record], data: dict[str, Floats]
    ) -> None:
        super().__init__(values)
        self.records, self.data, self._found = records, data, deepcopy(dict(values))

    def copy(self) -> "ModeValues":
        other = ModeValues(self._found, self.records, self.data)
        other.clear()
        other.update(self)
        return other

    def __or__(self, changes: Any) -> Any:
        other = self.copy()
        other.update(changes)
        return other

    def parameters(self, known: Collection[str], likelihood: str | None = None) -> dict[str, Any]:
        """What the likelihood was given, with the changes that the user has made since."""
        if not (records := choose(self.records, likelihood, known)):
            return dict(self)
        found = self._found
        changed = {
            k: x for k, x in self.items() if k not in found or not np.array_equal(x, found[k])
        }
        first, *others = ({**r.from_file, **r.given} for r in records)
        open_names = [name for name in known if name not in changed]
        if differing := [k for k in open_names if any(_differ(first, x, k) for x in others)]:
            raise ambiguity([record.name for record in records], in_words(differing))
        given = {name for record in records for name in record.given} - (found.keys() - self.keys())
        return {name: x for name, x in first.items() if name in given} | changed


def _differ(a: Mapping[str, Any], b: Mapping[str, Any], name: str) -> bool:
    return not np.array_equal(a.get(name, np.nan), b.get(name, np.nan), equal_nan=True)


def as_parameters(params: Any, known: Collection[str], likelihood: str | None = None) -> Any:
    """A mode as the model's parameters, and anything else as it is."""
    return params.parameters(known, likelihood) if isinstance(params, ModeValues) else params
