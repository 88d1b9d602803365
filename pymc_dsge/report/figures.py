"""The report's figures."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from itertools import compress

import numpy as np

from pymc_dsge.charts.chart import Chart
from pymc_dsge.charts.irf import irf_chart
from pymc_dsge.charts.moments import moments_chart
from pymc_dsge.charts.prior_posterior import prior_posterior_chart
from pymc_dsge.charts.smoothed import smoothed_chart
from pymc_dsge.charts.stacks import decomposition_chart, fevd_chart
from pymc_dsge.charts.traces import trace_chart
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.likelihood.sample import Sample
from pymc_dsge.model import Solution
from pymc_dsge.model.solution import solved_of
from pymc_dsge.outputs.solved import SolvedDraws
from pymc_dsge.report.svg import svg_of
from pymc_dsge.solvers.stationarity import stationary_part

_IRF_HORIZON = 20
_FEWEST_PERIODS = 4  # for a sample's autocorrelation


def images(solution: Solution, idata: InferenceData, data: Sample) -> dict[str, str]:
    """Each figure as a data URI, by its name in the page. `solution` is over some of the draws."""
    return {name: _data_uri(chart) for name, chart in _charts(solution, idata, data)}


def _charts(solution: Solution, idata: InferenceData, data: Sample) -> Iterator[tuple[str, Chart]]:
    solved = solved_of(solution)
    model, shown = solved.model, solved.model.observables
    yield "prior_posterior", prior_posterior_chart(model, idata)
    yield "traces", trace_chart(idata, list(model.estimated))
    if not model.shocks:
        return
    yield "irf", irf_chart(solution.irf(_IRF_HORIZON, variables=shown), shown)
    shares = solution.fevd(variables=shown)
    if np.isfinite(shares).any():
        yield "fevd", fevd_chart(shares, shown)
    parts = solution.historical_decomposition(data, variables=shown)
    yield "decomposition", decomposition_chart(parts, shown)
    smoothed = solution.smooth(data, variables=shown, samples=1, random_seed=0)
    yield "shocks", smoothed_chart(smoothed, "shocks")
    stationary = _stationary_observables(solved)
    if stationary and len(data.y) >= _FEWEST_PERIODS:
        moments = solution.sample_moments(data, variables=stationary, random_seed=0)
        yield "moments", moments_chart(moments, stationary)


def _stationary_observables(solved: SolvedDraws) -> list[str]:
    """Those without a unit root in any draw, which alone have moments."""
    is_stationary = stationary_part(solved.system).exists
    in_all_draws = is_stationary[:, solved.system.observed].all(axis=0)
    return list(compress(solved.model.observables, in_all_draws))


def _data_uri(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg_of(chart).encode()).decode("ascii")
