"""Say in words what was run, and whether it can be trusted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge import compat

R_HAT_LIMIT = 1.01
ESS_LIMIT = 400

_FAR_APART = 1.1  # an R-hat that a longer run alone seldom cures
_MOST_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Verdict:
    """`failing` names the parameters that have not converged; `notes` are whole sentences."""

    failing: tuple[str, ...]
    headline: str
    notes: tuple[str, ...]


def judge(summary: pd.DataFrame, idata: Any) -> Verdict:
    """Converged means R-hat < 1.01 and bulk ESS > 400 for every parameter. NaN is neither."""
    groups = compat.groups(idata)
    posterior = groups["posterior"]
    passing = (summary["r_hat"] < R_HAT_LIMIT) & (summary["ess_bulk"] > ESS_LIMIT)
    failing = tuple(summary.index[~passing])
    rule = f"R-hat below {R_HAT_LIMIT} and a bulk effective sample size above {ESS_LIMIT}"
    if failing:
        more = len(failing) - _MOST_NAMES_SHOWN
        names = ", ".join(failing[:_MOST_NAMES_SHOWN]) + f" and {more} more" * (more > 0)
        headline = (
            f"NOT converged: do not rely on these estimates. Every parameter needs {rule}, and "
            f"{len(failing)} of {len(summary)} fall short: {names}. {_cure(summary, posterior)}"
        )
    else:
        headline = (
            f"Converged: every parameter has {rule} (largest R-hat {summary['r_hat'].max():.3f}, "
            f"smallest sample size {summary['ess_bulk'].min():.0f})."
        )
    notes = _sampler_notes(groups.get("sample_stats", xr.Dataset()))
    if posterior.attrs.get("interrupted"):
        notes.insert(0, f"Sampling was interrupted. The draws so far are kept: {_size(posterior)}.")
    return Verdict(failing, headline, tuple(notes))


def describe_run(idata: Any) -> dict[str, str]:
    """The facts that identify a run, by their captions."""
    posterior = compat.groups(idata)["posterior"]
    attrs = posterior.attrs
    presample = int(attrs["presample"])
    seconds = f" in {attrs['sampling_time']:.0f} s" if "sampling_time" in attrs else ""
    init = attrs.get("init", "stationary")
    details = {
        "in logs": attrs.get("logs_taken", 0),
        "demeaned": np.any(attrs.get("means_removed", 0)),
        f"with a presample of {presample}": presample,
        f"from a {init} start": init != "stationary",
    }
    return {
        "Model": attrs["model_name"],
        "Sample": ", ".join([attrs["sample"], *(words for words, on in details.items() if on)]),
        "Sampler": f"{attrs['sampler']}, {_size(posterior)}{seconds}",
        "Seed": attrs["random_seed"],
    }


def _size(posterior: xr.Dataset) -> str:
    chains, draws = posterior.sizes["chain"], posterior.sizes["draw"]
    return f"{chains} chain{'s' * (chains != 1)} of {draws} draw{'s' * (draws != 1)}"


def _cure(summary: pd.DataFrame, posterior: xr.Dataset) -> str:
    if posterior.attrs.get("interrupted"):
        return "Run the command again and let it finish."
    if posterior.sizes["chain"] < 2:
        return "R-hat compares chains: run again with --chains 2 or more."
    draws = posterior.sizes["draw"]
    longer = f"Run again with more draws, such as --draws {max(3 * draws, 1000)}."
    if draws > ESS_LIMIT and not (summary["r_hat"] < _FAR_APART).all():
        tune = "also raise --tune, and " * (posterior.attrs["sampler"] != "smc")
        return (
            f"{longer} The chains are far apart, so {tune}look at the traces in the report for a "
            "stuck chain or a second mode."
        )
    return longer


def _sampler_notes(stats: xr.Dataset) -> list[str]:
    notes = []
    if "diverging" in stats and (count := int(stats["diverging"].sum())):
        notes.append(
            f"{count} of {stats['diverging'].size} trajectories diverged. More than a few can "
            "bias the estimates: raise --tune, or compare with --sampler metropolis."
        )
    if "left_determinacy" in stats and (count := int(stats["left_determinacy"].sum())):
        notes.append(
            f"{count} of {stats['left_determinacy'].size} trajectories stopped at the edge of the "
            "region where the model has a unique stable solution. This is harmless: the "
            "posterior is zero beyond it."
        )
    if "acceptance_rate" in stats and "diverging" not in stats:
        notes.append(f"{float(stats['acceptance_rate'].mean()):.0%} of proposals were accepted.")
    return notes
