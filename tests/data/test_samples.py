import numpy as np
import pandas as pd
import pytest

from pymc_dsge import example_data
from pymc_dsge.data import select_sample
from pymc_dsge.errors import ArgumentError

UNDATED = pd.DataFrame({"y": np.arange(1.0, 13.0)})
DATED = UNDATED.set_axis(pd.period_range("2000Q1", periods=12, freq="Q"))


def test_the_us_example_has_the_known_moments():
    data = example_data("us")
    assert data.index.equals(pd.period_range("1966Q1", "2004Q4", freq="Q"))
    expected = {
        "obs_dy": (0.419, 0.850),
        "obs_dc": (0.499, 0.693),
        "obs_dinv": (0.499, 2.057),
        "obs_dwage": (0.410, 0.592),
        "obs_hours": (0.0, 2.901),
        "obs_infl": (1.003, 0.604),
        "obs_rate": (1.664, 0.830),
    }
    assert list(data.columns) == list(expected)
    np.testing.assert_allclose(data.agg(["mean", "std"]).T, list(expected.values()), atol=5e-4)


def test_hours_are_demeaned_over_the_chosen_sample():
    data = example_data("us", start="1954Q3", end="2022Q2")
    assert len(data) == 272
    assert data.notna().all(axis=None)
    assert data["obs_hours"].mean() == pytest.approx(0, abs=1e-10)


def test_the_example_refuses_what_it_does_not_have():
    with pytest.raises(ArgumentError, match="Did you mean 'us'"):
        example_data("usa")
    with pytest.raises(ArgumentError, match="from 1954Q3 to 2022Q2"):
        example_data("us", start="1954Q2")


@pytest.mark.parametrize(
    ("data", "start", "end", "first", "last"),
    [
        (DATED, None, None, 1, 12),
        (DATED, "2000Q3", "2001-q1", 3, 5),
        (DATED, 2001, "2001", 5, 8),
        (DATED, pd.Period("2002Q4"), None, 12, 12),
        (DATED, None, pd.Timestamp("2000-06-30"), 1, 2),
        (UNDATED, "3", 5, 3, 5),
        (UNDATED, None, "12", 1, 12),
    ],
)
def test_both_ends_are_included(data, start, end, first, last):
    assert select_sample(data, start, end)["y"].tolist() == list(range(first, last + 1))


@pytest.mark.parametrize(
    ("data", "start", "end", "message"),
    [
        (DATED, "1999Q4", None, "start, 1999Q4, is outside the data.*2000Q1 to 2002Q4"),
        (DATED, None, "2003", "end, 2003Q4, is outside"),
        (DATED, "2001Q1", "2000Q4", "is after its end"),
        (DATED, "5", None, "'5', is not a date"),
        (UNDATED, "2000Q1", None, "no dates.*row number from 1 to 12"),
        (UNDATED, 0, None, "row number from 1 to 12"),
        (UNDATED, None, 13, "row number from 1 to 12"),
    ],
)
def test_a_sample_outside_the_data_is_refused(data, start, end, message):
    with pytest.raises(ArgumentError, match=message):
        select_sample(data, start, end)
