"""Say why a parameter vector has no solution or no likelihood. Speed does not matter here."""

import numpy as np
from scipy import linalg

from pymc_dsge.errors import DSGEError, SolutionError, SteadyStateError
from pymc_dsge.kernels.calls import solve_many
from pymc_dsge.kernels.program import Floats, Part
from pymc_dsge.kernels.solver import UNIT_ROOTS_ALLOWED
from pymc_dsge.kernels.starts import Start
from pymc_dsge.kernels.status import Status
from pymc_dsge.kernels.steady_state import TOLERANCE
from pymc_dsge.model.disturbances import filter_matrices
from pymc_dsge.model.state_space import StateSpace, dense
from pymc_dsge.model.stationarity import (
    listed,
    state_covariance,
    stationary_part,
    unit_root_projector,
)
from pymc_dsge.model.translation import Translation
from pymc_dsge.modfile import Description

# Cures for a unit root.
REWRITE = "Write the model in stationary variables, such as growth rates."
DIFFUSE_FILTER = (
    "Use the diffuse filter: diffuse_filter in the estimation command, init='diffuse' in Python, "
    "or --init diffuse."
)


def why_unsolved(
    description: Description, translation: Translation, theta: Floats, point: str, cure: str
) -> DSGEError:
    """The error for a vector without a stationary solution. `point` says which vector it is."""
    nodes = np.arange(len(translation.part(Part.TAPE)))
    (status,), _, (values,) = solve_many(
        translation.program, theta[None], UNIT_ROOTS_ALLOWED, nodes
    )
    opening = f"{description.file}: at {point},"
    if status == Status.NO_STEADY_STATE:
        return SteadyStateError(f"{opening} {_no_steady_state(description, translation, values)}")
    entries = translation.part(Part.JACOBIAN)
    if status == Status.NO_DERIVATIVE:
        worst = entries[np.argmax(np.nan_to_num(abs(values[entries[:, 2]]), nan=np.inf)), 0]
        return SolutionError(
            f"{opening} {_equation(description, worst)} has no finite derivative at the steady "
            "state. Look for a division by zero, or a log or power of zero or less."
        )
    if status in (Status.INDETERMINATE, Status.NO_STABLE_SOLUTION):
        return SolutionError(f"{opening} {_blanchard_kahn(translation, values, status)}")
    if not np.isfinite(values[translation.part(Part.MEAN)[:, 2]]).all():
        return SteadyStateError(f"{opening} a trend is not finite. Check observation_trends.")
    if status == Status.OK:
        return SolutionError(
            f"{opening} the model has a unit root, so its variables have no stationary "
            f"distribution. {cure}"
        )
    return SolutionError(f"{opening} {_OTHER_REASONS[status]}")


_OTHER_REASONS = {
    Status.DEPENDENT_EQUATIONS: "the linearised equations do not determine every variable: one "
    "follows from the others, or a variable has dropped out. Look for a repeated equation (Walras' "
    "law) or a coefficient of zero.",
    Status.RANK_FAILURE: "the model has the right number of explosive roots, but the "
    "forward-looking variables cannot offset them (the Blanchard-Kahn rank condition fails). One "
    "part is explosive and another indeterminate: check the timing of shock processes and stocks.",
    Status.BAD_COVARIANCE: "the standard deviations and correlations of the shocks or measurement "
    "errors do not form a covariance matrix. Reduce the correlations or covariances.",
}


def _equation(description: Description, index: int) -> str:
    equation = description.equations[index]
    name = f"'{equation.name}'" if equation.name else index + 1
    return f"equation {name} (line {equation.place.line})"


def _no_steady_state(description: Description, translation: Translation, values: Floats) -> str:
    steady = values[translation.steady_rows]
    undefined = {
        v for v, x in zip(description.variables, steady, strict=True) if not np.isfinite(x)
    }
    residuals = values[translation.part(Part.RESIDUALS)[:, 2]]
    if description.loglinear and undefined and (abs(residuals) <= TOLERANCE).all():
        return (
            f"the steady state of {listed(sorted(undefined))} is not positive, so the option "
            "loglinear cannot take its logarithm. Drop the option, or write such a variable as "
            "the log of a new one."
        )
    for line in description.steady_state_model or ():
        if line.name in undefined:
            return (
                f"steady_state_model gives no finite value for {line.name} (line "
                f"{line.place.line}). Look for a log or power of a negative number, or a division "
                "by zero, and change the parameters behind it."
            )
    sizes = np.nan_to_num(abs(residuals), nan=np.inf)
    worst = ", ".join(
        f"{residuals[i]:.3g} in {_equation(description, i)}"
        for i in np.argsort(-sizes, kind="stable")[:3]
        if sizes[i] > TOLERANCE
    )
    if np.isnan(residuals).any():
        worst += " (nan comes from a log or power of a negative number, or from 0/0)"
    if len(translation.part(Part.GUESS)):
        return (
            f"no steady state was found. The largest residuals are {worst}. Give starting values "
            "nearer to it in initval, where an omitted variable starts at 0."
        )
    return (
        f"steady_state_model does not solve the model. The largest residuals are {worst}. Correct "
        "the block or those equations."
    )


def _blanchard_kahn(translation: Translation, values: Floats, status: int) -> str:
    states, forward = (translation.part(p)[:, 0] for p in (Part.STATES, Part.FORWARD))
    entries, (_, n, e) = translation.part(Part.JACOBIAN), translation.part(Part.SIZES)[0]
    k, f = len(states), len(forward)
    J = dense(entries, values[entries[:, 2]], (n, n + k + e + f))
    now = np.block([[np.zeros((k, k)), np.eye(n)[states]], [-J[:, n : n + k], -J[:, :n]]])
    ahead = linalg.block_diag(np.eye(k), J[:, n + k + e :] @ np.eye(n)[forward])
    numerator, denominator = abs(linalg.eigvals(now, ahead, homogeneous_eigvals=True))
    explosive = k + f - np.sum(numerator < UNIT_ROOTS_ALLOWED * denominator)
    count = (
        f"it has {explosive} explosive root{'s' * int(explosive != 1)} for {f} forward-looking "
        f"variable{'s' * (f != 1)} (the Blanchard-Kahn condition needs as many)"
    )
    if status == Status.INDETERMINATE:
        return (
            f"the model is indeterminate: {count}, so many stable solutions exist. Check that "
            "policy responds strongly enough to inflation, and that no shock process or stock is "
            "written with a lead."
        )
    return (
        f"the model has no stable solution: {count}. Check for a persistence above 1, and for an "
        "expectation written without its lead."
    )


def why_singular(
    description: Description, system: StateSpace, start: Start, seen: np.ndarray, point: str
) -> DSGEError:
    """Name the observables that are tied together in the last period of `seen`, (periods, p)."""
    k, (G, V, wide) = len(system.states), (matrix[0] for matrix in filter_matrices(system))
    # Any variance along the unit roots ties the same observables as a flat prior does.
    (P,), (flat,) = state_covariance(stationary_part(system)[0]), unit_root_projector(system)
    P = P + flat @ flat.T * V.max()
    scale = np.sqrt(G**2 @ np.diag(P) + np.diag(V) + (start == Start.WIDE) + 1e-300)
    for t, row in enumerate(seen):
        at = k + np.flatnonzero(row)
        joint = wide if (t, start) == (0, Start.WIDE) else G @ P @ G.T + V
        F, K = joint[np.ix_(at, at)] / np.outer(scale[at], scale[at]), joint[:k, at] / scale[at]
        P = joint[:k, :k] - K @ np.linalg.pinv(F, hermitian=True) @ K.T
    variances, combinations = np.linalg.eigh(F)
    weight = np.linalg.norm(combinations[:, variances <= max(variances[0], 1e-12)], axis=1)
    tied = [description.observables[i - k] for i in at[weight > 1e-4]]
    what = tied[0] if len(tied) == 1 else f"a combination of {', '.join(tied[:-1])} and {tied[-1]}"
    return SolutionError(
        f"{description.file}: at {point}, the forecast covariance is singular in row {len(seen)} "
        f"of the data: the model predicts {what} without error"
        f"{' from earlier rows' * (len(seen) > 1)}. Add a shock or a measurement error, or observe "
        "fewer series."
    )
