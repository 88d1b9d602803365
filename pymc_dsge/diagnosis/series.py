"""Each observed series beside samples from the prior and from the calibrated model."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymc_dsge.common.arrays import Bools, Floats
from pymc_dsge.diagnosis.mismatch import Statistic, Statistics, mismatches, oversized_priors
from pymc_dsge.diagnosis.solvability import Trial
from pymc_dsge.finding import Finding
from pymc_dsge.kernels.filters.initialisation import Initialisation
from pymc_dsge.kernels.status import Status
from pymc_dsge.likelihood.disturbances import replicate
from pymc_dsge.likelihood.sample import Sample
from pymc_dsge.solvers.state_space import StateSpace, solve_all
from pymc_dsge.solvers.stationarity import stationary_part

_SAMPLES, _MOST_PERIODS = 300, 2000
_NUMBERS_AT_ONCE = 10**7
_PERIODS_IN_A_YEAR = {"M": 12, "Y": 1, "A": 1}  # by pandas's frequency; any other has 4


class Comparison(NamedTuple):
    table: pd.DataFrame  # `Check.series`
    findings: list[Finding]


def compare_series(trial: Trial, sample: Sample) -> Comparison:
    """The table of means and standard deviations, and a warning for each mismatch."""
    translation = trial.model.translation
    first = solve_all(translation, trial.usable[:1], trial.limit)
    has_unit_root = ~stationary_part(first).exists[0, first.observed]
    frequency = getattr(sample.index, "freqstr", None) or "Q"
    year = _PERIODS_IN_A_YEAR.get(frequency[0], 4)
    simulator = _Simulator(sample, has_unit_root, year, np.random.default_rng(0))
    draws = trial.draws[trial.draws_status == Status.OK][:_SAMPLES]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty series
        system = solve_all(translation, draws, trial.limit) if len(draws) else first
        prior = simulator.simulated(system, len(draws))
        # If only the starting point solves, it stands in for the calibration.
        has_calibration = trial.calibration_solves or not len(draws)
        calibrated = simulator.simulated(first, _SAMPLES if has_calibration else 0)
        (data,) = simulator.statistics(simulator.y[None])
        rows, sds, findings = {}, {}, list[Finding]()
        for j, name in enumerate(sample.names):
            found = Statistics(*map(Statistic, data[:, j], prior[..., j].T, calibrated[..., j].T))
            rows[name] = {f"mean_{column}": x for column, x in found.mean.cells().items()}
            rows[name] |= {f"sd_{column}": x for column, x in found.sd.cells().items()}
            findings += mismatches(name, simulator.y[:, j], found, year)
            sds[name] = found.sd
        findings += oversized_priors(sds)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("observable")
    return Comparison(table, findings)


@dataclass(frozen=True, eq=False)
class _Simulator:
    """Makes samples with the data's length and gaps, and describes them as it does the data.

    has_unit_root : by series.
    year : the number of periods in a year.
    """

    sample: Sample
    has_unit_root: Bools
    year: int
    rng: np.random.Generator

    @property
    def y(self) -> Floats:
        return self.sample.y[:_MOST_PERIODS]

    def simulated(self, system: StateSpace, count: int) -> Floats:
        """`statistics` of one sample from each of `count` solutions, or `count` from a single."""
        size, single = sum(system.sizes), len(system.P) == 1
        numbers = count * size * (len(self.y) + (0 if single else size))
        found = [np.empty((0, len(Statistics._fields), self.y.shape[1]))]
        for batch in np.array_split(np.arange(count), 1 + numbers // _NUMBERS_AT_ONCE):
            if len(batch):
                samples = self._draw(system if single else system.take(batch), len(batch))
                found.append(self.statistics(samples))
        return np.concatenate(found)

    def _draw(self, system: StateSpace, count: int) -> Floats:
        def noise(*shape: int) -> Floats:
            return self.rng.standard_normal((count, *shape))

        periods = len(self.y)
        init = (
            Initialisation.STATIONARY
            if self.sample.init == Initialisation.STATIONARY
            else Initialisation.DIFFUSE
        )
        deviations = replicate(system, periods, noise, init, None)
        return system.observed_mean(self.sample.times[:periods]) + deviations

    def statistics(self, samples: Floats) -> Floats:
        """From (sample, time, series) to (sample, field of `Statistics`, series).

        A series with a unit root has no mean or trend to compare, and its standard deviation is
        that of its changes. Nor is there a mean to compare if the data have been demeaned.
        """
        y, demeaned = np.where(np.isnan(self.y), np.nan, samples), bool(self.sample.means.any())
        # The functions that skip NaN take three times as long.
        mean_of, variance_of = (
            (np.mean, np.var) if np.isfinite(y).all() else (np.nanmean, np.nanvar)
        )
        mean, changes = mean_of(y, axis=1, keepdims=True), np.diff(y, axis=1)
        time = np.arange(y.shape[1])[:, None] + 0 * y
        time -= mean_of(time, axis=1, keepdims=True)
        variance, change_variance = variance_of(y, axis=1), variance_of(changes, axis=1)
        on_trend = mean_of(time * (y - mean), axis=1) ** 2 / mean_of(time**2, axis=1)
        level = np.where(abs(mean[:, 0]) < 1e-9 * np.sqrt(variance), 0.0, mean[:, 0])
        seasons = [mean_of(changes[:, i :: self.year], axis=1) for i in range(self.year)]
        return np.stack(
            [
                np.where(self.has_unit_root | demeaned, np.nan, level),
                np.sqrt(np.where(self.has_unit_root, change_variance, variance)),
                np.where(self.has_unit_root, np.nan, 1 - on_trend / variance),
                np.var(seasons, axis=0) / change_variance,
            ],
            axis=1,
        )
