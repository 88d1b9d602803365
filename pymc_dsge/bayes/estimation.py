"""From a model and data to posterior draws, in one call."""

import json
import os
import warnings
from contextlib import suppress
from typing import Any

import pandas as pd
import pymc as pm

from pymc_dsge.bayes.chains import run_chains
from pymc_dsge.bayes.distribution import dsge_likelihood
from pymc_dsge.bayes.mode import mode_near
from pymc_dsge.bayes.prior_variables import priors
from pymc_dsge.bayes.results import mark_format, seed_number
from pymc_dsge.bayes.smc.sampling import sample_smc
from pymc_dsge.diagnosis import sampling_findings, stop_or_warn
from pymc_dsge.errors import ArgumentError, ModFileError, SamplingWarning, did_you_mean
from pymc_dsge.kernels.threads import usable_cores
from pymc_dsge.model import DSGEModel
from pymc_dsge.model.arguments import whole_number
from pymc_dsge.model.sample import Sample, read_sample
from pymc_dsge.modfile.attachments import needed_attachments, pack

_DRAWS, _PRIOR_DRAWS = 1000, 1000
_TUNE = {"nuts": 300, "metropolis": 400, "smc": 0}


def estimate(
    model: DSGEModel,
    data: Any = None,
    *,
    sampler: str | None = None,
    draws: int | None = None,
    tune: int | None = None,
    chains: int | None = None,
    cores: int | None = None,
    presample: int | None = None,
    init: str | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    random_seed: Any = None,
    progressbar: bool = True,
) -> Any:
    """Sample the posterior of the file's `estimated_params`.

    It runs `check` first, raises the first error and gives the warnings.
    `data`, `presample` and `init` are as in `DSGEModel.loglik`: by default the file's own.
    `sampler` is "nuts" (the default) or "metropolis", which start around the mode and after Ctrl-C
    return the draws so far; or "smc", which takes `executor` and `checkpoint` as `sample_smc` does.
    Returns what `pm.sample` returns, with prior draws, the mode and what the marginal likelihood
    needs.
    """
    sampler = _choose(sampler, tune=tune, executor=executor, checkpoint=checkpoint)
    draws = whole_number(_DRAWS if draws is None else draws, "draws", least=1)
    tune = whole_number(_TUNE[sampler] if tune is None else tune, "tune", least=0)
    chains = whole_number(4 if chains is None else chains, "chains", least=1)
    cores = whole_number(usable_cores() if cores is None else cores, "cores", least=1)
    if not model.estimated:
        raise ModFileError(
            "there is nothing to estimate. Give some parameters a prior in estimated_params.",
            model._description.file,
        )
    model, sample = model._at_estimation, read_sample(model, data, presample, init)
    cautions = stop_or_warn(model, sample)
    with pm.Model() as context:
        dsge_likelihood("obs", model, priors(model), sample)
        if sampler == "smc":
            idata = sample_smc(
                draws,
                chains=chains,
                cores=cores,
                executor=executor,
                checkpoint=checkpoint,
                random_seed=random_seed,
                progressbar=progressbar,
            )
        else:
            seed = seed_number(random_seed)
            idata = run_chains(context, sampler, draws, tune, chains, cores, seed, progressbar)
    attrs, sizes = idata.posterior.attrs, idata.posterior.sizes
    attrs.update(
        _provenance(model, sample),
        sampler=sampler,
        interrupted=int((sizes["chain"], sizes["draw"]) != (chains, draws)),
    )
    idata["prior"] = model.sample_prior(_PRIOR_DRAWS, random_seed=int(attrs["random_seed"]))
    with suppress(KeyboardInterrupt):  # the draws matter more
        idata["mode"], faults = mode_near(context, idata)
        cautions += faults
        # The other samplers have spoken of their mode already.
        for finding in [*(faults if sampler == "smc" else ()), *sampling_findings(idata)]:
            if finding.severity == "warning":
                warnings.warn(finding.message, SamplingWarning, stacklevel=2)
    attrs["warnings"] = json.dumps([finding.message for finding in cautions])
    return mark_format(idata)


def _choose(sampler: str | None, **options: Any) -> str:
    """The sampler's name, once it is known to take the options that were given."""
    sampler = "nuts" if sampler is None else sampler
    if sampler not in _TUNE:
        hint = did_you_mean(sampler, _TUNE)
        raise ArgumentError(f"sampler must be one of {', '.join(_TUNE)}, not {sampler!r}.{hint}")
    for name, value in options.items():
        if value is not None and (name == "tune") == (sampler == "smc"):
            raise ArgumentError(f"The {sampler} sampler takes no {name}. Change one or the other.")
    return sampler


def _provenance(model: DSGEModel, sample: Sample) -> dict[str, Any]:
    index, first = sample.index, sample.file.first if sample.file else 1
    if isinstance(index, pd.DatetimeIndex):
        index = index.to_period("D") if index.tz is None else None
    rows = f"rows {first}-{first + len(sample.y) - 1}"
    return {
        "model_name": model.name,
        "model_text": model._description.text,
        "model_attachments": pack(needed_attachments(model._description)),
        "presample": sample.presample,
        "sample": f"{index[0]}-{index[-1]}" if isinstance(index, pd.PeriodIndex) else rows,
        "init": sample.start.name.lower(),
        "trend_origin": sample.origin,
        "logs_taken": int(sample.logs),
        "means_removed": sample.means,
    } | ({"data_source": sample.file.name} if sample.file else {})
