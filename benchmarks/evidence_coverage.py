"""How often the truth, by quadrature on simulated data, lies within two standard errors."""

import warnings

import numpy as np
import pymc as pm

import pymc_dsge as dsge
from tests.support import load, quadrature, simulated_data, vector

SEEDS = 50
METHODS = ["smc", "bridge", "importance", "harmonic"]
CASES = {
    "small_nk": (8, {"phi": 1.1}, {"phi": (1, 4), "rho": (0, 1)}, 600),
    "two_modes": (25, {}, {"base": (-1.6, 1.6), "rho": (0.2, 0.7), "stderr_e": (0.1, 0.6)}, 90),
}


def main():
    warnings.simplefilter("ignore", dsge.DSGEWarning)
    print("| model | method | largest error | mean standard error | within two |")
    print("|---|---|--:|--:|--:|")
    for name, (periods, params, ranges, points) in CASES.items():
        model = load(name)
        data = simulated_data(model, periods, vector(model, params), seed=1)
        truth = quadrature(model, data, ranges, points).log_evidence
        with pm.Model():
            dsge.dsge_likelihood("obs", model, dsge.priors(model), data)
            runs = [
                dsge.sample_smc(cores=1, random_seed=s, progressbar=False) for s in range(SEEDS)
            ]
        for method in METHODS:
            estimates = [dsge.log_marginal_likelihood(idata, method) for idata in runs]
            error, se = np.array([(abs(e.value - truth), e.se) for e in estimates]).T
            cells = f"{error.max():.3f} | {se.mean():.3f} | {np.mean(error < 2 * se):.0%}"
            print(f"| `{name}` | {method} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
