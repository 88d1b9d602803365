"""A solution together with data, for results that run the Kalman smoother."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge.data.periods import as_periods
from pymc_dsge.kernels.program import Floats
from pymc_dsge.kernels.smoother import Smoothed, compile_smoother, smooth_many
from pymc_dsge.kernels.status import Status
from pymc_dsge.model.batches import compute, warn_of_draws
from pymc_dsge.model.failures import why_singular
from pymc_dsge.model.likelihood import prepare
from pymc_dsge.model.state_space import StateSpace
from pymc_dsge.model.stationarity import has_unit_root

if TYPE_CHECKING:
    from pymc_dsge.model.solution import Solution


@dataclass(frozen=True, eq=False)
class Conditioned:
    solution: Solution
    y: Floats
    time: pd.Index

    @classmethod
    def on(cls, solution: Solution, data: Any) -> Conditioned:
        y = prepare(solution.model, data, None, None)[1]
        return cls(solution, y, time_index(data, len(y)))

    def compute(
        self, work: Any, outputs: Any, axes: Any, paths: int = 1, **options: Any
    ) -> xr.Dataset:
        """`batches.compute` on the draws that can be filtered, with a word about the rest."""
        solution, system = self.solution, self.solution._system
        solved = system.status == Status.OK
        usable = solved & ~has_unit_root(system)
        point = "every draw" if solution._draws.ndim else "these parameters"
        if not usable.any():
            raise solution.model._why_unsolved(solution._thetas[solved.argmax()], point)
        compile_smoother()
        p, k, e = system.sizes
        scratch = len(self.y) * paths * (2 * k + e + p)
        result = compute(solution, work, outputs, axes, scratch=scratch, usable=usable, **options)
        values = result[next(iter(outputs))].values.reshape(len(usable), -1)
        singular = usable & np.isnan(values[:, 0])
        if singular.sum() == usable.sum():
            first, model = usable.argmax(), solution.model
            (done,) = run_smoother(system.take([first]), self.y[None]).periods
            seen, theta = ~np.isnan(self.y[: done + 1]), solution._thetas[first]
            raise why_singular(model._description, model._translation, theta, seen, point)
        warn_of_draws(np.sum(solved & ~usable), len(usable), "have a unit root")
        warn_of_draws(singular.sum(), len(usable), "have a singular forecast covariance")
        return result


def run_smoother(system: StateSpace, deviations: Floats) -> Smoothed:
    """`deviations` are the data less their steady state and trend, (row, period, p)."""
    R, k = system.R[:, system.kept], len(system.states)
    V = R @ system.Q @ R.mT
    V[:, k:, k:] += system.H
    return smooth_many(system.P[:, system.kept], V, deviations)


def time_index(data: Any, periods: int) -> pd.Index:
    """The data's own dates or rising row numbers, or else 1, 2, ..."""
    index = getattr(data, "index", None)
    index = as_periods(index) if isinstance(index, pd.Index) else index
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index.rename(None)
    if isinstance(index, pd.Index) and index.dtype.kind in "iu" and (np.diff(index) == 1).all():
        return index.rename(None)
    return pd.RangeIndex(1, periods + 1)
