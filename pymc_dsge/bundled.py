"""Where the bundled models and example data are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_IN_SOURCE_TREE = _PACKAGE.parent / "models"
_IN_WHEEL = _PACKAGE / "_models"

FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_SOURCE_TREE


def model_files() -> dict[str, Path]:
    """The bundled `.mod` files by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.mod"))}
