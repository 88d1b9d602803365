"""The one rule by which draws have converged. The driver, `check` and the report all use it."""

import math
from typing import Any

R_HAT_LIMIT = 1.01
ESS_LIMIT = 400
# The share of divergent trajectories at which the driver takes smaller steps.
DIVERGENT_LIMIT = 0.005

RULE = f"R-hat below {R_HAT_LIMIT} and a bulk effective sample size above {ESS_LIMIT}"

# With fewer, even independent draws would mostly fail, by the noise in the two figures.
_FEWEST_IN_A_CHAIN, _FEWEST_IN_ALL = 150, 600


def has_converged(r_hat: Any, ess: Any) -> Any:
    """By parameter. NaN has not converged."""
    return (r_hat < R_HAT_LIMIT) & (ess > ESS_LIMIT)


def fewest_draws(chains: int) -> int:
    """How many draws each chain must keep to have a fair chance of meeting the rule."""
    return max(_FEWEST_IN_A_CHAIN, math.ceil(_FEWEST_IN_ALL / chains))


def could_converge(chains: int, draws: int) -> bool:
    return chains > 1 and draws >= fewest_draws(chains)
