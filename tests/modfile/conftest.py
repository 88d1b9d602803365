import warnings

import pytest

from pymc_dsge.errors import DSGEWarning, ModFileError
from pymc_dsge.modfile import parse_mod

# One line, so that what a test adds starts on line 2.
SMALL_MODEL = (
    "var y x; varexo e u; parameters a b c; a = 0.5; b = 2; "
    "model; y = a*y(-1) + e; x = b*y + u; end;\n"
)


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", DSGEWarning)
        yield


@pytest.fixture(scope="session")
def read():
    """Read a small model followed by more statements."""
    return lambda more="": parse_mod(SMALL_MODEL + more)


@pytest.fixture(scope="session")
def refused():
    """Check the line and the wording of the error that a text gives, after the small model."""

    def check(text, line, words, *, alone=False):
        text = text if alone else SMALL_MODEL + text
        with pytest.raises(ModFileError) as caught:
            parse_mod(text, "my.mod")
        error = caught.value
        assert words in error.problem
        assert "\n" not in error.problem
        assert (error.file, error.line) == ("my.mod", line)
        if line is not None:
            assert error.text[:100] == text.split("\n")[line - 1][:100]

    return check
