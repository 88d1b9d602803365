"""The Kalman smoother's series."""

from dataclasses import replace

import xarray as xr

from pymc_dsge.charts import curves, timeline
from pymc_dsge.charts.chart import (
    Chart,
    Line,
    Panel,
    labelled,
)
from pymc_dsge.charts.fans import Fan, fan_legend, fan_marks
from pymc_dsge.charts.selection import (
    choose,
    choose_variables,
    field,
    labels_along,
    names_along,
    stack_draws,
    with_dims,
)
from pymc_dsge.common.aliases import Data
from pymc_dsge.common.arguments import Names

# Each array of the smoother's result, and the dimension that names its series.
_DIMENSIONS = {
    "shocks": "shock",
    "variables": "variable",
    "measurement_errors": "observable",
    "trend": "observable",
}


def smoothed_chart(
    smoothed: xr.Dataset,
    what: str,
    names: Names = None,
    data: Data | None = None,
) -> Chart:
    choose(what, list(_DIMENSIONS), "series")
    dim = _DIMENSIONS[what]
    series = with_dims(field(smoothed, what, "Solution.smooth"), (dim, "time"), "Solution.smooth")
    series = series.sel({dim: _chosen_names(series, what, names)})
    fan = Fan.of_draws(stack_draws(series, 2))
    time = timeline.time_axis(series["time"])
    timeline.check_dates(data, time)
    panels, entries = [], []
    for panel, name in enumerate(names_along(series, dim)):
        marks = fan_marks(time.x, fan.select(panel))
        entries += fan_legend(marks)
        if observed := timeline.observed_series(data, name, smoothed):
            if not fan.bands:  # beside the data, a lone line needs a legend entry too
                marks = [replace(line, label="model") for line in marks]
                entries += marks
            dotted = Line(*observed, replace(timeline.DATA_PEN, dashes=(1, 1)), "data")
            marks.append(dotted)
            entries.append(dotted)
        if what in ("shocks", "measurement_errors"):
            marks.insert(0, curves.zero_line(time.x))
        panels.append(Panel(marks, time.axis))
    grid = timeline.series_grid(labels_along(series, dim))
    return Chart(grid, panels, labelled(entries), _caption(series, what, fan))


def _chosen_names(series: xr.DataArray, what: str, names: Names) -> list[str]:
    if what == "variables":
        return choose_variables(series, names)
    dim = _DIMENSIONS[what]
    known = names_along(series, dim)
    if names is not None:
        return choose(names, known, dim)
    if what == "measurement_errors":
        return [name for name in known if abs(series.sel({dim: name})).max() > 0] or known
    return known


def _caption(series: xr.DataArray, what: str, fan: Fan) -> str:
    if what == "trend":
        return "Steady state and trend"
    caption = f"Smoothed {what.replace('_', ' ')}"
    if not fan.bands:
        return caption
    if "sample" not in series.dims:
        return f"{caption}; the bands cover the parameters"
    if "draw" not in series.dims:
        return f"{caption}; the bands cover the state"
    return f"{caption}; the bands cover the state and the parameters"
