"""gEconpy's log density and gradient. This runs in gEconpy's own environment."""

import json
import sys
from pathlib import Path

import gEconpy
import numpy as np
import pymc as pm

from benchmarks.measure import report
from benchmarks.tools.pymc_density import time_density

# PyMC's inverse gamma is not Dynare's, but costs the same. Only likelihoods are compared.
_FAMILIES = {"normal": pm.Normal, "beta": pm.Beta, "gamma": pm.Gamma, "inv_gamma1": pm.InverseGamma}


def main(folder, filter_type="standard", solver="cycle_reduction"):
    case = json.loads((folder / "case.json").read_text())
    observables, values, priors = case["observables"], *case["geconpy"].values()
    model = gEconpy.statespace_from_gcn(
        folder / "economy.gcn",
        log_linearize=False,
        filter_type=filter_type,
        cov_jitter=0.0,  # any other value changes the likelihood
        verbose=False,
    )
    model.configure(
        observables,
        measurement_error=[x for x in observables if f"error_sigma_{x}" in values],
        constant_params=[name for name in model.param_dict if name not in priors],
        ss_obs_intercept=observables,
        solver=solver,
        verbose=False,
    )
    with pm.Model(coords=model.coords) as context:
        for name in model.param_names:
            if name in priors:
                shape, mean, sd = priors[name]
                _FAMILIES[shape](name, mu=mean, sigma=sd)
            else:
                pm.Deterministic(name, pm.math.as_tensor(np.float64(values[name])))
        model.build_statespace_graph(
            np.load(folder / "solution.npz")["detrended"], add_norm_check=False
        )
    report(version=f"gEconpy {gEconpy.__version__}", settings=f"{filter_type} filter, {solver}")
    time_density(context, values)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
