"""Advance chains through a stage, in threads."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from operator import itemgetter

import numpy as np

from pymc_dsge.bayes.density.base import Density
from pymc_dsge.bayes.mcmc.jumps import ATTEMPTS, Jumps
from pymc_dsge.bayes.mcmc.state import MOVES, Chain, Run, statistics

# In seconds. Chains take turns this long, so that they are level whenever they are stopped.
_TURN, _POLL = 0.1, 0.05


def advance(run: Run, density: Density, threads: int, go_on: Callable[[], bool]) -> None:
    """Run the present stage until it ends, or until `go_on`, which is asked often, says no.

    The main thread only waits, so a signal never finds it inside a kernel. An error in a chain is
    raised when all have stopped, each at a point from which it can go on.
    """
    scheduler = Scheduler(run, density)
    with ThreadPoolExecutor(threads) as pool:
        try:
            workers = [pool.submit(scheduler.work) for _ in range(threads)]
            while wait(workers, _POLL).not_done and go_on():
                pass
        finally:
            scheduler.stopped = True
    for worker in workers:
        worker.result()


class Scheduler:
    """Gives each free thread the idle chain that is furthest behind, for one short turn."""

    def __init__(self, run: Run, density: Density) -> None:
        self._density, self.stage = density, run.plan[0]
        self._in_order = itemgetter(*statistics(run.settings.sampler))
        self._jumps = [Jumps(regions) for regions in (run.modes, run.fitted) if regions]
        self._idle, self._lock, self.stopped = list(run.chains), threading.Lock(), False
        root, kind = np.linalg.cholesky(run.covariance), MOVES[run.settings.sampler]
        self._moves = {id(c): kind(density, root, self.stage.tuning) for c in run.chains}
        self._target = kind.first_tuning(len(root)).target_acceptance
        self._scale = 1.0 if self.stage.tuning else 0.5**run.halvings
        # Make room for the whole stage. A chain from a checkpoint has only the rows so far.
        shape = self.stage.length // self.stage.stride, run.kept.shape[2]
        for chain in run.chains:
            if chain.rows.shape != shape:
                rows, chain.rows = chain.rows, np.empty(shape)
                chain.rows.flat[: rows.size] = rows

    def work(self) -> None:
        try:
            with np.errstate(all="ignore"):
                while chain := self._next_chain():
                    self.take_turn(chain)
                    with self._lock:
                        self._idle.append(chain)
        except BaseException:
            self.stopped = True
            raise

    def _next_chain(self) -> Chain | None:
        with self._lock:
            self._idle.sort(key=lambda chain: -chain.done)
            if self.stopped or not self._idle or self._idle[-1].done >= self.stage.length:
                return None
            return self._idle.pop()

    def take_turn(self, chain: Chain) -> None:
        (length, stride, tuning), move = self.stage, self._moves[id(chain)]
        rng, end = np.random.default_rng(0), time.monotonic() + _TURN
        rng.bit_generator.state = chain.rng
        z, log_step, done = chain.z, chain.log_step, chain.done
        value = self._density.value(z)
        while done < length:
            jumped = 0
            for jumps in self._jumps:
                attempts = ATTEMPTS // len(self._jumps)
                z, value, accepted = jumps.move(self._density, z, value, attempts, rng)
                jumped += accepted
            z, value, stats = move.move(z, value, math.exp(log_step) * self._scale, rng)
            done += 1
            if tuning:  # Robbins and Monro's rule
                log_step += (stats["acceptance_rate"] - self._target) * 1.5 * (done + 5) ** -0.6
            if done % stride == 0:
                stats.update(lp=value, jumps=jumped)
                chain.rows[done // stride - 1] = [*z.tolist(), *self._in_order(stats)]
            if self.stopped or time.monotonic() > end:
                break
        chain.z, chain.rng, chain.log_step, chain.done = z, rng.bit_generator.state, log_step, done
