"""Have a model's log density take each of a file's priors as `OnePrior` nodes.

The variables stay PyMC's own distributions. Their stock graphs have dozens of nodes each, which
take minutes to compile, so they are passed over wherever a variable has its `PriorInterval`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.transforms import Interval
from pymc.logprob.abstract import MeasurableOp, ValuedRV, _logprob
from pymc.logprob.rewriting import logprob_rewrites_db
from pymc.logprob.transform_value import TransformedValue
from pytensor.graph.basic import Apply, Constant, Variable
from pytensor.graph.op import Op
from pytensor.graph.rewriting.basic import in2out, node_rewriter

from pymc_dsge.bayes.ops import prior_rewrites, prior_start  # noqa: F401  (they register rewrites)
from pymc_dsge.bayes.ops.prior_op import OnePrior
from pymc_dsge.compiler.prior import Prior
from pymc_dsge.compiler.prior_table import flat_row, kernel_row


class PriorInterval(Interval):
    """PyMC's transform for a prior's support. `log_mass` is what PyMC renormalises the prior by."""

    def __init__(self, prior: Prior, log_mass: float) -> None:
        self.lower, self.upper = np.array([prior.lower, prior.upper])
        super().__init__(self.lower, self.upper)
        self.table = np.array([kernel_row(prior, log_mass)], float)

    def forward(self, value: Any, *inputs: Any) -> Any:
        if isinstance(value, Constant):  # as an initial point is, which then needs no graph
            with np.errstate(all="ignore"):
                return pt.constant(
                    np.log(value.data - self.lower) - np.log(self.upper - value.data)
                )
        return pt.log(value - self.lower) - pt.log(self.upper - value)

    def backward(self, value: Any, *inputs: Any) -> Any:
        if not _is_scalar(value):
            return super().backward(value, *inputs)
        return OnePrior("x")(self.table, value)

    def log_jac_det(self, value: Any, *inputs: Any) -> Any:
        if not _is_scalar(value):
            return super().log_jac_det(value, *inputs)
        table = np.array([flat_row(self.lower, self.upper)], float)
        return OnePrior("log_density")(table, value)


def _is_scalar(value: Any) -> bool:
    return isinstance(value, Variable) and value.type == pt.dscalar


class _MarkedPrior(MeasurableOp, Op):
    """Stands in for the `stock` distribution, with the same inputs, while PyMC derives a logp."""

    def __init__(self, stock: Op, transform: PriorInterval) -> None:
        self.stock, self.transform = stock, transform

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, inputs, [pt.dscalar()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        raise NotImplementedError("A marked prior has a density, but no value.")


@node_rewriter([ValuedRV])
def _mark_prior(fgraph: Any, node: Apply) -> list[Any] | None:
    variable, value = node.inputs
    if not hasattr(variable.tag, "dsge_prior"):
        return None
    _, transform = variable.tag.dsge_prior
    if not hasattr(value.tag, "transform") or value.tag.transform is not transform:
        return None
    marked = _MarkedPrior(variable.owner.op, transform)(*variable.owner.inputs)
    return [node.op(marked, value)]


# Last, so that PyMC's own rewrites see only its own distributions.
logprob_rewrites_db.register("mark_dsge_priors", in2out(_mark_prior), "basic", position=4.5)


@_logprob.register(_MarkedPrior)
def _log_density(op: _MarkedPrior, values: Sequence[Any], *inputs: Any, **options: Any) -> Any:
    (value,), table = values, op.transform.table
    if value.owner and isinstance(value.owner.op, TransformedValue):
        x, z = value.owner.inputs
        if _is_own_value(x, table, z):
            return OnePrior("log_density", jacobian=False)(table, z)
    return _logprob(op.stock, values, *inputs, **options)


def _is_own_value(x: Any, table: np.ndarray, z: Any) -> bool:
    """Whether x is z in the prior's own units, which it is not under a user's transform."""
    node = x.owner
    if node is None or node.op != OnePrior("x"):
        return False
    return node.inputs[1] is z and np.array_equal(node.inputs[0].data, table)
