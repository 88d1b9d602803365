"""Gather a graph's `OnePrior` nodes into one `ManyPriors`.

PyMC's density then has a handful of nodes, whatever the number of parameters:

    z -> ManyPriors -> x -> AddEntries -> theta -> the likelihood and its gradient -> AddEntries

No rewrite changes a result. Without them a graph is only slower to compile and to run.
"""

from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt
from pytensor.compile import optdb
from pytensor.graph.basic import Apply
from pytensor.graph.rewriting.basic import graph_rewriter, in2out, node_rewriter
from pytensor.graph.traversal import ancestors
from pytensor.tensor.basic import MakeVector
from pytensor.tensor.rewriting.basic import register_canonicalize, register_stabilize

from pymc_dsge.bayes.ops.entries import (
    AddEntries,
    Stack,
    has_one_entry,
    is_entry_of_vector,
    join,
    stack,
    stacked_pieces,
    unwrapped,
)
from pymc_dsge.bayes.ops.prior_op import ManyPriors, OnePrior, PriorOp, PriorOutputs
from pymc_dsge.compiler.prior_table import flat_row


class _Single(NamedTuple):
    """One prior at one point."""

    row: tuple[float, ...]
    z: Any


def _single(variable: Any, field: str) -> _Single | None:
    """The prior of which the variable is this one of the `PriorOutputs`, if it is."""
    node = variable.owner
    if node is None or not isinstance(node.op, OnePrior) or node.op.field != field:
        return None
    table, z = node.inputs
    return _Single(tuple(table.data[0].tolist()), z)


def _together(priors: list[_Single], jacobian: bool, values: dict[_Single, Any]) -> Any:
    """The sum of their log densities, from one node. Its x is entered in `values`."""
    table = np.array([prior.row for prior in priors])
    if len(priors) == 1:
        return OnePrior("log_density", jacobian)(table, priors[0].z)
    outputs = PriorOutputs(*ManyPriors(jacobian)(table, stack([prior.z for prior in priors])))
    values.update({prior: outputs.x[i] for i, prior in enumerate(priors)})
    return outputs.log_density


def _has(fgraph: Any, kind: type) -> bool:
    return any(isinstance(node.op, kind) for node in fgraph.apply_nodes)


@register_stabilize
@graph_rewriter
def gather_dsge_priors(fgraph: Any) -> None:
    """This runs after sums have been flattened, and before PyMC differentiates them."""
    if not _has(fgraph, OnePrior):
        return
    values: dict[_Single, Any] = {}  # each x as an entry of a vector
    for gather in (_gather_sum, _gather_stack):
        for node in fgraph.toposort():
            if node in fgraph.apply_nodes and (gathered := gather(node, values)) is not None:
                fgraph.replace(node.outputs[0], gathered, reason="gather_dsge_priors")


def _gather_sum(node: Apply, values: dict[_Single, Any]) -> Any:
    """The sum with one term for its priors that have a Jacobian, and one for the others."""
    if node.op != pt.add or node.outputs[0].type != pt.dscalar:
        return None
    terms = []
    priors: dict[bool, list[_Single]] = {False: [], True: []}
    for term in node.inputs:
        if prior := _single(term, "log_density"):
            priors[term.owner.op.jacobian].append(prior)
        else:
            terms.append(term)
    for prior in priors[False].copy():
        jacobian_alone = _Single(flat_row(*prior.row[:2]), prior.z)
        if jacobian_alone in priors[True]:
            priors[False].remove(prior)
            priors[True][priors[True].index(jacobian_alone)] = prior
    if len(terms) + sum(map(bool, priors.values())) == len(node.inputs):
        return None
    terms += [_together(group, key, values) for key, group in priors.items() if group]
    return pt.add(*terms) if len(terms) > 1 else terms[0]


def _gather_stack(node: Apply, values: dict[_Single, Any]) -> Any:
    """The vector with its priors' values taken from one node: that of their sum, if possible."""
    pieces = stacked_pieces(node)
    priors = [_single(unwrapped(x), "x") if has_one_entry(x) else None for x in pieces]
    distinct = list(dict.fromkeys(filter(None, priors)))
    if len(distinct) < 2:
        return None
    known = [values[prior] for prior in distinct if prior in values]
    if len(known) < len(distinct) or node.outputs[0] in ancestors(known):
        _together(distinct, True, values)
    return join([values[prior] if prior else x for prior, x in zip(priors, pieces, strict=True)])


@register_canonicalize
@graph_rewriter
def rejoin_dsge_priors(fgraph: Any) -> None:
    """PyMC cuts a sampler's vector into the variables, and joins their derivatives into another."""
    if not _has(fgraph, ManyPriors):
        return
    for node in fgraph.toposort():
        pieces = stacked_pieces(node) if node in fgraph.apply_nodes else []
        if sum(has_one_entry(x) and is_entry_of_vector(x) for x in pieces) > 1:
            fgraph.replace(node.outputs[0], join(pieces), reason="rejoin_dsge_priors")


@node_rewriter([ManyPriors])
def _stack_in_a_loop(fgraph: Any, node: Apply) -> dict[Any, Any] | None:
    _, z = node.inputs
    if z.owner is None or not isinstance(z.owner.op, MakeVector):
        return None
    return {z: Stack()(*z.owner.inputs)}


optdb.register("stack_dsge_priors", in2out(_stack_in_a_loop), "numba", position=3.5)


@node_rewriter([PriorOp, AddEntries])
def _to_stock_operations(fgraph: Any, node: Apply) -> list[Any]:
    return node.op.in_stock_operations(*node.inputs)


# These backends cannot call a kernel. A model that has the priors alone can still use them.
optdb.register("spell_out_dsge_priors", in2out(_to_stock_operations), "jax", "mlx", position=0.5)
