import numpy as np
import pytest
from scipy.io import loadmat

from pymc_dsge.matlab import ANY_OTHER, Unknown, run_script
from tests.support import TESTS

REFERENCE = TESTS / "reference" / "matlab"


def test_a_script_gives_octaves_numbers():
    ours, octave = run_script(REFERENCE / "calculations.m"), loadmat(REFERENCE / "octave.mat")
    numeric = {k: v for k, v in octave.items() if k[0] != "_" and v.dtype.kind in "fu"}
    assert len(numeric) > 25
    for name, expected in numeric.items():
        np.testing.assert_allclose(ours[name], expected * 1.0, 1e-12, 1e-14, err_msg=name)
        assert ours[name].shape == expected.shape


@pytest.mark.parametrize(
    "call", ["system('touch made')", "eval('!touch made')", "fopen('made', 'w')"]
)
def test_nothing_is_executed(tmp_path, monkeypatch, call):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script.m").write_text(f"before = 1;\n{call};\nafter = 2;")
    variables = run_script("script.m")
    assert [path.name for path in tmp_path.iterdir()] == ["script.m"]
    assert isinstance(variables["before"], Unknown)
    assert (variables[ANY_OTHER].line.number, variables["after"]) == (2, 2)
