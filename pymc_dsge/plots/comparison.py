"""Models side by side: their marginal likelihoods and posterior probabilities."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymc_dsge.charts.chart import GREY, INK
from pymc_dsge.charts.layout import Grid, wrap
from pymc_dsge.errors import ArgumentError
from pymc_dsge.plots import panels

_OFFSET = 0.12  # of the two conventions, above and below a model's row


def plot_compare(table: pd.DataFrame) -> Figure:
    """Plot the log marginal likelihoods and posterior probabilities of several models.

    Each model has a row with two marks. The filled one takes the prior as written, as Dynare does,
    and its log marginal likelihood has a bar of two Monte Carlo standard errors on each side. The
    open one renormalises the prior to the region where the model has a unique stable solution.

    Parameters
    ----------
    table : pandas.DataFrame
        What `compare` returns, with a row for each model.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels: the log marginal likelihoods and the posterior probabilities.

    Examples
    --------
    Does the central bank smooth the interest rate?

    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> short = {"draws": 250, "tune": 100, "random_seed": 1, "progressbar": False}
    >>> restricted = dsge.estimate(model, data, params={"rho_r": 0}, **short)
    >>> figure = dsge.plot_compare(dsge.compare({"no smoothing": restricted, "smoothing": idata}))
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]  # the best first
    ['smoothing', 'no smoothing']
    """
    if "renormalized_probability" not in getattr(table, "columns", ()):
        raise ArgumentError("plot_compare takes the table that compare returns.")
    rows = np.arange(len(table))
    upper, lower = rows - _OFFSET, rows + _OFFSET
    grid = Grid((1, 2), (2.9, 0.45 * len(table) + 0.3), left=0.9, top=0.15)
    figure, (left, right) = panels.new_figure(grid, 2)
    as_written = left.errorbar(
        table["log_marginal_likelihood"],
        upper,
        xerr=2 * table["se"],
        fmt="o",
        color=INK,
        markersize=4,
        capsize=3,
        label="prior as written, with two standard errors",
    )
    (renormalized,) = left.plot(
        table["renormalized_log_marginal_likelihood"],
        lower,
        "D",
        color=GREY,
        markerfacecolor="white",
        markersize=4,
        label="prior renormalised to the determinacy region",
    )
    bars = right.barh(upper, table["probability"], 0.22, color=INK)
    right.barh(lower, table["renormalized_probability"], 0.22, color="white", edgecolor=GREY)
    right.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
    for ax, title in ((left, "log marginal likelihood"), (right, "posterior probability")):
        panels.tidy(ax)
        panels.set_title(ax, title)
        ax.set(ylim=(len(table) - 0.5, -0.5), yticks=[])
    right.set(xlim=(0, 1.15), xticks=[0, 0.5, 1])
    left.set_yticks(rows, [wrap(str(name), 1.3) for name in table.index], **panels.PLAIN)
    panels.add_legend(figure, [as_written, renormalized])
    return figure
