"""A data set from the model itself, to try an estimation on before the real one is at hand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymc_dsge.data.periods import FORMS, parse_period
from pymc_dsge.errors import ArgumentError
from pymc_dsge.model.arguments import horizon_length
from pymc_dsge.model.likelihood import Likelihood, check_observables
from pymc_dsge.model.model import DSGEModel


def simulate_data(
    model: DSGEModel,
    periods: int,
    params: Mapping[str, float] | None = None,
    *,
    start: str | pd.Period | None = None,
    random_seed: Any = None,
) -> pd.DataFrame:
    """Simulated observables as the likelihood sees them, with trends and measurement errors.

    `start`, such as "1999Q1", dates the rows.
    """
    check_observables(model)
    periods, index = horizon_length(periods, "periods"), None
    if start is not None:
        if (first := parse_period(str(start).strip())) is None:
            raise ArgumentError(f"start, '{start}', is not a date. Write it as {FORMS}.")
        index = pd.period_range(first, periods=periods)
    given = model._space.named(params)
    theta = model._space.vector(given)
    values = Likelihood(model, 0).draw(theta, periods, np.random.default_rng(random_seed))
    if np.isnan(values).any():
        raise model._why_unsolved(theta, model._space.describe(given))
    return pd.DataFrame(values, index, model.observables)
