"""The priors of `estimated_params` as PyMC variables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor.variable import TensorVariable

from pymc_dsge.bayes.ops.prior_logp import PriorInterval
from pymc_dsge.common.arguments import positions
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.compiler.prior import TAIL, whole_of
from pymc_dsge.errors import ArgumentError, warn
from pymc_dsge.finding import in_words
from pymc_dsge.model import DSGEModel, Prior, compiled_of

# Under this prefix, `constant_data` holds the share of the priors that is within their bounds.
MASS_PREFIX = "prior_mass_within_bounds_"


def priors(model: DSGEModel, exclude: str | Iterable[str] = ()) -> dict[str, TensorVariable]:
    """Add a free variable to the enclosing ``pm.Model`` for each line of ``estimated_params``.

    Parameters
    ----------
    model : DSGEModel
        From `load_model`.
    exclude : str or iterable of str, optional
        The parameters to leave out, because you fix them or give them your own prior.

    Returns
    -------
    dict of str to TensorVariable
        The scalar variables by name, ready to be the ``params`` of `dsge_likelihood`. The standard
        deviation of a shock ``e`` is called ``stderr_e``.

    Warns
    -----
    DSGEWarning
        If the file gives bounds but no priors, as for maximum likelihood. Each parameter is then
        uniform between its bounds.

    See Also
    --------
    dsge_likelihood : The likelihood of these variables.
    DSGEModel.priors : The same priors, without PyMC.

    Notes
    -----
    Each variable has Dynare's distribution and support, including the bounds on its line and the
    tails that ``prior_trunc`` cuts off. PyMC renormalises a truncated density and Dynare does not.
    `find_mode` and `log_marginal_likelihood` correct for that, and report Dynare's figures.

    `sample` and `find_mode` need not compile a model that holds only these variables and DSGE
    likelihoods, so they start sooner on it.

    Examples
    --------
    >>> import pymc as pm
    >>> import pymc_dsge as dsge
    >>> model = dsge.load_model("textbook_nk")
    >>> with pm.Model():
    ...     params = dsge.priors(model, exclude="kappa")
    ...     params["kappa"] = pm.HalfNormal("kappa", 0.1)
    >>> list(params)
    ['phi_pi', 'phi_y', 'rho_r', 'rho_d', 'rho_u', 'stderr_e_demand', 'stderr_e_cost',
     'stderr_e_policy', 'stderr_e_trend', 'kappa']
    """
    return add_priors(compiled_of(model), exclude)


def add_priors(
    model: CompiledModel, exclude: str | Iterable[str] = ()
) -> dict[str, TensorVariable]:
    skipped = {model.estimated[i] for i in positions(exclude, model.estimated, "prior for")}
    variables = {k: _variable(k, prior) for k, prior in model.priors.items() if k not in skipped}
    if flat := {name: model.priors[name] for name in variables if model.priors[name].flat}:
        _warn_of_flat(flat)
    if log_mass := sum(map(log_cut, variables.values())):
        pm.Data(f"{MASS_PREFIX}{len(pm.modelcontext(None).free_RVs)}", math.exp(log_mass))
    return variables


def _warn_of_flat(flat: dict[str, Prior]) -> None:
    message = "The file gives no priors, so the mode is the maximum-likelihood estimate. Samplers "
    message += "take each parameter as uniform between its bounds"
    ranges = [
        f"[{prior.lower:g}, {prior.upper:g}] for {name}"
        for name, prior in flat.items()
        if not np.isfinite(prior.bounds).all()
    ]
    if ranges:
        message += f", and where the file lacks one, they take {in_words(ranges)}"
    warn(f"{message}. A marginal likelihood depends on those ranges, and cannot rank models.")


def declared_prior(variable: TensorVariable) -> Prior | None:
    """The file's prior behind a variable, if `priors` made it."""
    prior, _ = getattr(variable.tag, "dsge_prior", (None, None))
    return prior


def is_unaltered_prior(context: pm.Model, variable: TensorVariable) -> bool:
    """Whether `priors` made the variable, and it still has the transform that it was given."""
    prior, transform = getattr(variable.tag, "dsge_prior", (None, None))
    return prior is not None and context.rvs_to_transforms[variable] is transform


def flat_prior(value_variable: TensorVariable) -> Prior | None:
    """The prior behind a value variable, if its line has only bounds, for maximum likelihood."""
    return getattr(value_variable.tag, "dsge_flat", None)


def log_cut(variable: TensorVariable) -> float:
    """The log of the prior's mass within its bounds.

    PyMC renormalises a truncated density and Dynare does not, so this turns the first's log density
    into the second's.
    """
    prior = declared_prior(variable)
    return math.log(prior.mass) if prior and _is_cut(prior) else 0.0


def _is_cut(prior: Prior) -> bool:
    return prior.flat or prior.mass < 1 - 100 * TAIL


def _variable(name: str, prior: Prior) -> TensorVariable:
    if not prior.lower < prior.upper:
        raise ArgumentError(
            f"The bounds of {name} lie so far in a tail of its prior that less than {TAIL:g} of it "
            "is left. Move the bounds or the prior."
        )
    bounds = np.array([prior.lower, prior.upper])
    family, arguments, options = _distribution(prior)
    if _is_cut(prior) and family is pm.Uniform:
        arguments = (*bounds,)
    elif _is_cut(prior):
        arguments = family.dist(*arguments, **options), *bounds
        # PyMC draws from some truncated families by rejection, which needs enough attempts.
        family, options = pm.Truncated, {"max_n_steps": int(min(1e4 + 50 / prior.mass, 1e7))}
    # The transform keeps samplers within Dynare's support, whatever the distribution's own.
    transform = PriorInterval(prior, log_mass=math.log(prior.mass) if _is_cut(prior) else 0.0)
    variable = family(name, *arguments, **options, default_transform=transform)
    variable.tag.dsge_prior = prior, transform
    if prior.flat:  # a density knows only its value variables
        pm.modelcontext(None).rvs_to_values[variable].tag.dsge_flat = prior
    return variable


class _Distribution(NamedTuple):
    """A PyMC distribution, with its positional and keyword arguments."""

    family: Any
    arguments: tuple[Any, ...]
    options: dict[str, Any]


def _distribution(prior: Prior) -> _Distribution:
    # PyTensor stores a Python float in 32 bits if it fits, and then takes its log in 32 bits.
    whole = whole_of(prior)
    *shapes, location, scale = np.array([*whole.shapes, whole.location, whole.scale])
    match prior.shape:
        case "normal":
            return _Distribution(pm.Normal, (location, scale), {})
        case "uniform":
            return _Distribution(pm.Uniform, (location, location + scale), {})
        case "beta" if (location, scale) == (0, 1):
            return _Distribution(pm.Beta, (*shapes,), {})
        case "gamma" if location == 0:
            return _Distribution(pm.Gamma, (*shapes, 1 / scale), {})
        case "inv_gamma2" if location == 0:
            return _Distribution(pm.InverseGamma, (*shapes, scale), {})
        case "weibull" if location == 0:
            return _Distribution(pm.Weibull, (*shapes, scale), {})
    shifted = _LocationScale(prior)
    options = {
        "dist": shifted.draw,
        "logp": shifted.logp,
        "logcdf": shifted.logcdf,
        "support_point": shifted.centre,
        "class_name": "InverseGamma1" if prior.shape == "inv_gamma1" else f"Shifted_{prior.shape}",
    }
    return _Distribution(pm.CustomDist, (location, scale), options)


@dataclass(frozen=True)
class _LocationScale:
    """location + scale z, for a standard beta, gamma, inverse gamma or Weibull variable z."""

    prior: Prior

    def _standard(self, size: Any = None) -> Any:
        shapes = np.array(whole_of(self.prior).shapes)
        family = {
            "beta": pm.Beta,
            "gamma": pm.Gamma,
            "inv_gamma1": pm.InverseGamma,  # of the square of z
            "inv_gamma2": pm.InverseGamma,
            "weibull": pm.Weibull,
        }[self.prior.shape]
        return family.dist(shapes[0], shapes[1] if family is pm.Beta else 1.0, size=size)

    @property
    def _power(self) -> int:
        return 2 if self.prior.shape == "inv_gamma1" else 1

    def draw(self, location: Any, scale: Any, size: Any) -> Any:
        return location + scale * self._standard(size) ** (1 / self._power)

    def logp(self, x: Any, location: Any, scale: Any) -> Any:
        z, power = (x - location) / scale, self._power
        log_jacobian = pt.log(power * z ** (power - 1) / scale)
        return pt.switch(z > 0, pm.logp(self._standard(), z**power) + log_jacobian, -math.inf)

    def logcdf(self, x: Any, location: Any, scale: Any) -> Any:
        return pm.logcdf(self._standard(), pt.maximum((x - location) / scale, 0) ** self._power)

    def centre(self, rv: Any, size: Any, *_: Any) -> Any:
        return pt.full_like(rv, self.prior.mean)
