"""`sample`: any of the package's samplers, on the user's own PyMC model."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from typing import Literal, NamedTuple, TypeAlias

import pymc as pm

from pymc_dsge.bayes.density.batched import Posterior
from pymc_dsge.bayes.mcmc.sampling import met_the_rule, sample_chains
from pymc_dsge.bayes.mode.find import mode_near
from pymc_dsge.bayes.results import sparing_the_draws
from pymc_dsge.bayes.smc.sampling import DaskClient, sample_particles
from pymc_dsge.common.aliases import InferenceData, RandomSeed
from pymc_dsge.common.interrupts import guarded
from pymc_dsge.common.sampler_options import Options, read_options
from pymc_dsge.diagnosis.chains import sampling_findings
from pymc_dsge.errors import SamplingWarning, warn
from pymc_dsge.finding import Finding

Sampler: TypeAlias = Literal["nuts", "metropolis", "smc"]


class Sampled(NamedTuple):
    idata: InferenceData
    mode_findings: list[Finding]


def sample(
    draws: int = 1000,
    *,
    sampler: Sampler = "nuts",
    tune: int | None = None,
    chains: int = 4,
    cores: int | None = None,
    max_time: float | None = None,
    executor: Executor | DaskClient | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    random_seed: RandomSeed = None,
    progressbar: bool = True,
    model: pm.Model | None = None,
) -> InferenceData:
    r"""Sample the enclosing ``pm.Model``, with its own priors, until the chains have converged.

    Markov chains start near the posterior's local modes and jump between them. On the way, a mode
    that a chain meets is added to the jumps, and steps are made smaller if trajectories diverge.
    Ctrl-C returns the draws so far.

    Parameters
    ----------
    draws : int, default 1000
        The number kept in each chain. A longer run is thinned to it. A run of one chain, or of
        fewer than 150 draws a chain or 600 in all, is a quick trial and is not extended.
    sampler : {"nuts", "metropolis", "smc"}, default "nuts"
        The No-U-Turn sampler, random-walk Metropolis-Hastings, or sequential Monte Carlo. The first
        two need continuous variables. The last is `sample_smc`, and is not extended.
    tune : int, optional
        The draws of each chain that adapt the sampler and are not kept: by default 300 for "nuts"
        and 400 for "metropolis".
    chains : int, default 4
        The number of chains.
    cores : int, optional
        The number of threads, by default one for each core. The draws do not depend on it.
    max_time : float, optional
        The seconds that the run may go on after its first ``draws``: 600 by default. With 0 it is
        never extended, and with ``math.inf`` it goes on until it has converged.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Workers for "smc", as in `sample_smc`.
    checkpoint : str or os.PathLike, optional
        A file that is written every few seconds. A call that finds it goes on from there, and
        gives the draws of an unbroken run.
    random_seed : int or numpy.random.Generator, optional
        By default the checkpoint's, or a new one.
    progressbar : bool, default True
        Whether to show the progress, and the reason for each extension, on standard error.
    model : pymc.Model, optional
        By default the enclosing one.

    Returns
    -------
    xarray.DataTree or arviz.InferenceData
        The kind of object that ``pm.sample`` returns. It has ``posterior`` and ``sample_stats`` by
        ``(chain, draw)``, the ``mode`` by ``parameter``, and the ``evidence`` that
        `log_marginal_likelihood` needs. For Markov chains, ``posterior.attrs["history"]`` is a JSON
        list of what was done beyond the first draws.

    Raises
    ------
    ArgumentError
        If an option is out of range, or the sampler cannot move a discrete variable.
    DSGEError
        If no starting point has a likelihood, or the checkpoint is of another run.

    Warns
    -----
    DSGEWarning
        If the chains have not converged, many trajectories diverged, or the mode is at a bound.

    See Also
    --------
    estimate : The same with the file's priors, without a ``pm.Model``.
    priors, dsge_likelihood : Build the model.

    Notes
    -----
    The chains go on until every element of every free variable has

    .. math::

        \hat R < 1.01 \quad \text{and} \quad \mathrm{ESS}_\mathrm{bulk} > 400,

    in the rank-normalised forms of Vehtari and others (2021).

    References
    ----------
    Hoffman, M. D. and Gelman, A. (2014). The No-U-Turn sampler: adaptively setting path lengths in
    Hamiltonian Monte Carlo. *Journal of Machine Learning Research*.

    Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021).
    Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
    MCMC. *Bayesian Analysis*.

    Examples
    --------
    >>> import pymc as pm
    >>> import pymc_dsge as dsge
    >>> model, data = dsge.load_model("textbook_nk"), dsge.example_data("us")
    >>> with pm.Model():
    ...     params = dsge.priors(model, exclude=model.estimated[2:])  # kappa and phi_pi are free
    ...     observed = dsge.dsge_likelihood("obs", model, params, data)
    ...     idata = dsge.sample(500, chains=2, random_seed=1, progressbar=False)
    >>> idata.posterior["phi_pi"].shape
    (2, 500)
    >>> round(float(idata.posterior["phi_pi"].mean()), 1)
    1.3
    """
    posterior = Posterior(pm.modelcontext(model))
    options = read_options(
        posterior.dimension, sampler, draws, tune, chains, cores, max_time, executor, random_seed
    )
    with guarded():
        return run_sampler(posterior, options, checkpoint, progressbar).idata


def run_sampler(
    posterior: Posterior,
    options: Options,
    checkpoint: str | os.PathLike[str] | None,
    progressbar: bool,
) -> Sampled:
    """Sample, add the mode, and warn of what was found. Call it inside `guarded`."""
    smc = options.sampler == "smc"
    if smc:
        idata = sample_particles(posterior, options, checkpoint, progressbar)
    else:
        idata = sample_chains(posterior, options, checkpoint, progressbar)
    mode_findings: list[Finding] = []
    if not posterior.context.discrete_value_vars:
        with sparing_the_draws("the mode"):
            idata["mode"], mode_findings = mode_near(posterior, idata, options.cores)
    unchecked = [rv.name for rv in posterior.context.free_RVs]
    if not smc and met_the_rule(idata):
        unchecked = []
    findings = sampling_findings(idata, unchecked)
    if smc:  # Markov chains have warned of their mode before they began
        findings = mode_findings + findings
    for finding in findings:
        if finding.severity == "warning":
            warn(finding.message, SamplingWarning)
    return Sampled(idata, mode_findings)
