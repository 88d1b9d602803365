"""Impulse responses."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from pymc_dsge.charts import curves
from pymc_dsge.charts.chart import (
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
)
from pymc_dsge.charts.fans import Fan, fan_legend, fan_marks, overlay_marks
from pymc_dsge.charts.layout import Grid, height_of, titled_grid, wrap
from pymc_dsge.charts.selection import (
    DRAW_DIMS,
    choose,
    choose_variables,
    labels_along,
    names_along,
    stack_draws,
    with_dims,
)
from pymc_dsge.common.arguments import Names
from pymc_dsge.errors import ArgumentError

_DIMS = ("variable", "shock", "horizon")
# A response is drawn as zero below this share of the shock's largest, which counts as at most 10.
_ROUNDING = 1e-12
_SMALL_PANEL, _LARGE_PANEL = (1.35, 1.0), (2.2, 1.3)
_MOST_LINES = 12
_SHOCK_SIZES = {"sd": "a shock of one standard deviation", "unit": "a shock of one unit"}


def irf_chart(
    irf: xr.DataArray | Mapping[str, xr.DataArray],
    variables: Names = None,
    shocks: Names = None,
) -> Chart:
    lines = _lines(irf)
    own_dims = (*DRAW_DIMS, "horizon")  # in which overlaid responses may differ
    shared, *_ = xr.align(*lines.values(), join="inner", exclude=own_dims, copy=False)
    all_shocks = names_along(shared, "shock")
    chosen = {
        "variable": choose_variables(shared, variables),
        "shock": choose(all_shocks if shocks is None else shocks, all_shocks, "shock"),
    }
    fans = {name: _fan(line, chosen) for name, line in lines.items()}
    horizons = {name: line["horizon"].to_numpy() for name, line in lines.items()}
    shown = shared.sel(chosen)
    grid = _grid(labels_along(shown, "variable"), labels_along(shown, "shock"))
    count, panels = len(chosen["variable"]) * len(chosen["shock"]), []
    for panel in range(count):
        marks: list[Mark] = []
        for number, (name, fan) in enumerate(fans.items()):
            if len(fans) == 1:
                marks += fan_marks(horizons[name], fan.select(panel))
            else:
                marks += overlay_marks(horizons[name], fan.select(panel), number, name)
        zero = curves.zero_line(max(horizons.values(), key=len))
        has_ticks = not grid.row_labels or panel >= count - len(chosen["shock"])
        panels.append(
            Panel([zero, *marks], Axis("whole", margin=0, ticks=None if has_ticks else {}))
        )
    legend = fan_legend(marks) if len(fans) == 1 else [x for x in marks if isinstance(x, Line)]
    return Chart(grid, panels, legend, _caption(shared, list(fans.values())))


def _caption(irf: xr.DataArray, fans: Sequence[Fan]) -> str:
    shock = _SHOCK_SIZES.get(irf.attrs.get("size", ""), "a shock")
    caption = f"Horizon in periods; {shock} hits in period 1"
    if irf.attrs.get("cumulative"):
        caption += "; cumulative"
    if len(fans) > 1 and any(fan.bands for fan in fans):
        caption += "; 90% bands"
    return caption


def _lines(irf: xr.DataArray | Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """The responses to overlay, by their names in the legend."""
    named: Mapping[str, object] = irf if isinstance(irf, Mapping) and irf else {"": irf}
    lines = {}
    for name, given in named.items():
        array = with_dims(given, _DIMS, "model.solve(...).irf()", others=True)
        swept = [str(dim) for dim in array.dims if dim not in _DIMS + DRAW_DIMS]
        for index in np.ndindex(*(array.sizes[dim] for dim in swept)):
            position = dict(zip(swept, index, strict=True))
            label = _line_label(str(name), array, position)
            lines[label] = array.isel(position).drop_vars(swept, errors="ignore")
            if len(lines) > _MOST_LINES:
                along = f" along '{swept[0]}'" if swept else ""
                raise ArgumentError(
                    f"plot_irf overlays at most {_MOST_LINES} responses. Select fewer{along}."
                )
    if len({(x.attrs.get("size"), bool(x.attrs.get("cumulative"))) for x in lines.values()}) > 1:
        raise ArgumentError(
            "Responses that are overlaid must be computed with the same size= and cumulative=."
        )
    return lines


def _line_label(name: str, array: xr.DataArray, position: Mapping[str, int]) -> str:
    """Such as "baseline, phi = 0.5, no solution", for the line at that position of a sweep."""
    parts = [name] if name else []
    for dim, index in position.items():
        value = array[dim][index].item()
        parts.append(f"{dim} = {value:g}" if isinstance(value, float) else f"{dim} = {value}")
    if position and array.isel(position).isnull().all():
        parts.append("no solution")
    return ", ".join(parts)


def _fan(irf: xr.DataArray, chosen: Mapping[str, list[str]]) -> Fan:
    """The responses to draw, by (panel, horizon)."""
    shape = (-1, len(chosen["variable"]) * len(chosen["shock"]), irf.sizes["horizon"])
    if np.isnan(irf).all() and irf.ndim == len(_DIMS):  # a value in a sweep that does not solve
        return Fan(irf.sel(chosen).to_numpy().reshape(shape))
    quantiles = Fan.of_draws(stack_draws(irf.sel(chosen), len(_DIMS))).quantiles
    # Left alone, a response that is zero would be drawn as its rounding errors, magnified.
    others = [dim for dim in irf.dims if dim != "shock"]
    largest = irf.max(others).clip(min=-irf.min(others)).sel(shock=chosen["shock"])
    negligible = abs(quantiles) <= _ROUNDING * largest.to_numpy().clip(max=10)[:, None]
    return Fan(np.where(negligible, 0.0, quantiles).reshape(shape))


def _grid(variables: Sequence[str], shocks: Sequence[str]) -> Grid:
    if len(shocks) == 1:
        return titled_grid(variables, heading=f"Response to {shocks[0]}")
    if len(variables) == 1:
        return titled_grid(shocks, heading=f"Response of {variables[0]}")
    width, height = _SMALL_PANEL if len(shocks) > 3 else _LARGE_PANEL
    rows = [wrap(label, height + 0.25) for label in variables]
    columns = [wrap(label, width + 0.3) for label in shocks]
    return Grid(
        (len(rows), len(columns)),
        (width, height),
        left=height_of(rows),
        top=height_of(columns),
        between_rows=-0.12,
        titles=columns,
        row_labels=rows,
    )
