"""Limits on a `.mod` file, all well above real use."""

MAX_BYTES = 5_000_000
MAX_SHIFT = 100
MAX_NESTING = 200
