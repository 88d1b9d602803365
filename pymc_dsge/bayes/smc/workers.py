"""Run mutations on this machine's threads, or on any `concurrent.futures.Executor`."""

import pickle
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from pymc_dsge.bayes.posterior import Evaluator
from pymc_dsge.bayes.smc.mutation import Mutation, Particles
from pymc_dsge.errors import ArgumentError, DSGEWarning

Result = tuple[Particles, float]


class Workers:
    def __init__(self, evaluate: Evaluator, threads: int, executor: Any = None) -> None:
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)
        if executor is not None and not hasattr(executor, "submit"):
            raise ArgumentError(
                "executor must be a concurrent.futures.Executor or a Dask client, not a "
                f"{type(executor).__name__}."
            )
        self._evaluate, self._threads, self._executor = evaluate, threads, executor
        self._parcel = b"" if executor is None else cloudpickle.dumps(evaluate)

    def run(self, tasks: Sequence[Mutation]) -> list[Result]:
        if self._executor is not None:
            try:
                return _gather(self._executor, _run_parcel, self._parcel, tasks)
            except BrokenExecutor:
                # Dask replaces a lost worker itself; a process pool cannot.
                self._executor = None
                message = "The executor lost a worker and stopped. This process finishes the run."
                warnings.warn(message, DSGEWarning, stacklevel=2)
        with threadpool_limits(1), ThreadPoolExecutor(self._threads) as pool:
            return _gather(pool, _run, self._evaluate, tasks)


def _gather(executor: Executor, run: Any, evaluate: Any, tasks: Sequence[Mutation]) -> list[Result]:
    futures = []
    try:
        for task in tasks:
            futures.append(executor.submit(run, evaluate, task))
        return [future.result() for future in futures]
    finally:
        for future in futures:  # so that Ctrl-C does not wait for the queue
            future.cancel()


def _run(evaluate: Evaluator, task: Mutation) -> Result:
    return task(evaluate)


def _run_parcel(parcel: bytes, task: Mutation) -> Result:
    return task(_unpack(parcel))


@lru_cache(maxsize=4)
def _unpack(parcel: bytes) -> Evaluator:
    """Once in each worker, since unpickling a PyTensor function compiles it."""
    return pickle.loads(parcel)
