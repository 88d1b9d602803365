"""What a test returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_dsge.analysis.indirect.wald import LEVEL, T_AT_5_PERCENT


@dataclass(frozen=True, eq=False, repr=False)
class WaldTest:
    """The first four are floats, or over draws DataArrays, with NaN where a draw failed.

    critical_value : the 95th percentile of `simulated_wald`.
    t_stat : the transformed t, which is 1.645 at that value.
    table : by descriptor, the `data`'s value, the samples' `mean`, their 2.5th and 97.5th
        percentiles `lower` and `upper`, and whether the data are `inside`. Over draws, their means.
    refitted : the error processes' coefficients, with innovations from residuals.
    choices : the design of the test, in words.
    """

    wald: Any
    critical_value: Any
    p_value: Any
    t_stat: Any
    table: pd.DataFrame
    simulated_wald: xr.DataArray
    refitted: dict[str, Any]
    choices: dict[str, str]

    @property
    def percentile(self) -> Any:
        """The share of the samples whose statistic is below the data's, in percent."""
        return 100 - 100 * self.p_value

    @property
    def rejected(self) -> Any:
        """At the 5% level."""
        return self.wald > self.critical_value

    @property
    def verdict(self) -> str:
        caution = " With innovations from residuals, the test rejects true models too often."
        return self._outcome + caution * self.choices["Innovations"].startswith("residuals")

    @property
    def _outcome(self) -> str:
        if np.ndim(self.wald):
            tested = int(self.wald.count())
            return (
                f"Rejected at {LEVEL:.0%} in {int(self.rejected.sum())} of {tested} draws. "
                f"The mean p-value is {float(self.p_value.mean()):.3f}, and the median t "
                f"{float(self.t_stat.median()):.2f}, against {T_AT_5_PERCENT}."
            )
        p = f"{self.p_value:.3f}" if self.p_value else f"below {1 / self.simulated_wald.size:.2g}"
        return (
            f"{'Rejected' if self.rejected else 'Not rejected'} at {LEVEL:.0%}: the Wald statistic "
            f"is {self.wald:.1f}, against {self.critical_value:.1f}. Percentile "
            f"{self.percentile:.1f}, p-value {p}, transformed t {self.t_stat:.2f}."
        )

    def __repr__(self) -> str:
        facts = [f"{caption + ':':13}{fact}" for caption, fact in self.choices.items()]
        table = self.table.assign(inside=np.where(self.table["inside"], "in", "OUT"))
        shown = table.rename_axis(index=None).to_string(float_format="{:.4g}".format)
        return "\n".join([*facts, "", shown, "", self.verdict])
