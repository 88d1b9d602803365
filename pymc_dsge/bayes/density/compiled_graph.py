"""All of a PyMC model but its DSGE likelihoods, compiled from its graph.

A PyTensor function holds the interpreter's lock. So the likelihoods, which take nearly all of the
time, are left out and called between `forward` and `backward`, and chains can run in threads.
"""

import threading
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import NullTypeGradError
from pytensor.graph import rewrite_graph
from pytensor.graph.replace import graph_replace

from pymc_dsge.bayes.density.base import dsge_variables
from pymc_dsge.common.arrays import Floats

# A compiled PyTensor function keeps its intermediate results in itself.
_LOCK = threading.Lock()


class Terms(NamedTuple):
    """What `Graph.forward` computes.

    prior : the log prior of the transformed variables, which includes `log_jacobian`.
    rest : the log likelihood of all but the DSGE variables, and the potentials.
    values : the free variables in their own units, in one vector.
    thetas : each DSGE variable's parameter vector.
    """

    prior: Any
    rest: Any
    log_jacobian: Any
    values: Any
    thetas: list[Any]


class Graph:
    """Its functions take one vector w of every value variable, with the discrete ones rounded."""

    def __init__(self, context: pm.Model) -> None:
        self._context = context
        self.point = {k: np.asarray(v) for k, v in context.initial_point(0).items()}

    def __getstate__(self) -> dict[str, Any]:
        """A copy is for a worker, which needs the compiled functions and not the model."""
        gradient = {name: value for name, value in vars(self).items() if name == "_backward"}
        return {"_forward": self._forward} | gradient

    def forward(self, w: Floats) -> Terms:
        with _LOCK:
            prior, rest, log_jacobian, values, *thetas = self._forward(w)
        return Terms(float(prior), float(rest), float(log_jacobian), values, thetas)

    def backward(self, w: Floats, jacobian: bool, by_thetas: list[Floats]) -> Floats | None:
        """The gradient by w, given the likelihoods' by `thetas`. None if the model has none."""
        with _LOCK:
            if not self.has_gradient:
                return None
            omitted = np.array(0.0 if jacobian else 1.0)  # how much of the log Jacobian is left out
            (gradient,) = self._backward(w, omitted, *by_thetas)
            return gradient

    @property
    def has_gradient(self) -> bool:
        """It compiles the gradient, if there is one."""
        return self._backward is not None

    @cached_property
    def shapes(self) -> list[tuple[int, ...]]:
        """The free variables' shapes in their own units, which a simplex's transform changes."""
        shapes = self._context.eval_rv_shapes()
        return [shapes[self._context.values_to_rvs[v].name] for v in self._context.value_vars]

    @cached_property
    def _terms(self) -> Terms:
        context, observed = self._context, dsge_variables(self._context)
        others = [rv for rv in context.observed_RVs if rv not in observed] + context.potentials
        free = [context.values_to_rvs[v] for v in context.value_vars]
        log_jacobians = [
            transform.log_jac_det(context.rvs_to_values[rv], *rv.owner.inputs).sum()
            for rv in free
            if (transform := context.rvs_to_transforms[rv])
        ]
        log_jacobian, values, *thetas = context.replace_rvs_by_values(
            [
                pt.sum([pt.zeros((), "float64"), *log_jacobians]),
                pt.concatenate([rv.ravel().astype("float64") for rv in free]),
                *(rv.owner.inputs[-1] for rv in observed),
            ]
        )
        rest = context.logp(others) if others else pt.zeros(())
        return Terms(context.varlogp, rest, log_jacobian, values, thetas)

    @cached_property
    def _forward(self) -> Any:
        prior, rest, log_jacobian, values, thetas = self._terms
        return self._compile([prior, rest, log_jacobian, values, *thetas])

    @cached_property
    def _backward(self) -> Any:
        context, (prior, rest, log_jacobian, _, thetas) = self._context, self._terms
        omitted, by_thetas = pt.dscalar("omitted"), [theta.type() for theta in thetas]
        total = prior + rest - omitted * log_jacobian
        for theta, by_theta in zip(thetas, by_thetas, strict=True):
            total += (theta * by_theta).sum()
        total = rewrite_graph(total, include=("canonicalize", "stabilize"))
        continuous = context.continuous_value_vars
        try:
            gradients = pt.grad(total, continuous, disconnected_inputs="ignore")
        except (NullTypeGradError, NotImplementedError):
            return None
        found = dict(zip(continuous, gradients, strict=True))
        pieces = [found[v] if v in found else pt.zeros(v.shape) for v in context.value_vars]
        return self._compile([pt.concatenate([x.ravel() for x in pieces])], omitted, *by_thetas)

    def _compile(self, outputs: list[Any], *more: Any) -> Any:
        variables = self._context.value_vars
        ends = np.cumsum([self.point[v.name].size for v in variables])
        w, values = pt.tensor("w", dtype="float64", shape=(int(ends[-1]),)), {}
        for v, start, end in zip(variables, [0, *ends[:-1]], ends, strict=True):
            piece = w[start:end].reshape(self.point[v.name].shape) if v.ndim else w[start]
            values[v] = (piece if "float" in v.dtype else piece.round()).astype(v.dtype)
        outputs = graph_replace(outputs, values, strict=False)
        # PyMC 5's default mode, C, takes five times as long to compile.
        options = {"mode": "NUMBA", "on_unused_input": "ignore", "trust_input": True}
        return pm.compile([w, *more], outputs, **options)
