"""What the Ops, samplers and optimisers ask of any likelihood."""

from typing import NamedTuple, Protocol

import numpy as np

from pymc_dsge.common.arrays import Floats
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.errors import DSGEError
from pymc_dsge.kernels.filters.initialisation import Initialisation

NO_GRADIENT, GRADIENT_OF_TOTAL = np.empty(0), np.ones(1)


class Evaluation(NamedTuple):
    """A likelihood at one parameter vector.

    terms : (periods,), or only their total, (1,). They are -inf unless the status is OK.
    gradient : of the weighted sum of the terms by theta; zeros if none was asked for.
    status : the value of a `Status`.
    periods : how many were filtered before any failure.
    """

    terms: Floats
    gradient: Floats
    status: int
    periods: int


class Likelihood(Protocol):
    """The log density of data y, (periods, p), as a function of a parameter vector theta.

    Theta holds `model.space.names`, then any parameters of the likelihood itself. A bad theta
    never raises: it gives a status. A likelihood must be immutable and picklable. PyTensor merges
    those that are equal, so give it an `__eq__` and a `__hash__` that go by its class and its key.
    """

    @property
    def model(self) -> CompiledModel: ...

    @property
    def presample(self) -> int:
        """How many of the first rows are conditioned on, and not counted."""

    @property
    def init(self) -> Initialisation:
        """What is assumed of the state before the data."""

    @property
    def key(self) -> str:
        """The same for two likelihoods if they compute the same function."""

    def evaluate(self, theta: Floats, y: Floats, weights: Floats = NO_GRADIENT) -> Evaluation:
        """`weights`, one for each period, ask for the gradient of the terms' weighted sum."""

    def evaluate_many(self, thetas: Floats, y: Floats, threads: int | None = None) -> Floats:
        """The log likelihood at each row of `thetas`."""

    def is_singular(self, theta: Floats, y: Floats) -> bool:
        """Whether the model predicts a combination of the observables without error."""

    def why_zero(self, theta: Floats, y: Floats, point: str) -> DSGEError:
        """The error for a theta whose likelihood is zero. `point` names it, to follow "at"."""

    def draw(self, theta: Floats, periods: int, rng: np.random.Generator) -> Floats:
        """Simulated observables, (periods, p); NaN if theta has no solution to use."""
