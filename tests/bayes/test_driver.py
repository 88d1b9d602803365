"""What the driver does between rounds, on densities whose answers are known."""

import json
import time
import warnings

import arviz as az
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import pymc_dsge as dsge
from pymc_dsge.bayes.density.base import Density
from pymc_dsge.bayes.mcmc import rounds, sampling
from pymc_dsge.bayes.mcmc.driver import Driver
from pymc_dsge.bayes.mcmc.nuts import NUTS
from pymc_dsge.bayes.mcmc.state import evenly
from pymc_dsge.bayes.mode.local import LocalMode, maximize
from pymc_dsge.common import chain_statistics
from pymc_dsge.common.compat import groups
from pymc_dsge.kernels.sampling import nuts
from tests.support import assert_matches, assert_mean, load, quadrature, simulated_data

QUIET = {"cores": 1, "random_seed": 1, "progressbar": False}


def history(idata):
    return " ".join(json.loads(idata.posterior.attrs["history"]))


def assert_converged(idata):
    for draws in groups(idata)["posterior"].values():
        assert az.rhat(draws.values) < 1.01 and az.ess(draws.values) > 400


def assert_same(one, other):
    for group in ("posterior", "sample_stats", "evidence"):
        xr.testing.assert_equal(groups(one)[group], groups(other)[group])


@pytest.fixture(scope="module")
def two_modes():
    """The model, its data and its posterior. The modes differ in the sign of base."""
    model = load("two_modes")
    data = simulated_data(model, 60)
    ranges = {"base": (-1.5, 1.5), "rho": (0.2, 0.7), "stderr_e": (0.15, 0.5)}
    return model, data, quadrature(model, data, ranges, points=60)


@pytest.fixture
def missed_mode(monkeypatch):
    """The search finds only the positive mode, and the listed chains start in the other."""
    misplaced, begin = [0], rounds.begin

    def search(density, *_):
        return [LocalMode.at(density, *maximize(density, density.from_own_units({"base": 0.8})))]

    def begin_misplaced(settings, posterior, modes):
        run, density = begin(settings, posterior, modes), posterior.density()
        for i in misplaced:
            run.chains[i].z = maximize(density, density.from_own_units({"base": -0.8})).z
        return run

    monkeypatch.setattr(sampling, "find_local_modes", search)
    monkeypatch.setattr(sampling, "begin", begin_misplaced)
    return misplaced


@pytest.mark.parametrize(
    ("sampler", "tune", "misplaced", "words"),
    [
        (
            "nuts",
            300,
            [0],
            "While tuning, chain 1 was in a mode that the search had missed (base = -",
        ),
        ("nuts", 0, [2], "chain 3 was in a mode"),
        ("nuts", 0, [0, 1, 2, 3], "The count began afresh"),
        ("metropolis", 0, [0], "The count began afresh"),
    ],
)
def test_a_missed_mode_gets_its_weight(two_modes, missed_mode, sampler, tune, misplaced, words):
    model, data, truth = two_modes
    missed_mode[:] = misplaced
    idata = dsge.estimate(model, data, sampler=sampler, tune=tune, **QUIET)
    assert words in history(idata)
    assert_converged(idata)
    negative = (idata.posterior["base"].values < 0).astype(float)
    assert_mean(negative, truth.weights[truth.grid["base"] < 0].sum())
    assert_matches(idata, truth)


def test_without_time_the_chain_that_disagrees_is_kept(two_modes, missed_mode):
    with pytest.warns(dsge.DSGEWarning, match="not converged.*max_time=3600") as caught:
        idata = dsge.estimate(*two_modes[:2], tune=0, draws=200, max_time=0, **QUIET)
    assert (idata.posterior["base"].values < 0).mean(axis=1).tolist() == [1, 0, 0, 0]
    assert idata.posterior.attrs["stopped"] == "out_of_time" and "cut short" in history(idata)
    (warning,) = (x for x in caught if "converge" in str(x.message))
    assert "draws=" not in str(warning.message) and warning.filename == __file__


def test_chains_that_agree_in_a_missed_mode_do_not_pass_in_silence(two_modes, missed_mode):
    missed_mode[:] = range(4)
    with pytest.warns(dsge.DSGEWarning, match="meet the rule, but.*max_time=3600"):
        assert_converged(dsge.estimate(*two_modes[:2], tune=16, max_time=0, **QUIET))


@pytest.mark.usefixtures("sluggish")
def test_slow_chains_go_on_and_are_thinned(nk, nk_data, nk_truth, capsys):
    idata = dsge.estimate(nk, nk_data, draws=201, **QUIET | {"progressbar": True})
    made = idata.posterior.attrs["draws_made"]
    assert idata.posterior["phi"].shape == (4, 201) and made > 1000
    assert f"Of {made:,} draws a chain, 201 are kept" in history(idata)
    assert "so the chains went on. At most 10:00 left." in capsys.readouterr().err
    assert_converged(idata)
    assert_matches(idata, nk_truth)


@pytest.mark.usefixtures("sluggish")
@pytest.mark.parametrize(
    ("options", "advice"), [({"chains": 1}, "chains=2"), ({"draws": 100}, "draws=1000")]
)
def test_a_trial_is_not_extended(nk, nk_data, options, advice):
    with pytest.warns(dsge.DSGEWarning, match=advice):
        idata = dsge.estimate(nk, nk_data, **options, **QUIET)
    assert idata.posterior.attrs["draws_made"] == idata.posterior.sizes["draw"]


@pytest.mark.parametrize(("max_time", "times"), [(600, 1), (0, 2)])
def test_the_last_draws_are_diagnosed_again_only_for_a_warning(
    nk, nk_data, max_time, times, monkeypatch, request
):
    if not max_time:
        request.getfixturevalue("sluggish")
    diagnose, seen = chain_statistics.r_hat_and_ess, []
    monkeypatch.setattr(
        chain_statistics, "r_hat_and_ess", lambda x: seen.append(x.sum()) or diagnose(x)
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        dsge.estimate(nk, nk_data, draws=200, tune=50, max_time=max_time, **QUIET)
    assert np.isclose(seen, seen[-1], rtol=1e-12).sum() == times
    assert sum("not converged" in str(x.message) for x in caught) == times - 1


def test_a_run_that_cannot_converge_ends_in_time_and_in_bounded_memory(nk, nk_data, monkeypatch):
    held, plan = [], rounds.plan_next_round

    def watch(run, *rest):
        held.append(run.kept.shape[1])
        plan(run, *rest)

    monkeypatch.setattr(rounds, "plan_next_round", watch)
    monkeypatch.setattr(rounds, "has_converged", lambda *_: np.array(False))
    monkeypatch.setattr(
        time, "monotonic", lambda now=time.monotonic: now() + 1000 * (len(held) > 6)
    )
    idata = dsge.estimate(nk, nk_data, draws=150, **QUIET)
    assert held == [150, 225, 300, 225, 300, 225, 300]
    assert idata.posterior.sizes["draw"] == 150 and idata.posterior.attrs["draws_made"] == 1200
    assert idata.posterior.attrs["stopped"] == "out_of_time"


def test_a_centred_hierarchy_is_not_entered_by_its_spike():
    """The density has no upper bound as tau goes to zero, where there is no mass."""

    class Hierarchy(Density):
        """log tau, with tau half normal; and three means ~ N(0, tau^2), each observed as 1."""

        def __init__(self, jacobian):
            self.jacobian = jacobian

        def evaluate(self, z, out, with_gradient):
            v, means = z[0], z[1:]
            size, spread = np.exp(2 * v), means @ means * np.exp(-2 * v)
            out[0], out[1:-1] = spread - size - 2, 1 - means - means * np.exp(-2 * v)
            out[-1] = -(size + spread + np.sum((means - 1) ** 2)) / 2 - 2 * v
            return 0

    Hierarchy.__abstractmethods__ = frozenset()
    with np.errstate(all="ignore"):
        highest, heaviest = (
            maximize(Hierarchy(mass), np.full(4, 0.3)).z[0] for mass in (False, True)
        )
    assert highest < -10 and -3 < heaviest < 1


def test_divergences_bring_smaller_steps(monkeypatch):
    """Two halves of normals, the narrow one rare; and trajectories that may not split a step."""
    monkeypatch.setattr(nuts, "HALVINGS", 0)
    with pm.Model():
        x = pm.Flat("x")
        pm.Potential(
            "halves", -pm.math.switch(x < -2, 2 - 2 * (x + 2) + 1e3 * (x + 2) ** 2, x**2 / 2)
        )
        idata = dsge.sample(**QUIET)
    assert "diverged, so the step was halved. The count began afresh" in history(idata)
    assert idata.sample_stats["diverging"].mean() < 0.005
    assert_converged(idata)


@pytest.mark.parametrize("sampler", ["nuts", "metropolis"])
@pytest.mark.slow
def test_a_run_that_is_stopped_again_and_again_gives_the_same_draws(
    two_modes, missed_mode, sampler, tmp_path, monkeypatch
):
    """Through tuning, a new mode, a fresh count and an extension, and on changing threads."""
    options = QUIET | {"sampler": sampler, "draws": 150, "tune": 8}
    whole = dsge.estimate(*two_modes[:2], **options)
    assert "afresh" in history(whole)
    save, saves = Driver.save, []

    def stop_at_each(self):
        save(self)
        saves.append(None)
        self._stop.asked = 2 if len(saves) > 1 else 0

    monkeypatch.setattr(Driver, "save", stop_at_each)
    monkeypatch.setattr("pymc_dsge.bayes.mcmc.driver._INTERVAL", 0.0)
    monkeypatch.setattr("pymc_dsge.bayes.mcmc.driver._RARITY", 0)
    monkeypatch.setattr("pymc_dsge.bayes.mcmc.chains._POLL", 0.02)
    options |= {"checkpoint": tmp_path / "run.npz"}
    for stops in range(1000):
        saves.clear()
        with warnings.catch_warnings(action="ignore"), monkeypatch.context() as patch:
            patch.setattr(sampling, "attach_evidence_group", lambda *_: None)
            try:
                part = dsge.estimate(*two_modes[:2], **options | {"cores": 1 + stops % 3})
            except KeyboardInterrupt:
                continue
        if not part.posterior.attrs["interrupted"]:
            break
    resumed = dsge.estimate(*two_modes[:2], **options | {"random_seed": None})
    assert stops > 6 and history(resumed) == history(whole)
    assert_same(whole, resumed)


def test_a_checkpoint_of_another_run_is_left_alone(nk, nk_data, tmp_path):
    options = QUIET | {"draws": 20, "tune": 5, "checkpoint": tmp_path / "run.npz"}
    dsge.estimate(nk, nk_data, **options)
    before = options["checkpoint"].read_bytes()
    for change, reason in [
        ({"tune": 6}, "tune was 5, not 6"),
        ({"sampler": "metropolis"}, "sampler was nuts"),
        ({"sampler": "smc", "tune": None}, "another sampler"),
        ({"params": {"kappa": 0.3}}, "fixed parameters"),
        ({"checkpoint": options["checkpoint"] / "below"}, "cannot be written"),
    ]:
        with pytest.raises(dsge.DSGEError, match=reason):
            dsge.estimate(nk, nk_data, **options | change)
    assert options["checkpoint"].read_bytes() == before


def test_an_error_in_a_chain_keeps_the_draws_and_the_checkpoint(nk, nk_data, tmp_path, monkeypatch):
    options = QUIET | {"draws": 149, "tune": 10, "chains": 2, "checkpoint": tmp_path / "run.npz"}
    whole, calls, move = dsge.estimate(nk, nk_data, **options | {"checkpoint": None}), [], NUTS.move

    def failing(*arguments):
        calls.append(None)
        return move(*arguments) if len(calls) != 200 else [][0]

    monkeypatch.setattr("pymc_dsge.bayes.mcmc.chains._TURN", 0)
    monkeypatch.setattr(NUTS, "move", failing)
    with pytest.warns(dsge.DSGEWarning, match="A chain failed with IndexError"):
        part = dsge.estimate(nk, nk_data, **options)
    assert part.posterior.attrs["interrupted"] == 1
    np.testing.assert_array_equal(part.posterior["phi"], whole.posterior["phi"][:, :89])
    assert_same(whole, dsge.estimate(nk, nk_data, **options))


@given(st.integers(0, 60), st.integers(1, 30))
def test_thinning_is_even_and_repeats_no_draw(count, most):
    (kept,) = evenly(np.arange(count)[None], most)
    gaps = np.diff(kept, prepend=-1)
    assert len(kept) == min(count, most) and gaps.sum() == count
    assert not count or 1 <= gaps.min() >= gaps.max() - 1


@pytest.mark.parametrize(("tuned", "kept"), [(0.3, 0.3), (0.7, 0.6), (1.5, 1.2)])
def test_only_a_long_step_is_shortened_after_tuning(nk, nk_data, monkeypatch, tuned, kept):
    def end_stage(run, *rest):
        for chain in run.chains:
            chain.log_step = np.log(tuned)
        rounds.end_stage(run, *rest)

    monkeypatch.setattr("pymc_dsge.bayes.mcmc.driver.end_stage", end_stage)
    idata = dsge.estimate(nk, nk_data, draws=5, tune=5, chains=1, **QUIET)
    np.testing.assert_allclose(idata.sample_stats["step_size"], kept)
