"""Grids of small panels.

Margins are fixed in inches, because Matplotlib's layout engines take seconds on dozens of panels.
"""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

NewFigure = Callable[..., Figure]

INK = "#17456b"
GREY = "#707070"
# Names come from users' files: a dollar sign or an underscore in them is not TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": 9}
LINE_HEIGHT = 0.15

_TICK_FONT_SIZE = 7.5
_LETTERS_AN_INCH = 13
_MOST_LINES = 4
_MOST_COLUMNS = 6
_NARROWEST_FIGURE = 5.0
_TICK_ROOM = (0.5, 0.32)
_LEGEND_ROOM = 0.35


def pyplot_figure(**options: Any) -> Figure:
    """A figure that `plt.show()` and notebooks know about."""
    from matplotlib import pyplot

    return pyplot.figure(**options)


def wrap(text: str, inches: float) -> str:
    """`text` broken into a few lines of about that width."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    width = int(inches * _LETTERS_AN_INCH)
    return textwrap.fill(printable, width, max_lines=_MOST_LINES, placeholder="...")


def height_of(labels: Sequence[str]) -> float:
    """The inches that the tallest of these wrapped labels takes."""
    return LINE_HEIGHT * max(label.count("\n") + 1 for label in labels)


def grid(
    new_figure: NewFigure,
    shape: tuple[int, int],
    panel: tuple[float, float],
    *,
    left: float = 0.0,
    top: float = 0.0,
    between: float = 0.0,
) -> tuple[Figure, np.ndarray]:
    """A figure and its panels, (rows, columns), with room for ticks and a legend below.

    `panel` is one panel's width and height; `left`, `top` and `between` (rows) are further room
    for labels. All are in inches.
    """
    rows, columns = shape
    across, down = _TICK_ROOM[0], _TICK_ROOM[1] + between
    left, right, top, bottom = left + across + 0.1, 0.25, top + 0.2, 0.5 + _LEGEND_ROOM
    width = max(left + columns * (panel[0] + across) - across + right, _NARROWEST_FIGURE)
    height = top + rows * (panel[1] + down) - down + bottom
    figure = new_figure(figsize=(width, height), layout="none")
    margins = {
        "left": left / width,
        "right": 1 - right / width,
        "top": 1 - top / height,
        "bottom": bottom / height,
        "wspace": across / panel[0],
        "hspace": down / panel[1],
    }
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins)


def titled_panels(
    new_figure: NewFigure, titles: Sequence[str], *, heading: str = ""
) -> tuple[Figure, list[Axes]]:
    """A figure with one panel for each title, in reading order."""
    count = len(titles)
    columns = count if count <= 3 else min(math.ceil(math.sqrt(count)), _MOST_COLUMNS)
    panel = (1.55, 1.0) if columns > 4 else (2.3, 1.6)
    wrapped = [wrap(title, panel[0] + 0.3) for title in titles]
    heading, room = wrap(heading, 4), height_of(wrapped)
    top = room + (height_of([heading]) + 0.2 if heading else 0)
    shape = (math.ceil(count / columns), columns)
    figure, axes = grid(new_figure, shape, panel, top=top, between=room)
    for ax in axes.flat[count:]:
        ax.remove()
    for ax, title in zip(axes.flat, wrapped, strict=False):
        set_title(ax, title)
    if heading:
        figure.suptitle(heading, y=1 - 0.1 / figure.get_figheight(), **PLAIN | {"fontsize": 11})
    return figure, list(axes.flat[:count])


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, y=1.0, pad=4, **PLAIN)  # a given y saves measuring every tick label


def tidy(ax: Axes, *, whole_x: bool = False) -> None:
    """Two spines and few ticks: ticks are most of the time that a panel takes to draw."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=_TICK_FONT_SIZE, length=2, pad=2)
    for axis, whole in ((ax.xaxis, whole_x), (ax.yaxis, False)):
        locator = MaxNLocator(4, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
        axis.set_major_locator(locator)
        axis.set_major_formatter(FuncFormatter(_tick_label))


def add_legend(figure: Figure, handles: Sequence[Artist], note: str = "") -> None:
    """A legend along the bottom edge, and a line of explanation above it."""
    if handles:
        options: dict[str, Any] = {"frameon": False, "fontsize": 9, "borderaxespad": 0.2}
        figure.legend(handles=handles, loc="lower center", ncols=min(len(handles), 8), **options)
    if note:
        figure.text(0.5, (_LEGEND_ROOM + 0.03) / figure.get_figheight(), note, ha="center", **PLAIN)


def _tick_label(value: float, _position: int) -> str:
    return f"{value:g}".replace("-", "\N{MINUS SIGN}")
