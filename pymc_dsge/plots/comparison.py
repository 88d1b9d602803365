"""Models side by side: their marginal likelihoods, and the probabilities that follow."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots.panels import (
    GREY,
    INK,
    PLAIN,
    add_legend,
    grid,
    pyplot_figure,
    set_title,
    tidy,
    wrap,
)


def plot_compare(table: pd.DataFrame) -> Figure:
    """Plot the table from `compare`: log marginal likelihoods and posterior probabilities."""
    if "renormalized_probability" not in getattr(table, "columns", ()):
        raise ArgumentError("plot_compare takes the table that compare returns.")
    rows = np.arange(len(table))
    figure, ((values, shares),) = grid(
        pyplot_figure, (1, 2), (2.9, 0.45 * len(table) + 0.3), left=0.9, top=0.15
    )
    as_written = values.errorbar(
        table["log_marginal_likelihood"],
        rows - 0.12,
        xerr=2 * table["se"],
        fmt="o",
        color=INK,
        markersize=4,
        capsize=3,
        label="prior as written, with two standard errors",
    )
    (renormalized,) = values.plot(
        table["renormalized_log_marginal_likelihood"],
        rows + 0.12,
        "D",
        color=GREY,
        markerfacecolor="white",
        markersize=4,
        label="prior renormalised to where the model solves",
    )
    bars = shares.barh(rows - 0.12, table["probability"], 0.22, color=INK)
    shares.barh(rows + 0.12, table["renormalized_probability"], 0.22, color="white", edgecolor=GREY)
    shares.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
    for ax, title in ((values, "log marginal likelihood"), (shares, "posterior probability")):
        tidy(ax)
        set_title(ax, title)
        ax.set(ylim=(len(table) - 0.5, -0.5), yticks=[])
    shares.set(xlim=(0, 1.15), xticks=[0, 0.5, 1])
    values.set_yticks(rows, [wrap(str(name), 1.3) for name in table.index], **PLAIN)
    add_legend(figure, [as_written, renormalized])
    return figure
