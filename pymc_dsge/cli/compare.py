"""`pymc-dsge compare`: posterior odds between saved runs."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import pandas as pd

from pymc_dsge.analysis.posterior_draws import scalar_posterior
from pymc_dsge.cli import terminal
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.diagnosis.convergence import has_converged
from pymc_dsge.errors import ArgumentError
from pymc_dsge.report.folder import read_posterior
from pymc_dsge.report.verdict import stored_warnings

# The heading and the format of each column that is shown.
_COLUMNS = {
    "log_marginal_likelihood": ("log ML", "{:.2f}"),
    "se": ("s.e.", "{:.2f}"),
    "log_odds": ("log odds", "{:.2f}"),
    "probability": ("probability", "{:.3f}"),
    "prior_mass": ("prior mass", "{:.3f}"),
    "renormalized_log_marginal_likelihood": ("log ML*", "{:.2f}"),
    "renormalized_probability": ("probability*", "{:.3f}"),
}


def run(options: Namespace) -> int:
    folders: list[Path] = options.folders
    if len({folder.resolve() for folder in folders}) < max(len(folders), 2):
        raise ArgumentError("Give two or more different folders that 'pymc-dsge estimate' wrote.")
    weights = options.prior_weights or [1.0] * len(folders)
    if len(weights) != len(folders):
        raise ArgumentError(f"--prior-weights needs {len(folders)} numbers, one for each folder.")
    results = {str(folder): read_posterior(folder) for folder in folders}

    from pymc_dsge.bayes import compare  # PyMC takes seconds to import: mistakes come first

    table = compare(results, dict(zip(results, weights, strict=True)), method=options.method)
    shown = pd.DataFrame(
        {title: table[key].map(form.format) for key, (title, form) in _COLUMNS.items()}
    )
    terminal.show(shown.rename_axis(index=None).to_string())
    terminal.show_paragraph(
        f"ML is the marginal likelihood by the {' and '.join(table['method'].unique())} method, "
        "with priors as written, as in Dynare. * With each prior divided by its mass: the share of "
        "it that is within the bounds and has a unique stable solution."
    )
    for name, idata in results.items():
        if not _has_converged(idata):
            terminal.tell(f"warning: {name} has not converged. Its report says what to do.")
        for warning in stored_warnings(idata):
            terminal.tell(f"warning: {name}: {warning}")
    return 0


def _has_converged(idata: InferenceData) -> bool:
    draws = scalar_posterior(idata).to_dataarray().transpose("chain", "draw", ...).to_numpy()
    return bool(has_converged(*chain_statistics.r_hat_and_ess(draws)).all())
