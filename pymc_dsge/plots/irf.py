"""Impulse responses."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pymc_dsge.errors import ArgumentError, DSGEWarning
from pymc_dsge.plots import panels
from pymc_dsge.plots.selection import Names, choose

_DIMS = ("variable", "shock", "horizon")
_DRAW_DIMS = ("chain", "draw", "sample")
_BANDS = {0.90: "#d3e0eb", 0.68: "#9dbad3"}
_MOST_VARIABLES = 12
_ROUNDING = 1e-10  # of a shock's largest response
_PANEL = (1.35, 1.0)
_IMPULSES = {"sd": " of one standard deviation", "unit": " of one unit"}


def plot_irf(irf: xr.DataArray, *, variables: Names = None, shocks: Names = None) -> Figure:
    """Plot impulse responses, one row a variable and one column a shock, and return the figure.

    irf : what `Solution.irf` returns, or a selection from it. Given draws, the plot shows their
        median and their central 68% and 90% bands, horizon by horizon.
    variables : the names to plot. By default all of them if `irf` has at most 12, and otherwise
        the observables.
    shocks : the names to plot. By default all of them.
    """
    return irf_figure(panels.pyplot_figure, irf, variables, shocks)


def irf_figure(
    new_figure: panels.NewFigure, irf: xr.DataArray, variables: Names = None, shocks: Names = None
) -> Figure:
    irf = _with_all_dims(irf)
    all_variables, all_shocks = _names(irf, "variable"), _names(irf, "shock")
    variables = _default_variables(irf) if variables is None else variables
    chosen = irf.sel(
        variable=choose(variables, all_variables, "variable"),
        shock=choose(all_shocks if shocks is None else shocks, all_shocks, "shock"),
    )
    paths = _solved_paths(chosen)
    # Left alone, a response that is zero would be drawn as its rounding errors, magnified.
    largest = abs(irf).max([dim for dim in irf.dims if dim != "shock"]).sel(shock=chosen["shock"])
    paths = np.where(abs(paths) > _ROUNDING * largest.to_numpy()[:, None], paths, 0.0)
    figure, axes = _layout(new_figure, _labels(chosen, "variable"), _labels(chosen, "shock"))
    by_panel = paths.reshape(len(paths), len(axes), -1).swapaxes(0, 1)
    for ax, responses in zip(axes, by_panel, strict=True):
        handles = _draw_panel(ax, chosen["horizon"].to_numpy(), responses)
    impulse = _IMPULSES.get(irf.attrs.get("size", ""), "")
    panels.add_legend(figure, handles, f"Horizon in periods; a shock{impulse} hits in period 1")
    return figure


def _with_all_dims(irf: xr.DataArray) -> xr.DataArray:
    """Restore the dimensions that a selection such as `irf.sel(shock="e")` has dropped."""
    if not isinstance(irf, xr.DataArray) or not set(_DIMS) <= set(irf.coords):
        raise ArgumentError(
            "plot_irf needs a DataArray with the coordinates shock, variable and horizon, "
            f"which this {type(irf).__name__} is not. Pass model.solve(...).irf()."
        )
    if others := [dim for dim in irf.dims if dim not in _DIMS + _DRAW_DIMS]:
        raise ArgumentError(
            f"plot_irf cannot show the dimension '{others[0]}'. Select one of its entries first."
        )
    if irf.size == 0:
        raise ArgumentError("These impulse responses are empty. Check what was selected.")
    return irf.expand_dims([dim for dim in _DIMS if dim not in irf.dims]).transpose(..., *_DIMS)


def _names(irf: xr.DataArray, dim: str) -> list[str]:
    return [str(name) for name in irf[dim].to_numpy()]


def _labels(irf: xr.DataArray, dim: str) -> list[str]:
    labels = irf.coords.get(f"{dim}_label", irf[dim])
    return [str(label) for label in np.atleast_1d(labels.to_numpy())]


def _default_variables(irf: xr.DataArray) -> list[str]:
    names = _names(irf, "variable")
    if len(names) <= _MOST_VARIABLES:
        return names
    observables = np.atleast_1d(irf.attrs.get("observables", [])).tolist()
    if observed := [name for name in observables if name in names]:
        return observed
    warnings.warn(
        f"Only the first {_MOST_VARIABLES} of {len(names)} variables are plotted. "
        "Choose others with variables=.",
        DSGEWarning,
        stacklevel=4,
    )
    return names[:_MOST_VARIABLES]


def _solved_paths(irf: xr.DataArray) -> np.ndarray:
    """The draws that have a solution, (n_draws, n_variables, n_shocks, n_horizons)."""
    paths = irf.to_numpy().reshape(-1, *irf.shape[-3:])
    solved = np.isfinite(paths).all(axis=(1, 2, 3))
    if not solved.any():
        raise ArgumentError(
            "No draw has finite impulse responses to plot. "
            "Call model.solve on one set of parameters to see why."
        )
    if not solved.all():
        warnings.warn(
            f"{np.sum(~solved)} of {len(solved)} draws have no solution and are not in the bands.",
            DSGEWarning,
            stacklevel=4,
        )
    return paths[solved]


def _layout(
    new_figure: panels.NewFigure, variables: Sequence[str], shocks: Sequence[str]
) -> tuple[Figure, list[Axes]]:
    if len(shocks) == 1:
        return panels.titled_panels(new_figure, variables, heading=f"Response to {shocks[0]}")
    if len(variables) == 1:
        return panels.titled_panels(new_figure, shocks, heading=f"Response of {variables[0]}")
    panel = _PANEL if len(shocks) > 3 else (2.2, 1.3)
    rows = [panels.wrap(label, panel[1] + 0.25) for label in variables]
    columns = [panels.wrap(label, panel[0] + 0.3) for label in shocks]
    figure, axes = panels.grid(
        new_figure,
        (len(rows), len(columns)),
        panel,
        left=panels.height_of(rows),
        top=panels.height_of(columns),
        between=-0.12,
    )
    for ax, label in zip(axes[0], columns, strict=True):
        panels.set_title(ax, label)
    for ax, label in zip(axes[:, 0], rows, strict=True):
        ax.set_ylabel(label, **panels.PLAIN)
    for ax in axes[:-1].flat:
        ax.xaxis.set_visible(False)
    return figure, list(axes.flat)


def _draw_panel(ax: Axes, horizons: np.ndarray, responses: np.ndarray) -> list[Artist]:
    """Draw `responses`, (n_draws, n_horizons), and return the legend's entries."""
    panels.tidy(ax, whole_x=True)
    bands: list[Artist] = []
    for mass, colour in _BANDS.items() if len(responses) > 1 else ():
        lower, upper = np.quantile(responses, [(1 - mass) / 2, (1 + mass) / 2], axis=0)
        label = f"{mass:.0%} band"
        if len(horizons) > 1:
            bands.append(ax.fill_between(horizons, lower, upper, color=colour, lw=0, label=label))
        else:
            bands.append(ax.vlines(horizons, lower, upper, color=colour, lw=8, label=label))
    ax.plot(horizons[[0, -1]], [0, 0], color=panels.GREY, linewidth=0.6)
    marker = "o" if len(horizons) == 1 else ""
    median = np.median(responses, axis=0)
    line = ax.plot(horizons, median, color=panels.INK, lw=1.3, marker=marker, label="median")
    ax.margins(x=0)
    return [*line, *reversed(bands)] if bands else []
