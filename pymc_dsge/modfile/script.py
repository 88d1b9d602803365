"""Run a file's statements from top to bottom, as Dynare does."""

import math
from collections.abc import Callable, Sequence

from pymc_dsge.modfile.arithmetic import evaluate
from pymc_dsge.modfile.calibration import Calibration, Origin
from pymc_dsge.modfile.description import Assignment
from pymc_dsge.modfile.estimated import Priors
from pymc_dsge.modfile.expressions import Scope, names_in
from pymc_dsge.modfile.options import check_options
from pymc_dsge.modfile.shocks import run_shocks
from pymc_dsge.modfile.source import warn
from pymc_dsge.modfile.symbols import Symbols
from pymc_dsge.modfile.syntax import Statement


class Script:
    def __init__(
        self, symbols: Symbols, steady_state_model: Sequence[Assignment], priors: Priors
    ) -> None:
        self.symbols, self.source = symbols, symbols.source
        self.steady_state_model, self.priors = steady_state_model, priors
        self.now = Calibration(dict.fromkeys(symbols.named("parameter"), math.nan))
        self.at_estimation: tuple[Statement, Calibration] | None = None
        self.at_first_solution: Calibration | None = None

    def run(self, statements: Sequence[Statement]) -> Calibration:
        """The calibration at the first `stoch_simul`, or else at the end of the file."""
        actions: dict[str, Callable[[Statement], None]] = {
            "=": self._calibrate,
            "initval": self._initval,
            "shocks": lambda block: run_shocks(self.symbols, block, self.now, self.priors.names),
            "estimated_params": lambda block: self.priors.read(block, self.now),
            "estimated_params_init": lambda block: self.priors.read_starts(block, self.now),
            "steady": self._steady,
            "resid": self._steady,
            "check": self._check,
            "stoch_simul": self._stoch_simul,
            "estimation": self._estimation,
        }
        for statement in statements:
            if statement.keyword in actions:
                actions[statement.keyword](statement)
            elif statement.token.type == "NAME":
                raise self.source.error(
                    statement.token,
                    f"This statement gives '{statement.token}' no value, and MATLAB code is not "
                    f"supported. Write '{statement.token} = ...;' or remove it.",
                )
        return self.at_first_solution or self.now

    def _calibrate(self, statement: Statement) -> None:
        token, term = statement.items[0]
        if self.symbols.kinds.get(token) in ("variable", "shock"):
            raise self.source.error(
                token,
                f"'{token}' is a {self.symbols.kinds[token]}, and only parameters are assigned "
                "outside a block. Move the line into initval, steady_state_model or the model.",
            )
        name = self.symbols.require(token, ("parameter",), "an assignment outside a block")
        expression = Scope(self.symbols, "the value of a parameter").postfix(term)
        inputs = names_in([expression])
        for earlier in inputs & self.now.origins.keys():
            inputs |= self.now.origins[earlier].inputs
        self.now.parameters[name] = self.now.value(expression)
        # Only the estimated ones matter, and a long chain of assignments stays cheap.
        inputs &= self.priors.names
        self.now.origins[name] = Origin(self.source.place(token), frozenset(inputs))

    def _initval(self, block: Statement) -> None:
        check_options(self.source, block)
        scope = Scope(self.symbols, "initval", ("variable", "shock", "parameter"))
        for token, term in block.items:
            name = self.symbols.require(token, ("variable", "shock"), "the left side in initval")
            what, place = f"The initial value of '{name}'", self.source.place(token)
            self.now.initval[name] = self.now.number(scope.postfix(term), what, place)

    def _check(self, command: Statement) -> None:
        if command.items:
            problem = f"A semicolon is missing after '{command.token}'. Add ';'."
            raise self.source.error(command.token, problem)
        check_options(self.source, command)

    def _steady(self, command: Statement) -> None:
        self._check(command)
        if "nocheck" in check_options(self.source, command):
            self.now.check_steady_state = False
        self._set_steady_state_parameters()

    def _estimation(self, command: Statement) -> None:
        self.now.options |= {name.lower(): value for name, value in command.options}
        self.now.check_steady_state &= "diffuse_filter" not in self.now.options
        self.at_estimation = self.at_estimation or (command, self.now.copy())
        self.at_first_solution = self.at_first_solution or self.now.copy()

    def _stoch_simul(self, command: Statement) -> None:
        self.now.options |= check_options(self.source, command)
        order = check_options(self.source, command).get("order", "1").lstrip("0")
        if not (order.isascii() and order.isdigit()):
            problem = "The order of stoch_simul must be a positive whole number. Write order=1."
            raise self.source.error(command.token, problem)
        for token in command.items:
            self.symbols.require(token, ("variable",), "the list after stoch_simul")
        if self.at_first_solution is None:
            self.at_first_solution = self.now.copy()
            if order != "1":
                warn(
                    self.source.place(command.token),
                    f"The file asks for order={order}, but pymc_dsge solves at first order.",
                )
        self._set_steady_state_parameters()

    def _set_steady_state_parameters(self) -> None:
        """Parameters that `steady_state_model` sets change when a steady state is computed."""
        values = {name: self.now[name] for name in self.symbols.kinds}
        for line in self.steady_state_model:
            values[line.name] = evaluate(line.value, values)
            if line.name in self.now.parameters:
                self.now.parameters[line.name] = values[line.name]
