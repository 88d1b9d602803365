"""The sampler as a kernel for `pm.sample_smc`."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pymc as pm
from numpy.typing import ArrayLike
from pymc.smc.kernels import SMC_KERNEL

from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.smc import stage
from pymc_dsge.bayes.smc.population import check_draws, draw_prior, first_population, uses_gradients
from pymc_dsge.common.aliases import RandomSeed
from pymc_dsge.errors import ArgumentError


class SMCKernel(SMC_KERNEL):
    """The stages of `sample_smc`, as a kernel for PyMC's own ``pm.sample_smc``.

    Pass the class itself, as in ``pm.sample_smc(kernel=dsge.SMCKernel)``, and PyMC makes the
    instances. Only `sample_smc` has checkpoints and executors.

    Parameters
    ----------
    draws : int, default 2000
        The number of particles.
    start : mapping, optional
        Must be empty. The particles start from the prior, as the marginal likelihood requires.
    model : pymc.Model, optional
        By default the enclosing one.
    random_seed : int or numpy.random.Generator, optional
        Not used: PyMC hands each chain its generator later.
    threshold : float, default 0.85
        The share of the effective sample size that each tempering step keeps, between 0 and 1.
        `sample_smc` keeps as little as 0.4 while moves by the gradient mix well, which is faster.
    compile_kwargs : mapping, optional
        Not used.

    Attributes
    ----------
    draws : int
        The number of particles.
    threshold : float
        As given.

    See Also
    --------
    sample_smc : The same sampler in one call, with its equations and references.
    BlockMetropolis : A step method for ``pm.sample``.

    Examples
    --------
    >>> import pymc as pm
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> with pm.Model():
    ...     params = dsge.priors(model, exclude=model.estimated[2:])  # kappa and phi_pi are free
    ...     observed = dsge.dsge_likelihood("obs", model, params, data)
    ...     idata = pm.sample_smc(
    ...         200, kernel=dsge.SMCKernel, chains=1, cores=1, random_seed=1, progressbar=False
    ...     )
    >>> idata.posterior["kappa"].shape
    (1, 200)
    """

    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {
        "log_marginal_likelihood": (float, []),
        "log_marginal_likelihood_variance": (float, []),
        "beta": (float, []),
        "accept_rate": (float, []),
    }

    def __init__(
        self,
        draws: int = 2000,
        start: Mapping[str, ArrayLike] | None = None,
        model: pm.Model | None = None,
        random_seed: RandomSeed = None,
        threshold: float = 0.85,
        compile_kwargs: Mapping[str, Any] | None = None,
    ) -> None:
        # The base class would compile two functions of one particle, which are not used.
        if not 0 < threshold < 1:
            raise ArgumentError(f"threshold must lie between 0 and 1, not be {threshold}.")
        self._posterior = Posterior(pm.modelcontext(model))
        self.draws, self.threshold = check_draws(draws, self._posterior), threshold
        self.variables = self._posterior.variables
        self.var_info = {
            variable.name: (shape, math.prod(shape))
            for variable, shape in zip(self.variables, self._posterior.shapes, strict=True)
        }
        # Compile here, not once in each worker.
        self._posterior.evaluate(draw_prior(self._posterior, 1, np.random.default_rng(0)))
        self._gradients = uses_gradients(self._posterior)

    def initialize(self, start: Any, rng: np.random.Generator) -> None:
        if start:
            raise ArgumentError("SMCKernel starts from the prior, as its evidence requires.")
        seed = (int(rng.integers(2**62)),)
        self._population = first_population(self._posterior, self.draws, self._gradients, seed, 1)

    @property
    def beta(self) -> float:
        return self._population.beta

    @property
    def tempered_posterior(self) -> Any:
        return self._population.particles.Z

    def update_beta_and_weights(self) -> None:
        self._stage = stage.plan(self._population, self.threshold)

    def resample(self) -> None:
        """`update_beta_and_weights` has done it already."""

    def mutate(self) -> None:
        results = [task(self._posterior.evaluate) for task in self._stage.tasks]
        self._population = stage.collect(self._stage, results)

    def sample_stats(self) -> dict[str, float]:
        population, done = self._population, self.beta == 1
        return {
            "log_marginal_likelihood": population.log_evidence if done else math.nan,
            "log_marginal_likelihood_variance": population.variance if done else math.nan,
            "beta": population.beta,
            "accept_rate": population.acceptance,
        }

    def sample_settings(self) -> dict[str, Any]:
        return {"_n_draws": self.draws, "_n_tune": 0, "threshold": self.threshold}
