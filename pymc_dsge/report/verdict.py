"""Say in words what was run, and whether it can be trusted."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge import compat
from pymc_dsge.diagnosis.chains import lost_proposals, separate_modes
from pymc_dsge.finding import in_words

R_HAT_LIMIT = 1.01
ESS_LIMIT = 400

_FAR_APART = 1.1  # an R-hat that a longer run alone seldom cures


@dataclass(frozen=True)
class Verdict:
    """`failing` names the parameters that have not converged; the rest are whole sentences."""

    failing: tuple[str, ...]
    headline: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def has_converged(diagnostics: Any) -> Any:
    """By parameter. NaN is not converged."""
    return (diagnostics["r_hat"] < R_HAT_LIMIT) & (diagnostics["ess_bulk"] > ESS_LIMIT)


def judge(summary: pd.DataFrame, idata: Any) -> Verdict:
    groups = compat.groups(idata)
    posterior = groups["posterior"]
    failing = tuple(summary.index[~has_converged(summary)])
    rule = f"R-hat below {R_HAT_LIMIT} and a bulk effective sample size above {ESS_LIMIT}"
    if failing:
        names = in_words(failing)
        headline = (
            f"NOT converged: do not rely on these estimates. Every parameter needs {rule}, and "
            f"{len(failing)} of {len(summary)} fall short: {names}. {_cure(summary, posterior)}"
        )
    else:
        largest = math.floor(1000 * summary["r_hat"].max()) / 1000  # or 1.0096 would seem to fail
        headline = (
            f"Converged: every parameter has {rule} (largest R-hat {largest:.3f}, "
            f"smallest sample size {summary['ess_bulk'].min():.0f})."
        )
    notes = _sampler_notes(groups.get("sample_stats", xr.Dataset()))
    if posterior.attrs.get("interrupted"):
        notes.insert(0, f"Sampling was interrupted. The draws so far are kept: {_size(posterior)}.")
    warnings = [*(x.message for x in separate_modes(idata)), *stored_warnings(idata)]
    return Verdict(failing, headline, tuple(notes), tuple(warnings))


def stored_warnings(idata: Any) -> list[str]:
    return list(json.loads(compat.groups(idata)["posterior"].attrs.get("warnings", "[]")))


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
    if losses := lost_proposals(stats):
        notes += [finding.message for finding in losses]
    elif "left_determinacy" in stats and (count := int(stats["left_determinacy"].sum())):
        notes.append(
            f"{count} of {stats['left_determinacy'].size} trajectories stopped at the edge of the "
            "region where the model has a unique stable solution. This is harmless: the "
            "posterior is zero beyond it."
        )
    if "jumps" in stats and stats["jumps"].any():
        notes.append(
            "The posterior has several modes, and the chains jumped between them in "
            f"{float((stats['jumps'] > 0).mean()):.0%} of the draws. A mean may lie between two."
        )
    if "acceptance_rate" in stats and "diverging" not in stats:
        notes.append(f"{float(stats['acceptance_rate'].mean()):.0%} of proposals were accepted.")
    return notes
