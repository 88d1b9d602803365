"""One of a file's priors, or many, as a single PyTensor operation on the cached kernel."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.replace import _vectorize_node
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

from pymc_dsge.common.compat import PortableOp
from pymc_dsge.kernels.compiling import fingerprint
from pymc_dsge.kernels.sampling.prior import log_prior


class PriorOutputs(NamedTuple):
    """All but the first, which is a sum over the priors, have the shape of z."""

    log_density: Any
    gradient: Any  # of the log density by z
    x: Any  # the variables in their own units
    slope: Any  # of x by z


class LogPrior(PortableOp, Op):
    """(table, z) -> `PriorOutputs`, as in `log_prior`. With one row, z may be a scalar."""

    __props__ = ("jacobian",)

    def __init__(self, jacobian: bool) -> None:
        self.jacobian = jacobian

    def at(self, table: Any, z: Any) -> PriorOutputs:
        return PriorOutputs(*self.make_node(table, z).outputs)

    def make_node(self, table: Any, z: Any) -> Apply:
        table, z = pt.as_tensor_variable(table), pt.as_tensor_variable(z)
        return Apply(self, [table, z], [pt.dscalar(), z.type(), z.type(), z.type()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        table, z = inputs
        gradient, x, slope = np.empty(len(table)), np.empty(len(table)), np.empty(len(table))
        total = log_prior(table, np.ascontiguousarray(z), self.jacobian, gradient, x, slope)
        outputs[0][0] = np.array(total)
        for output, values in zip(outputs[1:], (gradient, x, slope), strict=True):
            output[0] = values.reshape(z.shape)

    def output_shapes(self, table: Any, z: Any) -> list[Any]:
        return [(), z, z, z]

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[False] * 4, [True] * 4]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        (_, z), found = inputs, PriorOutputs(*outputs)
        used = (None if isinstance(x.type, DisconnectedType) else x for x in cotangents)
        given = PriorOutputs(*used)
        derivatives = PriorOutputs(found.gradient, None, found.slope, None)
        if given.gradient is not None or given.slope is not None:  # as for a Hessian
            stock = PriorOutputs(*self.in_stock_operations(*inputs))
            curvatures = pt.grad(stock.gradient.sum(), z), pt.grad(stock.slope.sum(), z)
            derivatives = derivatives._replace(gradient=curvatures[0], slope=curvatures[1])
        terms = [a * b for a, b in zip(given, derivatives, strict=True) if a is not None]
        return [DisconnectedType()(), sum(terms[1:], start=terms[0])]

    def in_stock_operations(self, table: Any, z: Any, vector: bool | None = None) -> list[Any]:
        """The kernel's formulas, for where it cannot run. z may have leading dimensions."""
        vector = bool(z.ndim) if vector is None else vector
        columns = table.data.T if vector else table.data[0]
        lower, upper, location, scale, constant, left, right, rate, power = columns
        below, above = pt.sigmoid(z), pt.sigmoid(-z)
        x, slope = below * upper + above * lower, (upper - lower) * below * above
        u = (x - location) / scale
        # A term whose coefficient is zero must not see a u outside its domain.
        near, far = pt.where(left != 0, u, 1.0), pt.where(right != 0, 1 - u, 1.0)
        terms = constant + left * pt.log(near) + right * pt.log(far) - rate * u**power
        gradient = (left / near - right / far - rate * power * u ** (power - 1)) * slope / scale
        if self.jacobian:
            terms, gradient = terms + pt.log(slope), gradient + above - below
        return [terms.sum(axis=-1) if vector else terms, gradient, x, slope]


@_vectorize_node.register(LogPrior)
def _over_many_points(op: LogPrior, node: Apply, table: Any, z: Any) -> Any:
    if z.ndim == node.inputs[1].ndim:
        return op.make_node(table, z)
    return op.in_stock_operations(table, z, vector=bool(node.inputs[1].ndim))


@register_funcify_and_cache_key(LogPrior)
def _in_numba(op: LogPrior, node: Apply, **_: Any) -> tuple[Callable[..., Any], str]:
    jacobian, ndim = op.jacobian, node.inputs[1].ndim

    @numba_njit
    def of_vector(table: Any, z: Any) -> Any:
        gradient, x, slope = np.empty(len(z)), np.empty(len(z)), np.empty(len(z))
        total = log_prior(table, z, jacobian, gradient, x, slope)
        return np.array(total), gradient, x, slope

    @numba_njit
    def of_scalar(table: Any, z: Any) -> Any:
        vector, gradient, x, slope = np.empty(1), np.empty(1), np.empty(1), np.empty(1)
        vector[0] = z.item()
        total = log_prior(table, vector, jacobian, gradient, x, slope)
        return np.array(total), np.array(gradient[0]), np.array(x[0]), np.array(slope[0])

    return of_vector if ndim else of_scalar, f"LogPrior_{jacobian}_{ndim}_{fingerprint()}"
