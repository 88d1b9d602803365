"""What a sampler's result remembers of the likelihood behind it, beside the parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymc_dsge.errors import DataError
from pymc_dsge.kernels.program import Floats
from pymc_dsge.kernels.starts import Start
from pymc_dsge.model.sample import Sample

# Under a likelihood's name and these suffixes, `constant_data` holds its `lik_init` where that or
# the file's is not 1, and how many of the observations that count go to fix a diffuse start.
START_SUFFIX, DIFFUSE_SUFFIX = "_lik_init", "_diffuse_terms"


@dataclass(frozen=True, eq=False)
class Fit:
    """`init` is None if the file's applies. `data` are those of each likelihood of the model."""

    init: str | None = None
    data: tuple[Floats, ...] = ()

    def check_data(self, sample: Sample) -> None:
        """Refuse the model's own datafile for draws that were fitted to something else."""
        y = sample.y
        if self.data and not any(
            x.shape == y.shape and np.allclose(x, y, 1e-10, 1e-12, equal_nan=True)
            for x in self.data
        ):
            raise DataError(
                "No data were given, and the draws were not fitted to those that the model's "
                "estimation command names. Pass the data that you mean."
            )


def is_result(params: Any) -> bool:
    """Whether `params` are a sampler's draws."""
    return hasattr(params, "data_vars") or hasattr(params, "groups")


def whole_result(result: Any) -> Any:
    """The result with all its groups, or None for draws alone. A DataTree's node knows its tree."""
    has_draws = "posterior" in result or "prior" in result
    return result if has_draws else getattr(result, "parent", None)


def fit_in(params: Any, observables: tuple[str, ...]) -> Fit:
    whole = whole_result(params) if is_result(params) else None
    if whole is None or "observed_data" not in whole:
        attrs = params.attrs if is_result(params) else {}  # the draws of `estimate` know theirs
        return Fit(attrs.get("init") if "model_text" in attrs else None)
    ours = {
        name: array.values
        for name, array in whole["observed_data"].data_vars.items()
        if array.ndim == 2 and tuple(array[array.dims[1]].values) == observables
    }
    constants = whole["constant_data"].data_vars if "constant_data" in whole else {}
    records = [constants.get(f"{name}{START_SUFFIX}") for name in ours]
    starts = {None if x is None else Start(int(x.values.item())).name.lower() for x in records}
    return Fit(starts.pop() if len(starts) == 1 else None, tuple(ours.values()))
