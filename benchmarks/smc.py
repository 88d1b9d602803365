"""SMC on dai_nk: over seeds, against another checkout or PyMC's kernel, and on Dask workers.

python -m benchmarks.smc accuracy [--data FILE] [--seeds 10] [--cores N]
python -m benchmarks.smc speed --baseline DIR [--data FILE] [--cores N]
python -m benchmarks.smc stock [--data FILE] [--seeds 10] [--draws N]
python -m benchmarks.smc workers
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pymc as pm

import pymc_dsge as dsge

MODEL = dsge.load_model("dai_nk")


def economy(data):
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", MODEL, dsge.priors(MODEL), data)
    return context


def timed(sample):
    """The result, the seconds on the clock, and the CPU seconds with those of child processes."""
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    return sample(), time.perf_counter() - clock, sum(os.times()[:4]) - cpu


def over_seeds(sample, data, options):
    """SMC's own estimate, beside the bridge estimates from its draws and from those of NUTS."""
    from pymc_dsge.common.compat import groups  # a baseline, which runs this file, may lack it

    nuts = dsge.estimate(MODEL, data, cores=options.cores, random_seed=0, progressbar=False)
    yardstick, theirs = dsge.log_marginal_likelihood(nuts), groups(nuts)["posterior"]
    print(f"NUTS: {yardstick}\n")
    print("| Seed | Wall time | CPU time | SMC | Its error | Bridge | Its error | Gap of means |")
    print("| --- " * 8 + "|", flush=True)
    rows = []
    for seed in range(1, options.seeds + 1):
        with economy(data):
            idata, clock, cpu = timed(partial(sample, random_seed=seed))
            own, bridge = (dsge.log_marginal_likelihood(idata, x) for x in ("smc", "bridge"))
        ours = groups(idata)["posterior"]
        gap = abs((ours.mean() - theirs.mean()) / theirs.std()).to_dataarray().max().item()
        rows.append((own.value, own.se, bridge.value))
        cells = " | ".join(f"{x:.3f}" for x in (own.value, own.se, bridge.value, bridge.se))
        print(f"| {seed} | {clock:.0f} s | {cpu:.0f} s | {cells} | {gap:.2f} sd |", flush=True)
    values, errors, bridges = np.transpose(rows)
    print(f"\nSMC: mean {values.mean():.3f}, sd over seeds {values.std(ddof=1):.3f}, ", end="")
    print(f"mean error {errors.mean():.3f}. Bridge: mean {bridges.mean():.3f}")
    for name, others in {"its own draws": bridges, "NUTS": yardstick.value}.items():
        close = np.sum(abs(values - others) < 2 * errors)
        print(f"within two of its errors of the bridge from {name}: {close} of {len(values)}")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


def against_baseline(options):
    """Each checkout runs this file's `once`, in a process of its own."""
    command = [sys.executable, "-P", __file__, "once"]
    for name in ("data", "cores"):
        if getattr(options, name):
            command += [f"--{name}", str(getattr(options, name))]
    seconds = []
    for tree in (Path(__file__).resolve().parents[1], options.baseline.resolve()):
        environment = os.environ | {"PYTHONPATH": str(tree)}
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
        source, clock, cpu, estimates = json.loads(done.stdout)
        if Path(source).resolve().parents[1] != tree:
            sys.exit(f"{tree} is not a checkout: pymc_dsge came from {source}.")
        print(f"{tree}: {clock:.0f} s, {cpu:.0f} CPU s; {estimates}", flush=True)
        seconds.append((clock, cpu))
    clock, cpu = np.divide(*reversed(seconds))
    print(f"{clock:.1f} times as fast on the clock, and {cpu:.1f} times in CPU time")


def once(sample, data):
    _load_kernels()
    with economy(data):
        idata, clock, cpu = timed(partial(sample, random_seed=1))
    estimates = "; ".join(str(dsge.log_marginal_likelihood(idata, x)) for x in ("smc", "bridge"))
    print(json.dumps([dsge.__file__, clock, cpu, estimates]))


def on_workers(data):
    from distributed import Client, LocalCluster

    _load_kernels()
    seconds, draws = [], []
    for count in (1, 2):
        local = {"n_workers": count, "threads_per_worker": 1, "dashboard_address": None}
        with LocalCluster(**local) as cluster, Client(cluster) as client, economy(data):
            client.run(_load_kernels)
            options = {"cores": count, "executor": client, "random_seed": 1, "progressbar": False}
            idata, clock, _ = timed(partial(dsge.sample_smc, **options))
        seconds.append(clock)
        draws.append(idata.posterior["habit"].values)
    assert np.array_equal(*draws), "the result depends on the number of workers"
    print(f"one worker {seconds[0]:.0f} s, two {seconds[1]:.0f} s: {np.divide(*seconds):.2f} times")


def _load_kernels():
    """By a tiny run, so that no time includes their compilation."""
    with economy(dsge.example_data("us").tail(8)):
        dsge.sample_smc(80, chains=1, cores=1, random_seed=1, progressbar=False)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("what", choices=["accuracy", "speed", "stock", "workers", "once"])
    add("--data", help="Smets and Wouters' own series (default: the US example)")
    add("--seeds", type=int, default=10)
    add("--cores", type=int, help="threads (default: one for each core)")
    add("--baseline", type=Path, metavar="DIR", help="a checkout of another commit")
    add("--draws", type=int, default=1000, help="in each of two stock chains")
    options = parser.parse_args()
    data = dsge.example_data("us")
    if options.data:
        data = pd.read_csv(options.data, index_col=0).tail(156).set_axis(MODEL.observables, axis=1)
    sample = partial(dsge.sample_smc, cores=options.cores, progressbar=False)
    if options.what == "accuracy":
        over_seeds(sample, data, options)
    elif options.what == "speed":
        if options.baseline is None:
            parser.error("speed needs --baseline")
        against_baseline(options)
    elif options.what == "once":
        once(sample, data)
    elif options.what == "workers":
        on_workers(data)
    else:
        warnings.simplefilter("ignore")
        quiet = {"progressbar": False, "compute_convergence_checks": False}
        over_seeds(partial(pm.sample_smc, options.draws, chains=2, **quiet), data, options)


if __name__ == "__main__":
    main()
