import matplotlib
import pytest

from pymc_dsge import load_model

matplotlib.use("agg")


@pytest.fixture(scope="session")
def dai_nk():
    return load_model("dai_nk")
