"""Limits on a `.mod` file, all well above real use."""

MAX_BYTES = 5_000_000  # of a file, and of its text after macros
MAX_LINES = 100_000
MAX_TOKENS = 500_000
MAX_SHIFT = 100
MAX_NESTING = 200
# With auxiliary variables. The solver's matrices are dense, so its time grows as the cube.
MAX_VARIABLES = 2000
MAX_DECLARED = {"var": MAX_VARIABLES, "varexo": 2000, "parameters": 5000}

MAX_INCLUDES = 1000
MAX_MACRO_NESTING = 50
MAX_MACRO_STEPS = 400_000
MAX_MACRO_LENGTH = 100_000  # of an array or a string
