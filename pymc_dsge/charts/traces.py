"""Trace plots, for the report."""

from __future__ import annotations

import math

import numpy as np

from pymc_dsge.analysis.posterior_draws import scalar_posterior
from pymc_dsge.charts.chart import INK, Axis, Chart, Line, Panel, Pen
from pymc_dsge.charts.layout import titled_grid
from pymc_dsge.common.aliases import InferenceData

_COLOURS = (INK, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#999999")
_MOST_POINTS = 600  # in a panel, over all chains: more add to the file and not to the picture


def trace_chart(idata: InferenceData, names: list[str]) -> Chart:
    """A panel for each parameter, with a line for each chain."""
    posterior = scalar_posterior(idata)
    chains, draws = posterior.sizes["chain"], posterior.sizes["draw"]
    step = math.ceil(draws / max(_MOST_POINTS // chains, 100))
    shown = np.arange(0, draws, step)
    colours = [_COLOURS[chain % len(_COLOURS)] for chain in range(chains)]
    panels = []
    for name in names:
        paths = zip(posterior[name].to_numpy(), colours, strict=True)
        lines = [
            Line(shown + 1, path[shown], Pen(colour, 0.5, alpha=0.8)) for path, colour in paths
        ]
        panels.append(Panel(lines, Axis(margin=0, ticks={})))
    legend = [Line(shown, shown, Pen(c, 1.5), f"chain {n}") for n, c in enumerate(colours)]
    caption = f"Draws 1 to {draws} from left to right"
    if step > 1:
        caption += f", one in {step} shown"
    return Chart(titled_grid(names), panels, legend if chains <= len(_COLOURS) else [], caption)
