import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import pymc_dsge as dsge
from tests.support import SMETS_WOUTERS_NAMES, load

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


def _shared(name):
    path = SHARED_DATA / name
    if not path.exists():
        if os.environ.get("PYMC_DSGE_REQUIRE_SHARED"):
            pytest.fail(f"{path} is missing")
        pytest.skip(f"needs ../shared/data/{name}, which may not be redistributed")
    return pd.read_csv(path, index_col=0)


@pytest.fixture(scope="session")
def smets_wouters_data():
    """The authors' own data, 1966Q1-2004Q4."""
    data = _shared("us_smets_wouters_2007.csv").tail(156)
    return data.set_axis(load("dai_nk").observables, axis=1)


@pytest.fixture(scope="session")
def smets_wouters_mode():
    mode = _shared("us_smets_wouters_2007_mode.csv")["mode"]
    return {ours: mode[theirs] for theirs, ours in SMETS_WOUTERS_NAMES.items()}


@pytest.fixture
def from_text(tmp_path):
    """Load a model from the text of a .mod file."""

    def write_and_load(text):
        path = tmp_path / "model.mod"
        path.write_text(text)
        return dsge.load_model(path)

    return write_and_load
