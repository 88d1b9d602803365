"""Move entries between vectors in one node, where PyTensor would take one for each entry."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt
from numba import literal_unroll, types
from numba.extending import overload
from numpy.typing import NDArray
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply, Constant
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key
from pytensor.tensor.basic import Join, MakeVector
from pytensor.tensor.elemwise import DimShuffle
from pytensor.tensor.shape import Reshape, SpecifyShape
from pytensor.tensor.subtensor import AdvancedSubtensor, Subtensor

from pymc_dsge.common.compat import PortableOp


class AddEntries(PortableOp, Op):
    """(base, source, places, positions) -> base, with source[positions] added at `places`.

    All are vectors, and nothing checks the indices, which must be constant.
    """

    __props__ = ()
    gufunc_signature = "(m),(n),(k),(k)->(m)"

    def make_node(self, *inputs: Any) -> Apply:
        base, *others = map(pt.as_tensor_variable, inputs)
        return Apply(self, [base, *others], [base.type()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        base, source, places, positions = inputs
        outputs[0][0] = base + np.bincount(places, source[positions], len(base))

    def output_shapes(self, base: Any, *_: Any) -> list[Any]:
        return [base]

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True], [True], [False], [False]]

    def pullback(self, inputs: Sequence[Any], outputs: Any, cotangents: Any) -> list[Any]:
        (_, source, places, positions), (cotangent,) = inputs, cotangents
        by_source = self(np.zeros(source.type.shape), cotangent, positions, places)
        return [cotangent, by_source, DisconnectedType()(), DisconnectedType()()]

    def in_stock_operations(self, base: Any, source: Any, places: Any, positions: Any) -> list[Any]:
        return [base[places].inc(source[positions])]


@register_funcify_and_cache_key(AddEntries)
def _add_in_numba(op: AddEntries, **_: Any) -> tuple[Callable[..., Any], str]:
    @numba_njit
    def add_entries(base: Any, source: Any, places: Any, positions: Any) -> Any:
        out = np.empty(len(base))
        for i in range(len(base)):
            out[i] = base[i]
        for k in range(len(places)):
            out[places[k]] += source[positions[k]]
        return out

    return add_entries, "pymc_dsge_add_entries_1"


class Stack(Op):
    """`MakeVector` of doubles as a loop, which Numba compiles in a third of the time."""

    __props__ = ()

    def make_node(self, *scalars: Any) -> Apply:
        return Apply(self, scalars, [pt.tensor(dtype="float64", shape=(len(scalars),))])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: list[Any]) -> None:
        outputs[0][0] = _vector_of(inputs)


def _vector_of(scalars: Any) -> Any:
    return np.array(scalars)


@overload(_vector_of)
def _vector_of_tuple(scalars: Any) -> Callable[..., Any]:
    def alike(scalars: Any) -> Any:
        out = np.empty(len(scalars))
        for i in range(len(scalars)):
            out[i] = scalars[i].item()
        return out

    def unlike(scalars: Any) -> Any:  # as when only some are read-only
        out, i = np.empty(len(scalars)), 0
        for scalar in literal_unroll(scalars):
            out[i] = scalar.item()
            i += 1  # noqa: SIM113  (Numba cannot enumerate these)
        return out

    return alike if isinstance(scalars, types.UniTuple) else unlike


@register_funcify_and_cache_key(Stack)
def _stack_in_numba(op: Stack, **_: Any) -> tuple[Callable[..., Any], str]:
    @numba_njit
    def stack_scalars(*scalars: Any) -> Any:
        return _vector_of(scalars)

    return stack_scalars, "pymc_dsge_stack_1"


class Selection(NamedTuple):
    """A variable as vector[positions]. Without positions, `vector` is the variable itself."""

    vector: Any
    positions: NDArray[np.intp] | None


def selection(variable: Any) -> Selection:
    """See through constant indices into a vector of known length."""
    node = variable.owner
    if node is None or not isinstance(node.op, Subtensor | AdvancedSubtensor):
        return Selection(variable, None)
    vector, *indices = node.inputs
    if vector.ndim != 1 or None in vector.type.shape:
        return Selection(variable, None)
    if not all(isinstance(index, Constant) for index in indices):
        return Selection(variable, None)
    chosen: list[Any] = [None]
    node.op.perform(node, [np.arange(vector.type.shape[0]), *(x.data for x in indices)], [chosen])
    return Selection(vector, np.asarray(chosen[0]))


def has_one_entry(variable: Any) -> bool:
    return all(length == 1 for length in variable.type.shape)


def unwrapped(entry: Any) -> Any:
    """What a variable with one entry was before it was reshaped."""
    while entry.owner and isinstance(entry.owner.op, Reshape | DimShuffle | SpecifyShape):
        entry = entry.owner.inputs[0]
    return entry


def stacked_pieces(node: Apply) -> list[Any]:
    """The scalars or vectors that the node joins into a vector of doubles, if it does."""
    if not isinstance(node.op, MakeVector | Join):
        return []
    (vector,) = node.outputs
    if (vector.ndim, vector.dtype) != (1, "float64"):
        return []
    # In PyTensor 2, a Join's first input is its axis.
    return [x for x in node.inputs if isinstance(node.op, MakeVector) or x.ndim]


def is_entry_of_vector(entry: Any) -> bool:
    vector, positions = selection(unwrapped(entry))
    return positions is not None and vector.dtype == "float64"


def stack(entries: Sequence[Any]) -> Any:
    """The vector of these entries, with one node for all that come from the same vector."""
    constants, loose = np.zeros(len(entries)), {}
    moves: dict[Any, dict[int, int]] = {}  # for each vector, its position for each place
    for place, entry in enumerate(map(unwrapped, entries)):
        vector, positions = selection(entry)
        if positions is not None and vector.dtype == "float64":
            moves.setdefault(vector, {})[place] = positions.item()
        elif isinstance(entry, Constant):
            constants[place] = entry.data.item()
        else:
            loose[place] = pt.cast(entry.reshape(()) if entry.ndim else entry, "float64")
    if loose:
        moves[pt.stack(list(loose.values()))] = {place: i for i, place in enumerate(loose)}
    result = pt.constant(constants)
    for vector, pairs in moves.items():
        places, positions = np.array(list(pairs)), np.array(list(pairs.values()))
        if len(entries) == len(places) == vector.type.shape[0] and (places == positions).all():
            return vector
        result = AddEntries()(result, vector, places, positions)
    return result


def join(pieces: Sequence[Any]) -> Any:
    """Scalars and vectors as one vector, by `stack` where single entries follow each other."""
    vectors = []
    for single, run in groupby(pieces, has_one_entry):
        members = list(run)
        vectors += [stack(members)] if single else members
    return pt.concatenate(vectors) if len(vectors) > 1 else vectors[0]
