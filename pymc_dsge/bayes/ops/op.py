"""Any `Likelihood`, and its gradient, as PyTensor operations."""

from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor import function
from pytensor.compile.mode import Mode
from pytensor.gradient import grad_not_implemented
from pytensor.graph.basic import Apply, Constant
from pytensor.graph.op import Op
from pytensor.graph.rewriting.basic import node_rewriter
from pytensor.graph.traversal import ancestors, graph_inputs
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key
from pytensor.tensor.math import Sum
from pytensor.tensor.rewriting.basic import register_canonicalize, register_specialize

from pymc_dsge.bayes.ops.entries import selection
from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.compat import PortableOp
from pymc_dsge.kernels.calls import evaluate, link_likelihood
from pymc_dsge.kernels.compiling import fingerprint
from pymc_dsge.likelihood.base import NO_GRADIENT, Likelihood
from pymc_dsge.likelihood.kalman import KalmanLikelihood, evaluate_total, runs_in_kernels


class _LikelihoodOp(PortableOp, Op):
    """The base of the two operations.

    own_parameters : the number of entries that follow the model's parameters in theta.
    by_period : if False, the terms and the weights are scalars: the total and its weight.
    """

    __props__ = ("likelihood", "own_parameters", "by_period")
    signature: str

    def __init__(
        self, likelihood: Likelihood, own_parameters: int = 0, by_period: bool = True
    ) -> None:
        self.likelihood, self.own_parameters, self.by_period = likelihood, own_parameters, by_period
        self.gufunc_signature = self.signature.format(terms="(t)" if by_period else "()")

    def compute(
        self, theta: Floats, y: Floats, weights: Floats = NO_GRADIENT
    ) -> tuple[Floats, Floats]:
        """The terms and the gradient."""
        theta, y, weights = map(np.ascontiguousarray, (theta, y, weights))  # none is 0-d then
        if self.by_period:
            evaluation = self.likelihood.evaluate(theta, y, weights)
            return evaluation.terms, evaluation.gradient
        evaluation = evaluate_total(self.likelihood, theta, y, weights)
        return evaluation.terms.reshape(()), evaluation.gradient

    def _arguments(self, theta: Any, y: Any) -> list[Any]:
        """Cast the inputs and assert their shapes, which the kernels do not check."""
        model = self.likelihood.model
        size = len(model.space.names) + self.own_parameters
        return [
            pt.specify_shape(pt.cast(theta, "float64"), (size,)),
            pt.specify_shape(pt.cast(y, "float64"), (None, len(model.observables))),
        ]

    def _terms_shape(self, y_shape: Any) -> Any:
        return y_shape[:1] if self.by_period else ()


class LogLikelihood(_LikelihoodOp):
    """(theta, y) -> the terms of the log likelihood, one for each row of y."""

    signature = "(n),(t,p)->{terms}"

    def make_node(self, theta: Any, y: Any) -> Apply:
        theta, y = self._arguments(theta, y)
        terms = pt.tensor(dtype="float64", shape=self._terms_shape(y.type.shape))
        return Apply(self, [theta, y], [terms])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0], _ = self.compute(*inputs)

    def output_shapes(self, theta: Any, y: Any) -> list[Any]:
        return [self._terms_shape(y)]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        _, gradient = self.with_gradient()(*inputs, cotangents[0])
        return [gradient, grad_not_implemented(self, 1, inputs[1])]

    def with_gradient(self) -> Op:
        return LogLikelihoodAndGradient(self.likelihood, self.own_parameters, self.by_period)


class LogLikelihoodAndGradient(_LikelihoodOp):
    """(theta, y, weights) -> the same terms, and the gradient of their weighted sum."""

    signature = "(n),(t,p),{terms}->{terms},(n)"

    def make_node(self, theta: Any, y: Any, weights: Any) -> Apply:
        theta, y = self._arguments(theta, y)
        terms = pt.tensor(dtype="float64", shape=self._terms_shape(y.type.shape))
        return Apply(self, [theta, y, pt.cast(weights, "float64")], [terms, theta.type()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0], outputs[1][0] = self.compute(*inputs)

    def output_shapes(self, theta: Any, y: Any, weights: Any) -> list[Any]:
        return [self._terms_shape(y), theta]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        return [grad_not_implemented(self, i, x) for i, x in enumerate(inputs)]


@register_canonicalize
@node_rewriter([Sum])
def ask_for_total(fgraph: Any, node: Apply) -> list[Any] | None:
    """The kernels find the total faster than the terms. PyMC differentiates after this rewrite."""
    (summed,) = node.inputs
    terms, chosen = selection(summed)
    source = terms.owner
    if source is None or not isinstance(source.op, LogLikelihood) or node.outputs[0].ndim:
        return None
    if not _has_faster_total(source.op):
        return None
    if chosen is not None:
        weights = np.bincount(chosen.ravel(), minlength=terms.type.shape[0])
        if _common_weight(source, weights) != 1:
            return None
    total = LogLikelihood(source.op.likelihood, source.op.own_parameters, by_period=False)
    return [total(*source.inputs).astype(node.outputs[0].dtype)]


@register_specialize
@node_rewriter([LogLikelihoodAndGradient])
def ask_for_gradient_of_total(fgraph: Any, node: Apply) -> dict[Any, Any] | None:
    """The same for a sum that was differentiated before any rewrite."""
    (theta, y, weights), (terms, gradient) = node.inputs, node.outputs
    if not _has_faster_total(node.op) or fgraph.clients[terms]:
        return None
    if not all(isinstance(x, Constant) for x in graph_inputs([weights])):
        return None
    weight = _common_weight(node, function([], weights, mode=Mode("py", None))())
    if weight is None:
        return None
    op = LogLikelihoodAndGradient(node.op.likelihood, node.op.own_parameters, by_period=False)
    return {gradient: op(theta, y, np.float64(weight))[1]}


def _has_faster_total(op: _LikelihoodOp) -> bool:
    return op.by_period and runs_in_kernels(op.likelihood)


def _common_weight(node: Apply, weights: np.ndarray) -> float | None:
    """The weight that all periods share. The presample and blank rows have terms of zero."""
    counts, y = np.arange(len(weights)) >= node.op.likelihood.presample, node.inputs[1]
    if isinstance(y, Constant):
        counts &= ~np.isnan(y.data).all(axis=1)
    distinct = np.unique(weights[counts])
    return float(distinct[0]) if len(distinct) == 1 else None


@register_specialize
@node_rewriter([LogLikelihood])
def share_forward_pass(fgraph: Any, node: Apply) -> list[Any] | None:
    """Take the terms from the gradient's node, which computes them anyway."""
    for other, _ in fgraph.clients[node.inputs[0]]:
        if (
            other.op == node.op.with_gradient()
            and other.inputs[:2] == node.inputs
            and node.outputs[0] not in ancestors(other.inputs[2:])
        ):
            return [other.outputs[0]]
    return None


@register_funcify_and_cache_key(_LikelihoodOp)
def _in_numba(op: _LikelihoodOp, **_: Any) -> tuple[Callable[..., Any], str | None]:
    """The Op as a Numba function, and the key under which PyTensor may cache it, if any."""
    if runs_in_kernels(op.likelihood):
        key = f"{type(op).__name__}_{op.by_period}_{op.likelihood.key}_{fingerprint()}"
        return _calling_the_kernel(op, op.likelihood), key
    return _calling_python(op), None


def _calling_the_kernel(op: _LikelihoodOp, likelihood: KalmanLikelihood) -> Callable[..., Any]:
    link_likelihood(likelihood.init)
    program, settings = likelihood.program, likelihood.settings

    @numba_njit
    def terms(theta: Any, y: Any) -> Any:
        theta, y = np.ascontiguousarray(theta), np.ascontiguousarray(y)
        return evaluate(program, theta, y, settings, np.empty(0), True)[0]

    @numba_njit
    def terms_and_gradient(theta: Any, y: Any, weights: Any) -> Any:
        theta, y = np.ascontiguousarray(theta), np.ascontiguousarray(y)
        return evaluate(program, theta, y, settings, np.ascontiguousarray(weights), True)[:2]

    @numba_njit
    def total(theta: Any, y: Any) -> Any:
        theta, y = np.ascontiguousarray(theta), np.ascontiguousarray(y)
        return np.array(evaluate(program, theta, y, settings, np.empty(0), False)[0][0])

    @numba_njit
    def total_and_gradient(theta: Any, y: Any, weight: Any) -> Any:
        theta, y, weights = np.ascontiguousarray(theta), np.ascontiguousarray(y), np.empty(1)
        weights[0] = weight.item()
        value, gradient, _, _ = evaluate(program, theta, y, settings, weights, False)
        return np.array(value[0]), gradient

    if isinstance(op, LogLikelihood):
        return terms if op.by_period else total
    return terms_and_gradient if op.by_period else total_and_gradient


def _calling_python(op: _LikelihoodOp) -> Callable[..., Any]:
    """PyTensor would fall back to object mode by itself, but with a warning."""

    def compute(theta: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        return op.compute(theta, y, weights)

    @numba.njit
    def terms_and_gradient(theta: Any, y: Any, weights: Any) -> Any:
        with numba.objmode(by_period="float64[::1]", gradient="float64[::1]"):
            by_period, gradient = compute(theta, y, weights)
        return by_period, gradient

    @numba.njit
    def terms(theta: Any, y: Any) -> Any:
        by_period, _ = terms_and_gradient(theta, y, np.empty(0))
        return by_period

    return terms if isinstance(op, LogLikelihood) else terms_and_gradient
