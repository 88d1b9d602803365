"""The static equations of a program as a Python function, and SciPy's solvers on it."""

from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from pymc_dsge.kernels.calls import solve_many
from pymc_dsge.kernels.program import Floats, Part, Program
from pymc_dsge.kernels.solver import UNIT_ROOTS_ALLOWED
from pymc_dsge.kernels.status import Status
from pymc_dsge.kernels.steady_state import TOLERANCE
from pymc_dsge.model.translation import Translation

Positions = NDArray[np.intp]
_PENALTY = 1e50


class StaticModel:
    """`theta` holds the parameters. `work` counts evaluations, weighted by their cost."""

    def __init__(self, translation: Translation, theta: Floats) -> None:
        self.theta, self.work = theta, 0.0
        self._searching, self._entries = translation.program, translation.part(Part.STATIC_JACOBIAN)
        self._nodes = np.r_[translation.part(Part.RESIDUALS)[:, 2], self._entries[:, 2]]
        self.everything = np.arange(len(translation.part(Part.GUESS)))
        # The unknowns follow the parameters on the tape. With no guess, the kernel leaves them be.
        self._fixed = translation.program.copy()
        self._fixed[Part.GUESS, 1] = self._fixed[Part.GUESS, 0]
        self.guess = self._run(
            self._fixed, np.zeros(len(self.everything)), translation.part(Part.GUESS)[:, 2]
        )

    def _run(self, program: Program, x: Floats, nodes: Positions) -> Floats:
        point = np.r_[self.theta, x][None]
        return solve_many(program, point, UNIT_ROOTS_ALLOWED, nodes).outputs[0]

    def evaluate(self, x: Floats) -> tuple[Floats, Floats]:
        """The residuals and their Jacobian."""
        n = len(x)
        self.work += 1 + (n / 100) ** 2
        outputs, J = self._run(self._fixed, x, self._nodes), np.zeros((n, n))
        J[self._entries[:, 0], self._entries[:, 1]] = outputs[n:]
        return outputs[:n], J

    def is_solved(self, x: Floats) -> bool:
        return bool((abs(self.evaluate(x)[0]) <= TOLERANCE).all() and np.isfinite(x).all())

    def has_solution(self, x: Floats) -> bool:
        """Whether the dynamic model has a unique stable solution around this steady state."""
        point = np.r_[self.theta, x][None]
        return solve_many(self._fixed, point, UNIT_ROOTS_ALLOWED, []).status[0] == Status.OK

    def by_kernel(self) -> Floats:
        """Where the kernels' own search ends."""
        return self._run(self._searching, self.guess, len(self.theta) + self.everything)

    def by_trust_region(self, start: Floats, rows: Positions, columns: Positions) -> Floats:
        """Move these unknowns to minimise those residuals."""
        from scipy.optimize import least_squares

        x, J = start.copy(), np.empty((0, 0))

        def residuals(values: Floats) -> Floats:
            nonlocal J
            x[columns] = values
            r, J = self.evaluate(x)
            return np.where(abs(r[rows]) < _PENALTY, r[rows], np.nan)

        def jacobian(_: Floats) -> Floats:  # asked for at the point that was last evaluated
            self.work += (len(columns) / 50) ** 3
            return np.nan_to_num(J[np.ix_(rows, columns)], posinf=0, neginf=0).clip(-1e50, 1e50)

        with np.errstate(all="ignore"):
            first = abs(residuals(start[columns]))
            if np.isfinite(first).all() and first.max() > 1e-13:
                tight = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15)
                rounds = 10 + min(200, int(2e9 / len(columns) ** 3))
                try:
                    found = least_squares(residuals, x[columns], jacobian, max_nfev=rounds, **tight)
                except (ValueError, np.linalg.LinAlgError):
                    return start
                x[columns] = found.x
        return x

    def by_blocks(self, start: Floats) -> Floats:
        """Solve each recursive block of the equations in turn."""
        from scipy.sparse import csgraph, csr_array

        n, (i, j) = len(start), self._entries[:, :2].T.astype(np.int32)
        pattern = csr_array((np.ones(len(i)), (i, j)), shape=(n, n))
        row_of = csgraph.maximum_bipartite_matching(pattern)
        if (row_of < 0).any():  # a unit root leaves some variable to no equation
            return self.by_trust_region(start, self.everything, self.everything)
        needs = pattern[row_of]
        count, block_of = csgraph.connected_components(needs, connection="strong")
        order = TopologicalSorter[int](dict.fromkeys(range(count), ()))
        for later, earlier in block_of[np.array(needs.nonzero())].T.tolist():
            if later != earlier:
                order.add(later, earlier)
        x = start
        for block in order.static_order():
            columns = np.flatnonzero(block_of == block)
            x = self.by_trust_region(x, row_of[columns], columns)
        return x
