"""The variance of a sum of errors over particles and stages, from the particles' ancestry.

Relatives err alike, within a stage and from one to the next, until the moves have parted them. So
the errors are added up by family before they are squared. A family is all that descends from one
walk a few stages ago: traced back further, too few families would be left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.common.arrays import Floats

_GENERATIONS = 5


class Families(NamedTuple):
    """Both are (generations, particles), with the oldest last. Checkpoints store these names.

    ancestors : the number of the walk from which each particle descends.
    family_errors : for each such number, the errors of that walk and its descendants so far.
    """

    ancestors: NDArray[np.int64]
    family_errors: Floats

    @classmethod
    def unrelated(cls, count: int) -> Families:
        return cls(np.tile(np.arange(count), (_GENERATIONS, 1)), np.zeros((_GENERATIONS, count)))

    def descend(self, parents: NDArray[np.intp], walk: int) -> Families:
        """The next stage's, in which each of `parents` has begun a walk of that length."""
        count = self.ancestors.shape[1]
        walks = np.arange(count) // walk
        return Families(
            np.vstack([walks, self.ancestors[:-1, parents[walks]]]),
            np.vstack([np.zeros(count), self.family_errors[:-1]]),
        )

    def add(self, errors: Floats) -> tuple[Families, float]:
        """Count an error for each particle. Also returns what that adds to the variance."""
        sums = self.family_errors + [np.bincount(row, errors, len(row)) for row in self.ancestors]
        added = np.sum(sums[-1] ** 2) - np.sum(self.family_errors[-1] ** 2)
        return Families(self.ancestors, sums), float(added)
