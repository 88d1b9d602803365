"""Read a Dynare `.mod` file into a frozen description of its model."""

from pymc_dsge.modfile.description import (
    Assignment,
    Attachments,
    Call,
    Comovement,
    Derivation,
    Description,
    Equation,
    Estimated,
    EstimationCommand,
    Expression,
    Name,
    Place,
    PriorShape,
)
from pymc_dsge.modfile.reader import parse_mod, read_mod

__all__ = [
    "Assignment",
    "Attachments",
    "Call",
    "Comovement",
    "Derivation",
    "Description",
    "Equation",
    "Estimated",
    "EstimationCommand",
    "Expression",
    "Name",
    "Place",
    "PriorShape",
    "parse_mod",
    "read_mod",
]
