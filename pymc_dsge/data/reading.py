"""How a file was read, in words that travel with its table."""

from typing import Any

_KEY = "reading"


def reading_of(table: Any) -> str:
    """What the reader said of the file that `table` is from; empty for any other data."""
    attrs = getattr(table, "attrs", None)
    said = attrs.get(_KEY) if isinstance(attrs, dict) else None
    return said if isinstance(said, str) else ""
