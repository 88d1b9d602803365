"""Fan charts of forecasts."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from pymc_dsge.charts import timeline
from pymc_dsge.charts.chart import DOTTED, GREY, Chart, Line, Panel, Pen, labelled
from pymc_dsge.charts.fans import Fan, fan_legend, fan_marks
from pymc_dsge.charts.selection import choose_variables, field, labels_along, stack_draws, with_dims
from pymc_dsge.common.aliases import Data
from pymc_dsge.common.arguments import Names, whole_number
from pymc_dsge.plots.drawing import draw


def plot_forecast(
    forecast: xr.Dataset, data: Data | None = None, *, variables: Names = None, history: int = 24
) -> Figure:
    r"""Plot forecasts as fan charts, after the last periods of the data.

    Each variable has a panel, with the median of its predictive distribution inside the central
    68% and 90% bands. They cover future shocks and the state at the end of the sample, and over
    posterior draws the parameters too.

    Parameters
    ----------
    forecast : xarray.Dataset
        What `Solution.forecast` returns: ``mean`` and ``std``, with the coordinates ``variable``
        and ``horizon``. Any other dimension must be ``chain``, ``draw`` or ``sample``.
    data : pandas.DataFrame, pandas.Series or mapping, optional
        The data that the forecast starts from. Each column is drawn in the panel of the same name.
    variables : str or iterable of str, optional
        The variables to plot. By default all of them if there are at most 12, and otherwise the
        observables.
    history : int, default 24
        How many of the data's last periods to show.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each variable.

    Raises
    ------
    DataError
        If only one of ``forecast`` and ``data`` has dates.

    Notes
    -----
    Given draw :math:`i` of the parameters, a forecast is normal with mean :math:`m_i` and standard
    deviation :math:`\sigma_i`. The bands are quantiles of the mixture over the :math:`N` draws,
    so nothing is simulated:

    .. math:: F(x) = \frac{1}{N} \sum_{i=1}^N \Phi\left(\frac{x - m_i}{\sigma_i}\right).

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> data = dsge.example_data("us")
    >>> forecast = dsge.load_model("textbook_nk").solve().forecast(data, 8)
    >>> figure = dsge.plot_forecast(forecast, data, variables=["obs_dy", "obs_infl"])
    >>> [ax.get_title() for ax in figure.axes]
    ['Output growth', 'Observed inflation']
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['median', '68% band', '90% band', 'data']
    """
    dims, source = ("variable", "horizon"), "Solution.forecast"
    mean, std = (with_dims(field(forecast, k, source), dims, source) for k in ("mean", "std"))
    names = choose_variables(mean, variables)
    history = whole_number(history, "history", least=1)
    both = xr.concat([mean.sel(variable=names), std.sel(variable=names)], "moment")
    means, stds = stack_draws(both.transpose(..., "moment", *dims), 3).swapaxes(0, 1)
    fan = Fan.of_normal_mixture(means, stds)
    time = timeline.time_axis(mean.coords.get("time", mean["horizon"]))
    timeline.check_dates(data, time)
    contents, entries, span = [], [], time.x
    for panel, name in enumerate(names):
        marks = fan_marks(time.x, fan.select(panel))
        entries += fan_legend(marks)
        if observed := timeline.observed_series(data, name, forecast):
            past = Line(
                observed.x[-history:], observed.values[-history:], timeline.DATA_PEN, "data"
            )
            # A dotted link from the last observation to the first forecast.
            x, y = np.array([[past.x[-1], time.x[0]], [past.y[-1], fan.median[panel, 0]]])
            marks += [past, Line(x, y, Pen(GREY, 0.8, DOTTED))]
            entries.append(past)
            span = np.append(past.x, time.x)
        contents.append(marks)
    axis = timeline.TimeAxis(span, time.dated).axis
    if len(span) > 1:
        axis = replace(axis, limits=(span.min(), span.max()))
    if len(means) > 1:
        caption = "Forecasts; the bands cover future shocks, the state and the parameters"
    else:
        caption = "Forecasts; the bands cover future shocks and the state"
    grid = timeline.series_grid(labels_along(both, "variable"))
    return draw(Chart(grid, [Panel(marks, axis) for marks in contents], labelled(entries), caption))
