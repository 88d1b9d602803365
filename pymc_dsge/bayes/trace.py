"""Record draws without compiling the same transforms once for each chain, or at all."""

import numpy as np
import pymc as pm
from pymc.backends.ndarray import NDArray

from pymc_dsge.bayes.density import Density


def new_trace(context: pm.Model, density: Density | None) -> NDArray:
    """A trace to copy for each chain. `density`, if given, holds every variable as a scalar."""
    if density is None or context.deterministics:
        return _Trace(model=context)
    return _Trace(
        model=context,
        vars=context.free_RVs,
        fn=lambda *z: density.in_own_units(np.array(z))[0],
        var_shapes=dict.fromkeys(density.names, ()),
        var_dtypes=dict.fromkeys(density.names, np.float64),
    )


class _Trace(NDArray):
    def __copy__(self) -> NDArray:
        """PyMC copies the trace for each chain, and a shallow copy would share its draws."""
        settings = ("model", "vars", "fn", "var_shapes", "var_dtypes")
        return _Trace(**{name: getattr(self, name) for name in settings})
