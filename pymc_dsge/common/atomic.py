"""Write a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def write_file(path: Path, content: bytes) -> None:
    """Create or replace `path`, and its folder. After an `OSError` it is as it was."""
    with staged(path, content) as scratch:
        scratch.replace(path)


@contextmanager
def staged(path: Path, content: bytes) -> Iterator[Path]:
    """A file beside `path` that holds `content` on disk. It is removed unless it was moved."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = beside(path)
    try:
        with scratch.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


def beside(path: Path) -> Path:
    """An unused hidden name in the same folder."""
    return path.with_name(f".{secrets.token_hex(4)}.tmp")


def rehearse(folder: Path) -> None:
    """Raise `OSError` unless files could be written in `folder`. Leaves nothing behind.

    Not by `tempfile`, which on Windows tries two billion names in a folder that refuses them.
    """
    target = folder.resolve()
    existing = next(path for path in (target, *target.parents) if path.exists())
    made = [beside(existing / "any")]
    for name in target.relative_to(existing).parts:
        made.append(made[-1] / name)
    try:
        for path in made:
            path.mkdir()
    finally:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir()
