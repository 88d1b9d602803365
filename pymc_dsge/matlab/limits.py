"""Limits on MATLAB code and data, all well above real use."""

MAX_FILE_BYTES = 50_000_000
MAX_TOKENS = 200_000  # a matrix of plain numbers counts as one
MAX_NESTING = 40
MAX_CALL_DEPTH = 10
MAX_ELEMENTS = 5_000_000
MAX_STEPS = 100_000
ELEMENTS_PER_STEP = 250
