"""The time of awkward samples and other likelihoods, as a multiple of a complete stationary one."""

import argparse
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pymc_dsge as dsge
from benchmarks.measure import seconds_per_call
from benchmarks.sectors import sectors_model
from benchmarks.table import markdown, rounded, seconds
from pymc_dsge.kernels.filters.initialisation import Initialisation
from pymc_dsge.likelihood.base import GRADIENT_OF_TOTAL, NO_GRADIENT
from pymc_dsge.likelihood.dsge_var.likelihood import VARLikelihood
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total, prepare
from pymc_dsge.model import compiled_of

# For each, the persistence that is set to 1 for a unit root.
MODELS = {"dai_nk": "rho_tfp", "czech_housing": "rho_c", "sectors": "rho_demand"}
LAGS, WEIGHT = 4, 1.0


def load(name):
    """A model, its calibration and its data. Only those of dai_nk, and of a file, are real."""
    with TemporaryDirectory() as folder:
        (path := Path(folder, "sectors.mod")).write_text(sectors_model())
        model = compiled_of(dsge.load_model(path if name == "sectors" else name)).at_estimation
    theta = model.space.vector({})
    if name in ("czech_housing", "sectors"):
        periods = 62 if name == "czech_housing" else 156
        return (
            model,
            theta,
            KalmanLikelihood(model, 0).draw(theta, periods, np.random.default_rng(0)),
        )
    data = dsge.example_data("us") if name == "dai_nk" else None
    return model, theta, prepare(model, data, None, None)[1]


def cases(name, persistence):
    """By title, a function that also gives the gradient if it is passed a weight."""
    model, theta, y = load(name)

    def kalman(init=Initialisation.STATIONARY, missing=np.s_[:0], theta=theta):
        data = y.copy()
        data[missing] = np.nan
        return partial(evaluate_total, KalmanLikelihood(model, 0, init=init), theta, data)

    unit_root, last = model.space.vector({persistence: 1}), len(y) - 1
    scattered = np.random.default_rng(0).random(y.shape) < 0.1
    var = VARLikelihood(model, LAGS, True, y[:LAGS])
    return {
        "Complete, stationary": kalman(),
        "Wide start": kalman(Initialisation.WIDE),
        "Diffuse start, with a unit root": kalman(Initialisation.DIFFUSE, theta=unit_root),
        "A quarter missing in the middle": kalman(missing=len(y) // 2),
        "A ragged end: two series lack one and two quarters": kalman(
            missing=([last, last, last - 1], [0, 1, 0])
        ),
        "A series that lacks the first quarter of the sample": kalman(
            missing=np.s_[: len(y) // 4, 0]
        ),
        "A tenth of all entries missing at random": kalman(missing=scattered),
        "DSGE-VAR with four lags": partial(evaluate_total, var, np.append(theta, WEIGHT), y),
    }


def take_turns(calls, rounds=20):
    """Each call's time in its fastest turn, so that a slow spell of the machine favours none."""
    times = [
        [seconds_per_call(call, 0.02, 0.004) for call in calls.values()] for _ in range(rounds)
    ]
    return dict(zip(calls, np.min(times, axis=0), strict=True))


def column(name, persistence):
    functions = cases(name, persistence)
    for title, function in functions.items():
        if function().status:
            raise SystemExit(f"{name}, {title}: the likelihood is zero.")
    times = take_turns(
        {
            (title, len(weights)): partial(function, weights)
            for title, function in functions.items()
            for weights in (NO_GRADIENT, GRADIENT_OF_TOTAL)
        }
    )
    plain, *others = functions
    return {plain: ", ".join(seconds(times[plain, i]) for i in (0, 1))} | {
        title: ", ".join(rounded(times[title, i] / times[plain, i], 2) for i in (0, 1))
        for title in others
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.likelihoods", description=__doc__)
    parser.add_argument(
        "--file",
        nargs=2,
        metavar=("FILE", "PERSISTENCE"),
        help="one more model, with its own data, and a parameter that gives it a unit root at 1",
    )
    options = parser.parse_args()
    models = MODELS | dict([options.file] if options.file else [])
    columns = {Path(name).stem: column(name, persistence) for name, persistence in models.items()}
    rows = [[title, *(x[title] for x in columns.values())] for title in columns["dai_nk"]]
    print(markdown(["Value, and with its gradient", *(f"`{name}`" for name in columns)], rows))


if __name__ == "__main__":
    main()
