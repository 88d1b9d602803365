"""Have PyMC start each of a file's priors at its centre.

PyMC's own choice for a truncated prior may lie on a bound or beyond it, where no sampler can
start. It is also a graph, which takes longer to evaluate than a number.
"""

from typing import Any

import pytensor.tensor as pt
from pymc.distributions.distribution import _support_point
from pymc.initial_point import InitialPoint, initial_point_rewrites_db
from pytensor.compile.ops import ViewOp
from pytensor.graph.basic import Apply
from pytensor.graph.rewriting.basic import in2out, node_rewriter

from pymc_dsge.compiler.prior import centre_of


class _Centred(ViewOp):
    """The variable itself, with another support point."""

    __props__ = ("centre",)

    def __init__(self, centre: float) -> None:
        self.centre = centre


@_support_point.register(_Centred)
def _centre(op: _Centred, *_: Any) -> Any:
    return pt.constant(op.centre, dtype="float64")


@node_rewriter([InitialPoint])
def _centre_prior(fgraph: Any, node: Apply) -> list[Any] | None:
    (variable,) = node.inputs
    prior, _ = getattr(variable.tag, "dsge_prior", (None, None))
    if prior is None or variable.ndim:  # a resized copy of a prior keeps its tag
        return None
    return [node.op(_Centred(centre_of(prior))(variable))]


initial_point_rewrites_db.register("centre_dsge_priors", in2out(_centre_prior), "basic")
