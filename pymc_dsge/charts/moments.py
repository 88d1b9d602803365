"""The model's second moments, beside the data's."""

import numpy as np
import xarray as xr

from pymc_dsge.charts.chart import (
    Axis,
    Chart,
    Line,
    Pen,
)
from pymc_dsge.charts.fans import Fan
from pymc_dsge.charts.rows import interval_marks, row_chart
from pymc_dsge.charts.selection import (
    choose,
    choose_variables,
    field,
    labels_along,
    names_along,
    stack_draws,
    with_dims,
)
from pymc_dsge.common.arguments import Names
from pymc_dsge.common.arrays import Floats

_WIDE_RATIO = 30  # standard deviations that differ by more than this factor get a log scale


def moments_chart(
    moments: xr.Dataset,
    variables: Names = None,
    against: str | None = None,
) -> Chart:
    source = "Solution.moments"
    std = with_dims(field(moments, "std", source), ("variable",), source)
    names = choose_variables(std, variables)
    varying = [name for name in names if (std.sel(variable=name) > 0).any()] or names
    (against,) = choose(against or varying[0], names_along(moments["corr"], "other"), "variable")
    if "variable" not in moments.dims:
        moments = moments.expand_dims("variable")
    chosen = moments.sel(variable=names, other=against).isel(lag=0, missing_dims="ignore")
    titles = {
        "std": "standard deviation",
        "autocorr": f"autocorrelation at lag {chosen['lag'].item()}",
        "corr": f"correlation with {labels_along(chosen['corr'], 'other')[0]}",
    }
    labels = labels_along(chosen["std"], "variable")
    stacked = chosen[list(titles)].to_dataarray("moment").transpose(..., "moment", "variable")
    draws = stack_draws(stacked, 2)
    fan, contents = Fan.of_draws(draws), []
    for panel, moment in enumerate(titles):
        marks = interval_marks(fan.select(panel), "model")
        legend = marks[::-1]
        if f"data_{moment}" in chosen:
            observed = chosen[f"data_{moment}"].to_numpy()
            crosses = Line(observed, np.arange(len(names)), Pen("black", 0), "data", "x")
            marks, legend = [*marks, crosses], [*legend, crosses]
        logs = moment == "std" and _differ_widely(draws[:, panel])
        contents.append((marks, Axis("log" if logs else "linear")))
    return row_chart(labels, list(titles.values()), contents, legend, _caption(moments, len(draws)))


def _differ_widely(stds: Floats) -> bool:
    """`stds` is (draw, variable)."""
    if not np.isfinite(stds).all():
        return False
    medians = np.median(stds, axis=0)
    return bool(0 < _WIDE_RATIO * medians.min() < medians.max())


def _caption(moments: xr.Dataset, samples: int) -> str:
    caption = "Theoretical moments"
    if "periods" in moments.attrs:
        caption = f"Moments of {samples:,} simulated samples of {moments.attrs['periods']} periods"
    if smoothing := moments.attrs.get("hp"):
        caption += f"; HP filter with \N{GREEK SMALL LETTER LAMDA} = {smoothing:g}"
    return caption
