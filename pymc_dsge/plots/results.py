"""The figures that the report shows too. Their content is in `charts`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pymc_dsge.charts.irf import irf_chart
from pymc_dsge.charts.moments import moments_chart
from pymc_dsge.charts.prior_posterior import prior_posterior_chart
from pymc_dsge.charts.smoothed import smoothed_chart
from pymc_dsge.charts.stacks import decomposition_chart, fevd_chart
from pymc_dsge.common.aliases import Data, InferenceData
from pymc_dsge.common.arguments import Names
from pymc_dsge.model import DSGEModel, compiled_of
from pymc_dsge.plots.drawing import draw

if TYPE_CHECKING:  # it would import PyMC
    from pymc_dsge.bayes.mode.find import Mode


def plot_irf(
    irf: xr.DataArray | Mapping[str, xr.DataArray], *, variables: Names = None, shocks: Names = None
) -> Figure:
    """Plot impulse responses, with a row for each variable and a column for each shock.

    Over draws, the line is the median at each horizon, inside the central 68% and 90% bands. The
    responses of a sweep, or of several models, are overlaid, each with its 90% band only.

    Parameters
    ----------
    irf : xarray.DataArray or mapping of str to xarray.DataArray
        What `Solution.irf` or `dsge_var_irf` returns, or a selection from it. It must have the
        coordinates ``variable``, ``shock`` and ``horizon``. The dimensions ``chain``, ``draw`` and
        ``sample`` give the bands, and any other gives a line for each of its values. The entries of
        a mapping are overlaid under their names, on the variables and shocks that all have. At most
        12 lines are overlaid.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.
    shocks : str or iterable of str, optional
        The shocks to plot. By default all of them.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each variable and shock. With a single shock or a single variable, the panels
        fill a grid under one heading.

    Warns
    -----
    DSGEWarning
        If some draws have no solution. They are left out of the bands.

    See Also
    --------
    plot_fevd : Each shock's share of the forecast error variance.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model = dsge.load_model("textbook_nk")
    >>> figure = dsge.plot_irf(model.solve().irf(20), variables=["y", "pi"], shocks="e_policy")
    >>> figure.get_suptitle(), [ax.get_title() for ax in figure.axes]
    ('Response to Monetary policy', ['Output gap', 'Inflation'])

    A sweep gives a line for each value of the parameter.

    >>> irf = model.sweep({"phi_pi": [1.2, 2.5]}).irf(20)
    >>> figure = dsge.plot_irf(irf, variables="pi", shocks="e_cost")
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['phi_pi = 1.2', 'phi_pi = 2.5']
    """
    return draw(irf_chart(irf, variables, shocks))


def plot_fevd(fevd: xr.DataArray, *, variables: Names = None) -> Figure:
    """Plot the forecast error variance decomposition, as a stacked bar for each horizon.

    Each part of a bar is one shock's share of the variance, in percent. Over draws it is the mean
    share, since means add up to 100 and medians do not. There are no bands.

    Parameters
    ----------
    fevd : xarray.DataArray
        What `Solution.fevd` returns, or a selection from it. It must have the coordinates
        ``variable``, ``shock`` and ``horizon``. Any other dimension must be ``chain``, ``draw`` or
        ``sample``.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each variable.

    See Also
    --------
    plot_decomposition : What each shock contributed in each period of the sample.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> fevd = dsge.load_model("textbook_nk").solve().fevd([1, 4, 20])
    >>> (ax,) = dsge.plot_fevd(fevd, variables="pi").axes
    >>> ax.get_title(), [bars.get_label() for bars in ax.patches]
    ('Inflation', ['Demand', 'Cost push', 'Monetary policy', 'Potential output'])
    """
    return draw(fevd_chart(fevd, variables))


def plot_decomposition(decomposition: xr.DataArray, *, variables: Names = None) -> Figure:
    """Plot a historical shock decomposition, as stacked bars over time.

    In each period, the shocks' positive contributions are stacked upward and their negative ones
    downward. Grey is the contribution of the initial state. The black line is the sum: the smoothed
    variable's deviation from its steady state and trend. Over draws the bars are means, so that
    they still add up. There are no bands.

    Parameters
    ----------
    decomposition : xarray.DataArray
        What `Solution.historical_decomposition` returns, or a selection from it. It must have the
        coordinates ``variable``, ``shock`` and ``time``. Any other dimension must be ``chain``,
        ``draw`` or ``sample``.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each variable.

    See Also
    --------
    plot_smoothed : The shocks themselves.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> solution = dsge.load_model("textbook_nk").solve()
    >>> parts = solution.historical_decomposition(dsge.example_data("us"))
    >>> figure = dsge.plot_decomposition(parts, variables="pi")
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['Demand', 'Cost push', 'Monetary policy', 'Potential output', 'initial', 'sum']
    """
    return draw(decomposition_chart(decomposition, variables))


def plot_smoothed(
    smoothed: xr.Dataset,
    what: Literal["shocks", "variables", "measurement_errors", "trend"] = "shocks",
    *,
    names: Names = None,
    data: Data | None = None,
) -> Figure:
    """Plot smoothed shocks, variables, measurement errors or trends over time.

    Each series has a panel. Over draws, the line is the median in each period, inside the central
    68% and 90% bands. Posterior draws make the bands cover the parameters. They cover the state too
    if the result was made with ``samples=``, by the simulation smoother.

    Parameters
    ----------
    smoothed : xarray.Dataset
        What `Solution.smooth` returns. The chosen array must have the coordinate ``time``, and
        ``shock``, ``variable`` or ``observable``. Any other dimension must be ``chain``, ``draw``
        or ``sample``.
    what : {"shocks", "variables", "measurement_errors", "trend"}, default "shocks"
        The array to plot. ``"trend"`` is each observable's steady state plus its trend.
    names : str or iterable of str, optional
        The series to plot. By default all, leaving out measurement errors that are zero. Of more
        than 12 variables, the default is the observables.
    data : pandas.DataFrame, pandas.Series or mapping, optional
        Each column is added, as a dotted line, to the panel of the same name.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each series.

    Raises
    ------
    DataError
        If only one of ``smoothed`` and ``data`` has dates.

    See Also
    --------
    plot_decomposition : What each smoothed shock contributed to a variable.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> smoothed = dsge.load_model("textbook_nk").solve().smooth(dsge.example_data("us"))
    >>> figure = dsge.plot_smoothed(smoothed)
    >>> [ax.get_title() for ax in figure.axes]
    ['Demand', 'Cost push', 'Monetary policy', 'Potential output']
    """
    return draw(smoothed_chart(smoothed, what, names, data))


def plot_moments(
    moments: xr.Dataset, *, variables: Names = None, against: str | None = None
) -> Figure:
    """Plot standard deviations, autocorrelations and correlations, beside those of the data.

    Each variable has a row, in which a dot marks the model's moment. Over parameter draws or
    simulated samples the dot is the median, inside the central 68% and 90% bands. A cross marks
    the data's moment, if the result holds it.

    Parameters
    ----------
    moments : xarray.Dataset
        What `Solution.moments` or `Solution.sample_moments` returns: ``std`` by ``variable``,
        ``autocorr`` by ``variable`` and ``lag``, and ``corr`` by ``variable`` and ``other``. Any
        other dimension must be ``chain``, ``draw`` or ``sample``.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.
    against : str, optional
        The variable with which the correlations are shown. By default the first plotted variable
        that is not constant.

    Returns
    -------
    matplotlib.figure.Figure
        Three panels: the standard deviations, the autocorrelations at the result's first lag, and
        the correlations. Standard deviations that differ more than 30-fold are on a log scale.

    See Also
    --------
    plot_predictive_check : The whole distribution of any statistic, beside the data's value.

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> solution = dsge.load_model("textbook_nk").solve()
    >>> moments = solution.sample_moments(dsge.example_data("us"), samples=200, random_seed=1)
    >>> figure = dsge.plot_moments(moments, against="obs_infl")
    >>> [" ".join(ax.get_title().split()) for ax in figure.axes]
    ['standard deviation', 'autocorrelation at lag 1', 'correlation with Observed inflation']
    """
    return draw(moments_chart(moments, variables, against))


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
    return draw(prior_posterior_chart(compiled_of(model), idata, var_names, mode))
