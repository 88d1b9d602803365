"""Record draws without PyTensor, which would compile the same transforms once for each chain."""

from typing import Any

import numpy as np
import pymc as pm
from pymc.backends.ndarray import NDArray

from pymc_dsge.bayes.density import Density


class Trace(NDArray):
    """For a model whose free variables are all scalars in `density`."""

    def __init__(self, context: pm.Model, density: Density) -> None:
        self._density = density
        super().__init__(
            model=context,
            vars=context.free_RVs,
            fn=lambda *z: density.in_own_units(np.array(z))[0],
            var_shapes=dict.fromkeys(density.names, ()),
            var_dtypes=dict.fromkeys(density.names, np.float64),
        )

    def __copy__(self) -> Any:
        """PyMC copies the trace for each chain, and a shallow copy would share its draws."""
        return Trace(self.model, self._density)
