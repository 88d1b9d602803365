"""Every difference between the two stacks: PyTensor 2 with ArviZ 0.x, and 3 with 1.x.

ArviZ takes seconds to import, so it is imported only where it is needed.
"""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import xarray as xr


class PortableOp:
    """A base for PyTensor Ops that define `pullback` and `output_shapes`, before `Op` itself."""

    pullback: Any
    output_shapes: Any

    def L_op(self, inputs: Any, outputs: Any, cotangents: Any) -> Any:
        """PyTensor 2's name for `pullback`."""
        return self.pullback(inputs, outputs, cotangents)

    def infer_shape(self, *arguments: Any) -> Any:
        """The inputs' shapes come last, after the node and, in PyTensor 2, the graph."""
        return self.output_shapes(*arguments[-1])


def gradients_need_numba() -> bool:
    """PyTensor 2 compiles to C by default, and without a compiler cannot add over 32 terms."""
    import pytensor

    return pytensor.__version__.startswith("2.") and not pytensor.config.cxx


def groups(idata: Any) -> dict[str, xr.Dataset]:
    """The groups of what `pm.sample` returns, by name; empty for any other object."""
    if isinstance(idata, xr.DataTree):
        return {name: node.to_dataset() for name, node in idata.children.items()}
    if callable(getattr(idata, "groups", None)):
        return {name: idata[name] for name in idata.groups()}
    return {}


def from_groups(found: Mapping[str, xr.Dataset]) -> Any:
    """The reverse of `groups`: the kind of object that this stack's `pm.sample` returns."""
    if not version("arviz").startswith("0."):
        return xr.DataTree.from_dict(dict(found))
    import arviz as az

    return az.InferenceData(**found)
