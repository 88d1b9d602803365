"""How a kernel's work ended. Kernels return one of these, and raise only for lack of memory."""

from enum import IntEnum


class Status(IntEnum):
    OK = 0
    NO_STEADY_STATE = 1
    NO_DERIVATIVE = 2
    DEPENDENT_EQUATIONS = 3
    NO_STABLE_SOLUTION = 4
    INDETERMINATE = 5
    RANK_FAILURE = 6
    BAD_COVARIANCE = 7
    SINGULAR_FORECAST = 8
