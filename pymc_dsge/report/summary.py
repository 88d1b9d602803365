"""The table of priors, posteriors and convergence."""

from __future__ import annotations

import pandas as pd

from pymc_dsge.analysis.marginals import Marginals
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.compiler.compiled import CompiledModel

HDI_PROBABILITY = 0.9


def summarize(model: CompiledModel, idata: InferenceData) -> pd.DataFrame:
    """One row for each estimated parameter, in the order of the model file."""
    names = list(model.estimated)
    marginals = Marginals(model, idata)
    labels = [label for name in names for label in marginals.labels(name)]
    posterior = marginals.draws(labels)
    draws = pd.DataFrame({name: posterior[name].to_numpy().ravel() for name in names})
    # The priors that were used: `estimate` may have moved the range of an unbounded flat one.
    used = marginals.priors(labels)
    priors = [used[name] or model.priors[name] for name in names]
    lower, upper = chain_statistics.hdi(posterior, HDI_PROBABILITY).T
    return pd.DataFrame(
        {
            "prior": [prior.shape for prior in priors],
            "prior_mean": [prior.mean for prior in priors],
            "prior_sd": [prior.sd for prior in priors],
            "mean": draws.mean().to_numpy(),
            "sd": draws.std().to_numpy(),
            "hdi_90_lower": lower,
            "hdi_90_upper": upper,
            **chain_statistics.convergence(posterior),
            "long_name": [long_name(model, name) for name in names],
        },
        index=pd.Index(names, name="parameter"),
    )


def long_name(model: CompiledModel, name: str) -> str:
    """From the model file. A standard deviation is described by its shock or observable."""
    source = name.removeprefix("stderr_")
    if name in model.long_names or source not in model.long_names:
        return model.long_names.get(name, "")
    kind = "" if source in model.shocks else "the measurement error in "
    return f"sd of {kind}{model.long_names[source]}"
