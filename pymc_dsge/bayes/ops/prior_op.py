"""One of a file's priors, or many, as a single PyTensor operation on the cached kernel.

Both operations take a constant table of `kernels.sampling.prior`, and the point z on the real line.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.replace import _vectorize_node
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

from pymc_dsge.common.arrays import Floats
from pymc_dsge.common.compat import PortableOp
from pymc_dsge.kernels.compiling import fingerprint
from pymc_dsge.kernels.sampling.prior import log_prior


class PriorOutputs(NamedTuple):
    """All but the first, which is a sum over the priors, have the shape of z."""

    log_density: Any
    gradient: Any  # of the log density by z
    x: Any  # the variables in their own units
    slope: Any  # of x by z


_DERIVATIVES = {"log_density": "gradient", "x": "slope"}


class PriorOp(PortableOp, Op):
    """jacobian : whether the density is that of z, or else that of x."""

    jacobian: bool
    fields: tuple[str, ...]  # the `PriorOutputs` that it gives

    def compute(self, table: Floats, z: Floats) -> PriorOutputs:
        gradient, x, slope = np.empty(len(table)), np.empty(len(table)), np.empty(len(table))
        total = log_prior(table, np.ascontiguousarray(z), self.jacobian, gradient, x, slope)
        return PriorOutputs(np.array(total), gradient, x, slope)

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[False] * len(self.fields), [True] * len(self.fields)]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        terms = []
        for i, (field, cotangent) in enumerate(zip(self.fields, cotangents, strict=True)):
            if isinstance(cotangent.type, DisconnectedType):
                continue
            if field in _DERIVATIVES:
                derivative = self.sibling(outputs[0].owner, _DERIVATIVES[field])
            else:  # as for a Hessian
                derivative = pt.grad(self.in_stock_operations(*inputs)[i].sum(), inputs[1])
            terms.append(cotangent * derivative)
        return [DisconnectedType()(), sum(terms[1:], start=terms[0])]

    def sibling(self, node: Apply, field: str) -> Any:
        """Another of the `PriorOutputs`, at the node's inputs."""
        raise NotImplementedError

    def in_stock_operations(self, table: Any, z: Any) -> list[Any]:
        """The outputs by `_formulas`, for where the kernel cannot run. z may be a batch."""
        raise NotImplementedError


class OnePrior(PriorOp):
    """(a table of one row, a scalar z) -> the `field` of the `PriorOutputs`.

    Numba takes long over each output of each node, even one that is not used.
    """

    __props__ = ("field", "jacobian")

    def __init__(self, field: str, jacobian: bool = True) -> None:
        self.field, self.fields, self.jacobian = field, (field,), jacobian

    def make_node(self, table: Any, z: Any) -> Apply:
        return Apply(self, [pt.as_tensor_variable(table), z], [pt.dscalar()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0] = getattr(self.compute(*inputs), self.field).reshape(())

    def output_shapes(self, table: Any, z: Any) -> list[Any]:
        return [()]

    def sibling(self, node: Apply, field: str) -> Any:
        return OnePrior(field, self.jacobian)(*node.inputs)

    def in_stock_operations(self, table: Any, z: Any) -> list[Any]:
        return [getattr(_formulas(table.data[0], z, self.jacobian), self.field)]


class ManyPriors(PriorOp):
    """(table, a vector z) -> `PriorOutputs`."""

    __props__ = ("jacobian",)
    fields = PriorOutputs._fields

    def __init__(self, jacobian: bool) -> None:
        self.jacobian = jacobian

    def make_node(self, table: Any, z: Any) -> Apply:
        outputs = [pt.dscalar(), z.type(), z.type(), z.type()]
        return Apply(self, [pt.as_tensor_variable(table), z], outputs)

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0], outputs[1][0], outputs[2][0], outputs[3][0] = self.compute(*inputs)

    def output_shapes(self, table: Any, z: Any) -> list[Any]:
        return [(), z, z, z]

    def sibling(self, node: Apply, field: str) -> Any:
        return getattr(PriorOutputs(*node.outputs), field)

    def in_stock_operations(self, table: Any, z: Any) -> list[Any]:
        terms, *others = _formulas(table.data.T, z, self.jacobian)
        return [terms.sum(axis=-1), *others]


def _formulas(columns: Floats, z: Any, jacobian: bool) -> PriorOutputs:
    """What the kernel computes, entry by entry."""
    lower, upper, location, scale, constant, left, right, rate, power = columns
    below, above = pt.sigmoid(z), pt.sigmoid(-z)
    x, slope = below * upper + above * lower, (upper - lower) * below * above
    u = (x - location) / scale
    # A term whose coefficient is zero must not see a u outside its domain.
    near, far = pt.where(left != 0, u, 1.0), pt.where(right != 0, 1 - u, 1.0)
    terms = constant + left * pt.log(near) + right * pt.log(far) - rate * u**power
    gradient = (left / near - right / far - rate * power * u ** (power - 1)) * slope / scale
    if jacobian:
        terms, gradient = terms + pt.log(slope), gradient + above - below
    return PriorOutputs(terms, gradient, x, slope)


@_vectorize_node.register(PriorOp)
def _over_many_points(op: PriorOp, node: Apply, table: Any, z: Any) -> Any:
    if z.ndim == node.inputs[1].ndim:
        return op.make_node(table, z)
    return op.in_stock_operations(table, z)


@register_funcify_and_cache_key(OnePrior)
def _one_in_numba(op: OnePrior, **_: Any) -> tuple[Callable[..., Any], str]:
    jacobian, field = op.jacobian, PriorOutputs._fields.index(op.field)

    @numba_njit
    def one_prior(table: Any, z: Any) -> Any:
        work = np.empty(4)  # z, and then the `PriorOutputs`
        work[0] = z.item()
        work[0] = log_prior(table, work[:1], jacobian, work[1:2], work[2:3], work[3:])
        return np.array(work[field])

    return one_prior, f"OnePrior_{field}_{jacobian}_{fingerprint()}"


@register_funcify_and_cache_key(ManyPriors)
def _many_in_numba(op: ManyPriors, **_: Any) -> tuple[Callable[..., Any], str]:
    jacobian = op.jacobian

    @numba_njit
    def many_priors(table: Any, z: Any) -> Any:
        gradient, x, slope = np.empty(len(z)), np.empty(len(z)), np.empty(len(z))
        total = log_prior(table, z, jacobian, gradient, x, slope)
        return np.array(total), gradient, x, slope

    return many_priors, f"ManyPriors_{jacobian}_{fingerprint()}"
