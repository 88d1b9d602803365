"""From a path to text, in whatever encoding the file was saved."""

from pathlib import Path

from pymc_dsge.decoding import decode
from pymc_dsge.errors import ModFileError, did_you_mean
from pymc_dsge.modfile.limits import MAX_BYTES

TOO_LARGE = (
    f"The file is larger than {MAX_BYTES // 1_000_000} MB, the limit for a model. "
    "Check that it is the .mod file, and keep data in a file of their own."
)


def read_text(path: Path) -> str:
    try:
        if path.is_dir():
            raise ModFileError("This is a folder. Give the path of a .mod file.", str(path))
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        neighbours = (neighbour.name for neighbour in path.parent.glob("*.mod"))
        problem = f"There is no such file. Check the path.{did_you_mean(path.name, neighbours)}"
        raise ModFileError(problem, str(path)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        problem = f"The file cannot be opened ({reason}). Check its path and its permissions."
        raise ModFileError(problem, str(path)) from None
    if len(content) > MAX_BYTES:
        raise ModFileError(TOO_LARGE, str(path))
    return decode(content)
