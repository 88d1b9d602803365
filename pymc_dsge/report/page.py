"""The report as one self-contained HTML page."""

import base64
import io
import math
import warnings
from collections.abc import Iterator
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
import matplotlib.style
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from pymc_dsge import __version__, compat
from pymc_dsge.plots.irf import irf_figure
from pymc_dsge.plots.prior_posterior import prior_posterior_figure
from pymc_dsge.plots.traces import trace_figure
from pymc_dsge.report.table import HEADINGS, column_groups, format_cells
from pymc_dsge.report.verdict import describe_run, judge

if TYPE_CHECKING:
    from pymc_dsge.model import DSGEModel

_IRF_DRAWS = 400
_IRF_HORIZON = 20
# The browser sets the text, so it is sharp, small, and right in any script.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "pymc-dsge"}


def render_page(model: "DSGEModel", idata: Any, summary: pd.DataFrame, data_source: str) -> str:
    """The table, the verdict and the plots of a run of `estimate`."""
    posterior = compat.groups(idata)["posterior"]
    thinned = _thin(posterior[list(model.estimated)])
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        images = {name: _data_uri(figure) for name, figure in _figures(model, idata, thinned)}
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        name=model.name,
        facts={"Model": model.name, "Data": data_source} | describe_run(idata),
        verdict=judge(summary, idata),
        headings=HEADINGS,
        column_groups=column_groups(),
        cells=format_cells(summary),
        long_names=summary["long_name"].to_dict(),
        images=images,
        irf_draws=thinned.sizes["chain"] * thinned.sizes["draw"],
        model_text=posterior.attrs["model_text"],
        version=__version__,
    )


def _thin(posterior: xr.Dataset) -> xr.Dataset:
    step = math.ceil(posterior.sizes["chain"] * posterior.sizes["draw"] / _IRF_DRAWS)
    return posterior.isel(draw=slice(None, None, step))


def _figures(model: "DSGEModel", idata: Any, thinned: xr.Dataset) -> Iterator[tuple[str, Figure]]:
    yield "prior_posterior", prior_posterior_figure(Figure, model, idata)
    yield "traces", trace_figure(Figure, idata, list(model.estimated))
    irf = model.solve(thinned).irf(_IRF_HORIZON, variables=model.observables)
    yield "irf", irf_figure(Figure, irf, model.observables)


def _data_uri(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode("ascii")
