"""From a model file to the first draw of PyMC's NUTS in `pm.sample`, in a fresh process.

Any release can run it. The argument is the number of parameters to estimate, by default all.
"""

import sys
from unittest.mock import patch

import pymc as pm
from pymc.sampling import mcmc

import pymc_dsge as dsge
from benchmarks.measure import cpu_seconds, report


def main(count=None):
    times, init_nuts = {}, mcmc.init_nuts

    def timed_init(**options):
        """It compiles the density with its gradient, and evaluates them at the initial point."""
        start = init_nuts(**options)
        times["gradient"] = cpu_seconds()
        return start

    model, data = dsge.load_model("dai_nk"), dsge.example_data("us")
    with pm.Model() as context, patch.object(mcmc, "init_nuts", timed_init):
        params = dsge.priors(model, exclude=model.estimated[count:] if count else ())
        dsge.dsge_likelihood("obs", model, params, data)
        pm.sample(
            draws=1,
            tune=1,
            chains=1,
            nuts_sampler="pymc",
            random_seed=1,
            progressbar=False,
            compute_convergence_checks=False,
            callback=lambda **_: times.setdefault("draw", cpu_seconds()),
        )
        point, before = context.initial_point(), cpu_seconds()
        context.check_start_vals(point)
    report(**times, checked=times["draw"] + cpu_seconds() - before)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
