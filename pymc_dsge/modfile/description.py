"""What a `.mod` file says, as frozen records: the reader's output and the model's input."""

from dataclasses import dataclass
from typing import Literal

from pymc_dsge.errors import ModFileError


@dataclass(frozen=True)
class Place:
    """A line of a file."""

    file: str
    line: int
    text: str

    def error(self, problem: str) -> ModFileError:
        return ModFileError(problem, self.file, self.line, self.text)


@dataclass(frozen=True)
class Name:
    """A variable, shock, parameter, model-local variable or temporary.

    `shift` is the lead (positive) or lag (negative), and is 0 for all but variables and shocks.
    `steady` marks a variable or model-local variable inside `steady_state(...)`.
    """

    name: str
    shift: int = 0
    steady: bool = False


@dataclass(frozen=True)
class Call:
    """An operator or function, applied to the `arity` values before it.

    Two arguments: add sub mul div pow min max lt le gt ge eq ne.
    One: neg exp log log10 sqrt cbrt abs sign sin cos tan asin acos atan erf.
    Three (value, mean, standard deviation): normcdf normpdf.
    """

    function: str
    arity: int


# Postfix order: flat, so that no walk over a long expression needs recursion.
Expression = tuple[float | Name | Call, ...]


@dataclass(frozen=True)
class Assignment:
    name: str
    value: Expression
    place: Place


@dataclass(frozen=True)
class Equation:
    """`residual` is the left side minus the right side; `name` is the name tag, if any."""

    residual: Expression
    name: str | None
    place: Place


@dataclass(frozen=True)
class Comovement:
    """A calibrated link between two shocks, or between two observables' measurement errors."""

    first: str
    second: str
    kind: Literal["correlation", "covariance"]
    value: float
    place: Place


PriorShape = Literal["normal", "beta", "gamma", "uniform", "inv_gamma1", "inv_gamma2", "weibull"]


@dataclass(frozen=True)
class Estimated:
    """A line of `estimated_params`. Fields that the line leaves empty are None.

    `name` is the parameter's own, `stderr_<name>` or `corr_<a>_<b>`; `subjects` holds the one or
    two declared names behind it. `initial` already reflects `estimated_params_init`, and is None
    when the prior mean is the start.
    """

    name: str
    kind: Literal["parameter", "stderr", "corr"]
    subjects: tuple[str, ...]
    shape: PriorShape
    mean: float | None
    sd: float | None
    p3: float | None
    p4: float | None
    lower: float | None
    upper: float | None
    initial: float | None
    place: Place


@dataclass(frozen=True)
class EstimationCommand:
    """The options of the first `estimation` that define its likelihood; Dynare's defaults if unset.

    datafile : as written, so perhaps without an extension, and relative to the model file.
    xls_sheet : a name, or a position counted from 1.
    lik_init : 3 after `diffuse_filter`.
    state : the model as it stands at this command, if that differs from the first solving command.
    """

    place: Place
    datafile: str | None = None
    xls_sheet: str | int | None = None
    xls_range: str | None = None
    first_obs: int = 1
    nobs: int | None = None
    presample: int = 0
    prefilter: bool = False
    logdata: bool = False
    lik_init: int = 1
    state: "Description | None" = None


@dataclass(frozen=True)
class Description:
    """A model in the state that its file has reached at the first `stoch_simul`.

    parameters : every declared parameter, NaN where the file assigns none.
    stderrs : by shock (all of them, 0 if unlisted), then by observable with a calibrated
        measurement error.
    initval : starting values of variables and points of approximation of shocks; others are 0.
    steady_state_model : None when the file has no such block.
    trends : the slope of `observation_trends`, by observable, in terms of parameters.
    check_steady_state : False after `steady(nocheck)`.
    loglinear : whether every result is in logs of the variables.
    """

    file: str
    text: str
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: dict[str, float]
    long_names: dict[str, str]
    linear: bool
    locals: tuple[Assignment, ...]
    equations: tuple[Equation, ...]
    initval: dict[str, float]
    steady_state_model: tuple[Assignment, ...] | None
    check_steady_state: bool
    stderrs: dict[str, float]
    comovements: tuple[Comovement, ...]
    observables: tuple[str, ...]
    trends: tuple[Assignment, ...]
    estimated: tuple[Estimated, ...]
    loglinear: bool = False
    estimation: EstimationCommand | None = None
