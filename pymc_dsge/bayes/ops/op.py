"""Any `Likelihood`, and its gradient, as PyTensor operations."""

from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.rewriting.basic import node_rewriter
from pytensor.graph.traversal import ancestors
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key
from pytensor.tensor.rewriting.basic import register_specialize

from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.compat import PortableOp
from pymc_dsge.kernels.calls import evaluate, link_likelihood
from pymc_dsge.kernels.compiling import fingerprint
from pymc_dsge.likelihood.base import Evaluation, Likelihood
from pymc_dsge.likelihood.kalman import KalmanLikelihood, runs_in_kernels


class _LikelihoodOp(PortableOp, Op):
    """`own_parameters` is the number of entries that follow the model's parameters in theta."""

    __props__ = ("likelihood", "own_parameters")

    def __init__(self, likelihood: Likelihood, own_parameters: int = 0) -> None:
        self.likelihood, self.own_parameters = likelihood, own_parameters

    def compute(self, *inputs: Floats) -> Evaluation:
        return self.likelihood.evaluate(*map(np.ascontiguousarray, inputs))

    def _arguments(self, theta: Any, y: Any) -> list[Any]:
        """Cast the inputs and assert their shapes, which the kernels do not check."""
        model = self.likelihood.model
        size = len(model.space.names) + self.own_parameters
        return [
            pt.specify_shape(pt.cast(theta, "float64"), (size,)),
            pt.specify_shape(pt.cast(y, "float64"), (None, len(model.observables))),
        ]


class LogLikelihood(_LikelihoodOp):
    """(theta, y) -> the terms of the log likelihood, one for each row of y."""

    gufunc_signature = "(n),(t,p)->(t)"

    def make_node(self, theta: Any, y: Any) -> Apply:
        theta, y = self._arguments(theta, y)
        return Apply(self, [theta, y], [pt.tensor(dtype="float64", shape=y.type.shape[:1])])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0] = self.compute(*inputs).terms

    def output_shapes(self, theta: Any, y: Any) -> list[Any]:
        return [y[:1]]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        _, gradient = self.with_gradient()(*inputs, cotangents[0])
        return [gradient, grad_not_implemented(self, 1, inputs[1])]

    def with_gradient(self) -> Op:
        return LogLikelihoodAndGradient(self.likelihood, self.own_parameters)


class LogLikelihoodAndGradient(_LikelihoodOp):
    """(theta, y, weights) -> the same terms, and the gradient of their weighted sum."""

    gufunc_signature = "(n),(t,p),(t)->(t),(n)"

    def make_node(self, theta: Any, y: Any, weights: Any) -> Apply:
        theta, y = self._arguments(theta, y)
        terms = pt.tensor(dtype="float64", shape=y.type.shape[:1])
        return Apply(self, [theta, y, pt.cast(weights, "float64")], [terms, theta.type()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        evaluation = self.compute(*inputs)
        outputs[0][0], outputs[1][0] = evaluation.terms, evaluation.gradient

    def output_shapes(self, theta: Any, y: Any, weights: Any) -> list[Any]:
        return [y[:1], theta]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        return [grad_not_implemented(self, i, x) for i, x in enumerate(inputs)]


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
        key = f"{type(op).__name__}_{op.likelihood.key}_{fingerprint()}"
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

    return terms if isinstance(op, LogLikelihood) else terms_and_gradient


def _calling_python(op: _LikelihoodOp) -> Callable[..., Any]:
    """PyTensor would fall back to object mode by itself, but with a warning."""

    def compute(theta: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        evaluation = op.compute(theta, y, weights)
        return evaluation.terms, evaluation.gradient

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
