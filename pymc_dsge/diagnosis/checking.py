"""Run the checks in the order in which each needs the last."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from pymc_dsge.common.aliases import Data, InferenceData, Init
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.diagnosis.declarations import declaration_findings
from pymc_dsge.diagnosis.likelihood import idle_parameters, singularity
from pymc_dsge.diagnosis.outliers import outliers
from pymc_dsge.diagnosis.priors import prior_findings
from pymc_dsge.diagnosis.result import Check
from pymc_dsge.diagnosis.series import compare_series
from pymc_dsge.diagnosis.solvability import solvability_findings, try_points
from pymc_dsge.errors import (
    DataError,
    DSGEWarning,
    ModFileError,
    SolutionError,
    SteadyStateError,
    warn,
)
from pymc_dsge.finding import Finding, counted
from pymc_dsge.likelihood.sample import Sample, initialisation_of, read_sample
from pymc_dsge.model import DSGEModel, compiled_of, load_model

_ORDER = ("error", "warning", "note")


def check(
    model: DSGEModel | str | os.PathLike[str],
    data: Data | None = None,
    *,
    presample: int | None = None,
    init: Init | None = None,
    idata: InferenceData | None = None,
) -> Check:
    """Find what would stop or spoil an estimation, in a model, its priors, its data or its draws.

    What is found is returned and not raised, even for a file that cannot be read. This takes the
    place of Dynare's ``check`` and ``model_diagnostics``.

    Parameters
    ----------
    model : DSGEModel, str or path
        A loaded model, or a name or path as `load_model` takes it.
    data : pandas.DataFrame or mapping, optional
        A column for each observable. By default, the ``datafile`` that the model's file names. If
        there is none, only the checks that need no data are run.
    presample : int, optional
        How many of the first rows the likelihood does not count. By default the file's, or 0.
    init : {"stationary", "wide", "diffuse"}, optional
        The initialisation of the Kalman filter, as in `DSGEModel.loglik`. By default the file's.
    idata : InferenceData, optional
        A sampler's result, to check its chains too.

    Returns
    -------
    Check
        The findings, with the errors first, and a table of the series beside the model's.

    See Also
    --------
    identification : Whether the observables can tell the parameters apart.
    determinacy_map : Where the model has a unique stable solution.
    predictive_check : Compare any statistic of the data with the model's.

    Notes
    -----
    The checks cover:

    - names that have no value or no use, and priors that are legal but seldom meant;
    - the steady state and the Blanchard-Kahn conditions, at the calibration and at up to 1,000
      draws from the prior. The parameters that best separate the draws that solve from the rest
      are named, by the Monte Carlo filtering of Ratto (2008);
    - stochastic singularity, and estimated parameters that the likelihood does not depend on;
    - each series' mean, scale, trend and seasonality, against simulated samples, and its outliers;
    - with `idata`, R-hat, the effective sample size, divergences and failed proposals.

    The draws have a fixed seed, so the same inputs always give the same findings.

    References
    ----------
    Ratto, M. (2008). Analysing DSGE models with global sensitivity analysis. *Computational
    Economics* 31(2).

    Examples
    --------
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> result = dsge.check(model, data)
    >>> result.ok, round(result.prior_share, 2)
    (True, 0.98)

    An interest rate rule that breaks the Taylor principle fails the Blanchard-Kahn conditions.

    >>> from pathlib import Path
    >>> _ = Path("passive.mod").write_text('''
    ...     var pi; varexo e; parameters phi; phi = 0.8;
    ...     model(linear); phi*pi + e = pi(+1); end;
    ...     shocks; var e; stderr 1; end;''')
    >>> [error.code for error in dsge.check("passive.mod").errors]
    ['indeterminate']
    """

    def read(loaded: CompiledModel) -> Sample | None:
        if data is None:
            return own_sample(loaded, lambda: read_sample(loaded, None, presample, init))
        return read_sample(loaded, data, presample, init)

    if isinstance(model, str | os.PathLike):
        result = check_inputs(str(model), lambda: compiled_of(load_model(model)), read, init)
    else:
        compiled = compiled_of(model)
        result = check_inputs(compiled.name, lambda: compiled, read, init)
    if idata is None:
        return result
    from pymc_dsge.diagnosis.chains import sampling_findings  # only draws need xarray

    return _with_findings(result, sampling_findings(idata))


def own_sample(model: CompiledModel, read: Callable[[], Sample]) -> Sample | None:
    """The sample in the file's own datafile, if it names one.

    A datafile that cannot be read is an error for `estimation`, and a warning for other commands.
    """
    command = model.description.estimation
    if not (command and command.datafile):
        return None
    try:
        return read()
    except (DataError, ModFileError) as error:
        if command.keyword == "estimation":
            raise
        warn(
            f"The datafile of {command.keyword} on line {command.place.line} is not used, so the "
            f"model is checked without data. {error}"
        )
        return None


def check_inputs(
    name: str,
    load: Callable[[], CompiledModel],
    read: Callable[[CompiledModel], Sample | None],
    init: str | None,
) -> Check:
    """Load the model, read its data and examine both.

    The errors and warnings of `load` and `read` become findings too.
    """
    findings, sample = [], None
    with warnings.catch_warnings(record=True, category=DSGEWarning, action="always") as caught:
        try:
            model = load().at_estimation
            try:
                sample = read(model)
            except DataError as error:
                findings.append(Finding("error", "data", str(error)))
            if sample and sample.reading:
                findings.append(Finding("note", "reading", sample.reading))
            result = _examine(model, sample, init)
        except ModFileError as error:
            result = Check(name, (Finding("error", "model_file", str(error), line=error.line),))
        except SteadyStateError as error:
            result = Check(name, (Finding("error", "no_steady_state", str(error)),))
    warned = dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, DSGEWarning))
    new = [text for text in warned if not any(x.message in text for x in result.findings)]
    return _with_findings(result, [*findings, *(Finding("warning", "input", text) for text in new)])


def stop_or_warn(model: CompiledModel, sample: Sample) -> list[Finding]:
    """Before an estimation, give the check's warnings and raise its first error.

    Returns the warnings that it gave.
    """
    result = _examine_cached(model.at_estimation, sample, None)
    for finding in result.warnings:
        warn(finding.message)
    if result.ok:
        return list(result.warnings)
    error = result.errors[0]
    if error.code == "no_value":
        raise model.at_estimation.space.no_value(error.names[0])
    message = f"{model.description.file}: {error.message}"
    if result.prior_share == 0:
        message += " No draw from the prior solves either."
    if error.code == "no_steady_state":
        raise SteadyStateError(message)
    raise SolutionError(message)


def _examine(model: CompiledModel, sample: Sample | None, init: str | None) -> Check:
    findings = [*declaration_findings(model), *prior_findings(model)]
    if any(finding.severity == "error" for finding in findings):
        return Check(_subject(model, sample), tuple(findings))
    trial = try_points(model, sample.init if sample else initialisation_of(model, init))
    findings += solvability_findings(trial, estimating=sample is not None)
    series = None
    if len(trial.usable):
        if singular := singularity(trial, sample):
            findings.append(singular)
        else:
            findings += idle_parameters(trial, sample)
        if sample:
            series, mismatches = compare_series(trial, sample)
            findings += mismatches
    if sample:
        findings += outliers(sample)
    return Check(_subject(model, sample), tuple(findings), trial.share, series)


# The command line runs the check before it imports PyMC, and `estimate` then asks for it again.
_examine_cached = lru_cache(maxsize=1)(_examine)


def _with_findings(result: Check, more: list[Finding]) -> Check:
    findings = sorted([*more, *result.findings], key=lambda x: _ORDER.index(x.severity))
    return replace(result, findings=tuple(findings))


def _subject(model: CompiledModel, sample: Sample | None) -> str:
    counts = [
        counted(len(model.variables), "variable"),
        counted(len(model.shocks), "shock"),
        counted(len(model.observables), "observable"),
        counted(len(model.estimated), "estimated parameter"),
        counted(len(sample.y), "period") if sample else "no data",
    ]
    return f"{model.name}: {', '.join(counts)}"
