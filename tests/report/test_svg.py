"""The report's SVG against Matplotlib's drawing of the same chart."""

import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.textpath import TextPath

from pymc_dsge.charts.chart import Area, Axis, Chart, Line, Panel, Pen
from pymc_dsge.charts.layout import FONT_SIZE, TICK_FONT_SIZE, titled_grid
from pymc_dsge.charts.stacks import fevd_chart
from pymc_dsge.plots.drawing import draw
from pymc_dsge.report.svg import svg_of

matplotlib.use("agg")
RED = Pen("red", 1)
STEPS = np.linspace(0, 1, 9)
SERIES = {
    "plain": (STEPS, np.sin(9 * STEPS), Axis()),
    "tiny": (1e-9 * STEPS, -3e-12 * STEPS**2, Axis()),
    "huge": (7e8 * STEPS, 1e15 + 3e14 * STEPS, Axis(limits=(1e8, 5.5e8))),
    "zero": (1 + 8 * STEPS, 0 * STEPS, Axis("whole", margin=0)),
    "constant": (1 + STEPS, 0 * STEPS - 2.4, Axis("whole", margin=0)),
    "years": (1966 + 38.75 * STEPS, STEPS, Axis("whole", margin=0)),
    "months": (2001.25 + 2 * STEPS, STEPS, Axis("months", margin=0)),
    "log": (0.03 * 900**STEPS, STEPS, Axis("log")),
}


def panels_of(chart):
    root = ElementTree.fromstring(svg_of(chart))
    return [group for group in root.findall("{*}g") if "translate" in group.get("transform")]


def numbers(text):
    return np.array(re.findall(r"-?[\d.]+", text), float).reshape(-1, 2)


@pytest.mark.parametrize(("x", "y", "axis"), SERIES.values(), ids=SERIES)
def test_points_and_ticks_stand_where_matplotlib_puts_them(x, y, axis):
    grid = titled_grid(["a", "b", "c", "a title that is long enough to take two lines"])
    chart = Chart(grid, [Panel([Line(x, y, RED)], axis)] * 4, [], "A long caption. " * 9)
    figure, panel = draw(chart), panels_of(chart)[-1]
    figure.set_dpi(72)
    figure.draw_without_rendering()
    ax = figure.axes[-1]
    expected = ax.transData.transform(np.column_stack([x, y])) * [1, -1] + [0, figure.bbox.height]
    line = panel.find(".//{*}path[@stroke='red']")
    found = numbers(line.get("d")) + numbers(panel.get("transform"))
    np.testing.assert_allclose(found, expected, atol=0.02)  # both terms are rounded to 0.01
    labels = []
    for side in (ax.xaxis, ax.yaxis):
        low, high = side.get_view_interval()
        ticks = zip(side.get_ticklocs(), side.get_ticklabels(), strict=True)
        labels += [label.get_text() for place, label in ticks if low <= place <= high]
    texts = [text.text for text in panel.findall("{*}text")]
    assert texts == [*labels, *ax.get_title().split("\n")]


def test_a_missing_value_breaks_a_line_and_a_band():
    y = np.array([1, 2, np.nan, 2, 3, np.inf, 1, 2, 1])
    marks = [Line(STEPS, y, RED), Area(STEPS, y - 1, y + 1, "blue")]
    nothing = [Line(STEPS, np.nan * y, RED, marker="o")]
    chart = Chart(titled_grid(["some", "none"]), [Panel(marks), Panel(nothing)], [])
    band, line = panels_of(chart)[0].find("{*}svg")
    assert (band.get("fill"), band.get("d").count("M"), line.get("d").count("M")) == ("blue", 3, 3)
    assert not re.search("nan|inf", svg_of(chart))


def test_each_of_many_shocks_has_a_fill_of_its_own():
    coords = {"variable": ["y"], "shock": [f"e{i}" for i in range(22)], "horizon": [1, 4]}
    chart = fevd_chart(xr.DataArray(np.full((1, 22, 2), 1 / 22), coords))
    fills = [bars.get("fill") for bars in panels_of(chart)[0].find("{*}svg")]
    assert len(set(fills)) == 22
    patterns = ElementTree.fromstring(svg_of(chart)).findall(".//{*}pattern")
    assert {f"url(#{x.get('id')})" for x in patterns} == {x for x in fills if "url" in x}


@pytest.mark.parametrize("y", [1234567 + STEPS, 1 - 1e-7 * STEPS, -1.2345e-8 + 1e-13 * STEPS])
def test_ticks_that_need_many_digits_are_distinct_and_whole(y):
    chart = Chart(titled_grid([""]), [Panel([Line(STEPS, y, RED)], Axis(ticks={}))], [])
    (panel,) = panels_of(chart)
    ticks = panel.findall("{*}text")
    values = {float(tick.text.replace("\N{MINUS SIGN}", "-")) for tick in ticks}
    assert len(values) == len(ticks) > 1
    assert all(abs(value - y.mean()) < 0.6 * np.ptp(y) for value in values)
    edge = float(ElementTree.fromstring(svg_of(chart)).get("viewBox").split()[0])
    for tick in ticks:
        right = numbers(panel.get("transform"))[0, 0] + float(tick.get("x"))
        assert right - TextPath((0, 0), tick.text, TICK_FONT_SIZE).get_extents().width > edge


def test_a_chinese_title_stays_over_its_own_panel():
    title = "居民消费价格指数同比增长率与国内生产总值实际增长率之差的季度平均"
    grid = titled_grid([title] * 3)
    lines = grid.titles[0].split("\n")
    assert "".join(lines) == title
    # Each of these letters is as wide as the font's size.
    assert FONT_SIZE * max(map(len, lines)) < 72 * (grid.box(1).left - grid.box(0).left)


def test_long_ticks_under_a_narrow_panel_keep_apart():
    panel = Panel([Line(1234563 + 7.2 * STEPS, STEPS, RED)], y=Axis(visible=False))
    ticks = panels_of(Chart(titled_grid([""] * 80), [panel], []))[0].findall("{*}text")
    assert [tick.text for tick in ticks] == ["1234564", "1234568"]
