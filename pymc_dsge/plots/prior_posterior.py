"""Priors against posteriors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from pymc_dsge.analysis.marginals import Marginals, chosen_labels
from pymc_dsge.analysis.used_priors import DrawnPrior, UsedPrior
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.common.arguments import Names
from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.model import DSGEModel, compiled_of
from pymc_dsge.plots import panels
from pymc_dsge.plots.kernel_density import has_density, kernel_density

if TYPE_CHECKING:  # it would import PyMC
    from pymc_dsge.bayes.mode.find import Mode

_PRIOR: dict[str, Any] = {"color": panels.GREY, "linestyle": "--", "linewidth": 1.1}
_POSTERIOR: dict[str, Any] = {"color": panels.INK, "linewidth": 1.5}
_MODE: dict[str, Any] = {"color": "#009e73", "linestyle": ":", "linewidth": 1.1}
_PRIOR_TAILS = np.array([0.005, 0.995])
_REACH = 1.5  # how far the axis follows the prior beyond the posterior, in posterior widths


def plot_prior_posterior(
    model: DSGEModel,
    idata: InferenceData,
    *,
    var_names: Names = None,
    mode: Mode | Mapping[str, ArrayLike] | None = None,
) -> Figure:
    """Plot each parameter's prior and posterior density, and its posterior mode.

    The solid curve is a kernel density estimate from the posterior draws, the dashed curve is the
    prior, and the dotted line marks the mode. Each panel spans the central 99.8% of the posterior,
    and as much of the prior as leaves the posterior legible.

    Parameters
    ----------
    model : DSGEModel
        The model that was estimated.
    idata : xarray.DataTree or arviz.InferenceData
        What `estimate`, `sample` or ``pm.sample`` returns, with a ``posterior`` group by ``chain``
        and ``draw``.
    var_names : str or iterable of str, optional
        Variables of the posterior. By default, the model's parameters that were drawn. A vector has
        a panel for each element.
    mode : Mode or mapping, optional
        What `find_mode` returns, or values by name. By default the mode that results of `estimate`
        and `sample` hold.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each parameter.

    See Also
    --------
    posterior_table : The same in numbers.
    prior_posterior_overlap : How much the two densities have in common.

    Notes
    -----
    The priors are those that were used in sampling, which need not be the file's. One that the
    result does not describe, such as a hierarchical one, is estimated from its ``prior`` group, or
    else has no curve.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> idata = dsge.estimate(model, data, random_seed=1, progressbar=False)
    >>> figure = dsge.plot_prior_posterior(model, idata, var_names=["kappa", "phi_pi"])
    >>> [ax.get_title() for ax in figure.axes]
    ['kappa', 'phi_pi']
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['prior', 'posterior', 'mode']
    """
    return prior_posterior_figure(panels.pyplot_figure, compiled_of(model), idata, var_names, mode)


def prior_posterior_figure(
    new_figure: panels.NewFigure,
    model: CompiledModel,
    idata: InferenceData,
    var_names: Names = None,
    mode: Mode | Mapping[str, ArrayLike] | None = None,
) -> Figure:
    marginals = Marginals(model, idata)
    names = chosen_labels([marginals], var_names)
    posterior, priors = marginals.draws(names), marginals.priors(names)
    modes = marginals.modes(names, mode)
    figure, axes = panels.titled_panels(new_figure, names)
    panel = dict(zip(names, axes, strict=True))
    for name, ax in panel.items():
        if has_density(posterior[name].to_numpy()):
            ax.plot(*kernel_density(posterior[name].to_numpy()), **_POSTERIOR)
        _finish_panel(ax, posterior[name].to_numpy(), priors[name])
        if name in modes:
            ax.axvline(modes[name], **_MODE)
    looks = {"prior": _PRIOR, "posterior": _POSTERIOR}
    if modes:
        looks["mode"] = _MODE
    panels.add_legend(figure, [Line2D([], [], label=name, **look) for name, look in looks.items()])
    return figure


def _finish_panel(ax: Axes, draws: Floats, prior: UsedPrior | None) -> None:
    """Shade the posterior, add the prior, and choose limits that keep the posterior legible."""
    draws = draws[np.isfinite(draws)]
    if isinstance(prior, DrawnPrior) and not has_density(prior.draws):
        prior = None
    panels.tidy(ax)
    panels.hide_y_axis(ax)
    if not draws.size:
        return
    top = 0.0
    if ax.lines:
        x, y = np.asarray(ax.lines[0].get_xydata()).T
        ax.fill_between(x[::4], y[::4], color=panels.INK, alpha=0.15, linewidth=0)
        top = y.max()
    else:  # too few distinct draws for a density: a spike at each
        ax.vlines(np.unique(draws), 0, 0.5, transform=ax.get_xaxis_transform(), **_POSTERIOR)
    ax.set_xlim(*_x_limits(draws, prior))
    if prior is not None:
        x = np.linspace(*ax.get_xlim(), 200)
        y = np.nan_to_num(prior.density(x), posinf=0.0)
        ax.plot(x, y, **_PRIOR)
        # A prior that is over twice as high as the posterior is cut off.
        top = np.clip(y.max(), top, 2 * top) if top else y.max()
    ax.set_ylim(0, 1.08 * top or 1.0)


def _x_limits(draws: Floats, prior: UsedPrior | None) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.001, 0.999])
    if prior is not None:
        prior_low, prior_high = prior.quantile(_PRIOR_TAILS)
        reach = _REACH * (high - low) or np.inf
        low, high = np.clip(prior_low, low - reach, low), np.clip(prior_high, high, high + reach)
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin
