"""Priors against posteriors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pymc_dsge.analysis.marginals import Marginals, chosen_labels
from pymc_dsge.analysis.used_priors import DrawnPrior, UsedPrior
from pymc_dsge.charts.chart import (
    DASHED,
    DOTTED,
    GREY,
    INK,
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Pen,
    Rule,
    Segments,
    upright,
)
from pymc_dsge.charts.kernel_density import has_density, kernel_density
from pymc_dsge.charts.layout import titled_grid
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.arguments import Names
from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.compiled import CompiledModel

if TYPE_CHECKING:  # it would import PyMC
    from pymc_dsge.bayes.mode.find import Mode

_PRIOR, _POSTERIOR, _MODE = Pen(GREY, 1.1, DASHED), Pen(INK, 1.5), Pen("#009e73", 1.1, DOTTED)
_PRIOR_TAILS = np.array([0.005, 0.995])
_REACH = 1.5  # how far the axis follows the prior beyond the posterior, in posterior widths


def prior_posterior_chart(
    model: CompiledModel,
    idata: InferenceData,
    var_names: Names = None,
    mode: Mode | Mapping[str, ArrayLike] | None = None,
) -> Chart:
    marginals = Marginals(model, idata)
    names = chosen_labels([marginals], var_names)
    posterior, priors = marginals.draws(names), marginals.priors(names)
    modes = marginals.modes(names, mode)
    panels = [_panel(posterior[name].to_numpy(), priors[name], modes.get(name)) for name in names]
    drawn = {mark.label: mark for panel in panels for mark in panel.marks}
    legend = [drawn[label] for label in ("prior", "posterior", "mode") if label in drawn]
    return Chart(titled_grid(names), panels, legend)


def _panel(draws: Floats, prior: UsedPrior | None, mode: float | None) -> Panel:
    """With limits that keep the posterior legible."""
    rule: list[Mark] = [] if mode is None else [Rule(mode, _MODE, "mode")]
    finite = draws[np.isfinite(draws)]
    if not finite.size:
        return Panel(rule, y=Axis(visible=False))
    if isinstance(prior, DrawnPrior) and not has_density(prior.draws):
        prior = None
    limits, top = _x_limits(finite, prior), 0.0
    marks: list[Mark] = []
    if smooth := has_density(draws):
        x, y = kernel_density(draws)
        marks += [Line(x, y, _POSTERIOR, "posterior"), Area(x[::4], 0 * y[::4], y[::4], INK, 0.15)]
        top = y.max()
    if prior is not None:
        x = np.linspace(*limits, 200)
        y = np.nan_to_num(prior.density(x), posinf=0.0)
        marks.append(Line(x, y, _PRIOR, "prior"))
        # A prior that is over twice as high as the posterior is cut off.
        top = np.clip(y.max(), top, 2 * top) if top else y.max()
    top = 1.08 * top or 1.0
    if not smooth:  # too few distinct draws for a density: a spike at each
        marks.append(Segments(upright(np.unique(finite), 0, top / 2), _POSTERIOR, "posterior"))
    return Panel(marks + rule, Axis(limits=limits), Axis(limits=(0, top), visible=False))


def _x_limits(draws: Floats, prior: UsedPrior | None) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.001, 0.999])
    if prior is not None:
        prior_low, prior_high = prior.quantile(_PRIOR_TAILS)
        reach = _REACH * (high - low) or np.inf
        low, high = np.clip(prior_low, low - reach, low), np.clip(prior_high, high, high + reach)
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin
