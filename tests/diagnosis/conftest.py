import pytest

import pymc_dsge as dsge
from tests.support import TESTS


@pytest.fixture
def edited(tmp_path):
    """The path of one of the models here, with each (old, new) replaced."""

    def write(name, *changes):
        text = (TESTS / "diagnosis" / f"{name}.mod").read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / f"{name}.mod").write_text(text)
        return path

    return write


@pytest.fixture
def found(edited):
    """The one finding with that code, which the mended twin must not have."""

    def find(code, name, *changes, data=None):
        twin = dsge.check(edited(name), data)
        assert twin.ok and not twin.warnings, twin
        result = dsge.check(edited(name, *changes), data)
        assert [x.code for x in result.findings].count(code) == 1, result
        return next(x for x in result.findings if x.code == code)

    return find
