"""A chart's marks as SVG elements. A path is an array (point, x and y), in points."""

from collections.abc import Iterable, Sequence

import numpy as np

from pymc_dsge.charts.chart import HATCH_WIDTH, Area, Bars, Line, Mark, Pen, Rule, Segments
from pymc_dsge.charts.layout import Box
from pymc_dsge.common.arrays import Floats
from pymc_dsge.report.svg_scales import Ruler

_RISING, _FALLING = "M-1 1l2-2M0 6l6-6M5 7l2-2", "M-1 5l2 2M0 0l6 6M5-1l2 2"
_DOT = "a.3 .3 0 0 0 .6 0a.3 .3 0 0 0-.6 0"
# For each of Matplotlib's hatches, the side of a square that repeats, and the path in it.
_HATCHES = {
    "////": (6, _RISING),
    "\\\\\\\\": (6, _FALLING),
    "xxxx": (6, _RISING + _FALLING),
    "....": (6, "".join(f"M{at}{_DOT}" for at in (".5 1.5", "3.5 1.5", "2 4.5", "5 4.5"))),
    "---": (4, "M0 2h4"),
    "|||": (4, "M2 0v4"),
    "++": (6, "M0 3h6M3 0v6"),
    "oo": (6, "M1.8 3a1.2 1.2 0 0 0 2.4 0a1.2 1.2 0 0 0-2.4 0"),
}


def under_lines(marks: Iterable[Mark]) -> list[Mark]:
    """In the order of drawing: fills first."""
    return sorted(marks, key=lambda mark: not isinstance(mark, Area | Bars))


def mark_element(mark: Mark, x: Ruler, y: Ruler) -> str:
    def placed(points: Floats) -> Floats:
        return np.stack([x(points[..., 0]), y(points[..., 1])], axis=-1)

    match mark:
        case Line():
            return _line(mark, np.column_stack([x(mark.x), y(mark.y)]))
        case Rule():
            ends = np.column_stack([x([mark.x] * 2), [0, y.length]])
            return path_element(_unbroken(ends), mark.pen)
        case Segments():
            return path_element(_whole(placed(mark.ends)), mark.pen)
        case Area():
            runs = _unbroken(np.column_stack([x(mark.x), y(mark.lower), y(mark.upper)]))
            return _filled([np.vstack([run[:, :2], run[::-1, ::2]]) for run in runs], mark)
        case Bars():
            return _filled(_whole(placed(mark.corners)), mark)


def sample_of(mark: Mark, box: Box) -> str:
    """What stands for the mark in a legend."""
    left, right = box.left, box.left + box.width
    top, middle, bottom = box.top + box.height * np.array([0, 0.5, 1])
    if isinstance(mark, Area | Bars):
        return _filled(
            [np.array([[left, top], [right, top], [right, bottom], [left, bottom]])], mark
        )
    element = path_element([np.array([[left, middle], [right, middle]])], mark.pen)
    if isinstance(mark, Line):
        element += _markers(mark, np.array([[(left + right) / 2, middle]]))
    return element


def definitions(marks: Iterable[Mark]) -> str:
    """The patterns that these marks are filled with."""
    patterns = {}
    for bars in marks:
        if isinstance(bars, Bars) and bars.hatch:
            side, path = _HATCHES[bars.hatch]
            patterns[_fill(bars)] = (
                f'<pattern id="{_pattern_name(bars)}" width="{side}" height="{side}" '
                f'patternUnits="userSpaceOnUse"><path d="M0 0H{side}V{side}H0" '
                f'fill="{bars.color}"/><path d="{path}" fill="none" stroke="{bars.hatch_color}" '
                f'stroke-width="{HATCH_WIDTH}" stroke-linecap="round"/></pattern>'
            )
    return f"<defs>{''.join(patterns.values())}</defs>"


def path_element(paths: Sequence[Floats], pen: Pen) -> str:
    if not pen.width:
        return ""
    style = f'fill="none" stroke="{pen.color}" stroke-width="{pen.width}" opacity="{pen.alpha}"'
    if pen.dashes:
        style += f' stroke-dasharray="{" ".join(f"{pen.width * x:.2f}" for x in pen.dashes)}"'
    return f'<path d="{_path_data(paths)}" {style}/>'


def _line(line: Line, points: Floats) -> str:
    return path_element(_unbroken(points), line.pen) + _markers(line, points)


def _markers(line: Line, points: Floats) -> str:
    """Crosses for "x", and dots for any other marker."""
    if not line.marker:
        return ""
    points, radius = points[~np.isnan(points).any(axis=1)], line.marker_size / 2
    if line.marker == "x":
        arms = radius * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
        return path_element(
            [point + arm for point in points for arm in arms], Pen(line.pen.color, 1)
        )
    dot = f'r="{radius + 0.5}" fill="{line.pen.color}"'
    return "".join(f'<circle cx="{x:.2f}" cy="{y:.2f}" {dot}/>' for x, y in points)


def _filled(outlines: Sequence[Floats], mark: Area | Bars) -> str:
    alpha = mark.alpha if isinstance(mark, Area) else 1
    return f'<path d="{_path_data(outlines)}" fill="{_fill(mark)}" opacity="{alpha}"/>'


def _fill(mark: Area | Bars) -> str:
    return f"url(#{_pattern_name(mark)})" if isinstance(mark, Bars) and mark.hatch else mark.color


def _pattern_name(bars: Bars) -> str:
    name = f"hatch{list(_HATCHES).index(bars.hatch)}-{bars.color}-{bars.hatch_color}"
    return name.replace("#", "")


def _path_data(paths: Sequence[Floats]) -> str:
    template = "".join("M" + "{:.2f},{:.2f} " * len(path) for path in paths)
    return template.format(*np.vstack([np.empty((0, 2)), *paths]).ravel().tolist())


def _whole(paths: Floats) -> list[Floats]:
    """Those without NaN."""
    return list(paths[~np.isnan(paths).any(axis=(1, 2))])


def _unbroken(rows: Floats) -> list[Floats]:
    """The stretches of rows without NaN."""
    edges = np.flatnonzero(np.diff(~np.isnan(rows).any(axis=1), prepend=False, append=False))
    return [rows[start:end] for start, end in edges.reshape(-1, 2)]
