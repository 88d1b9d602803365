"""Where the panels, the legend and the caption of a figure go. Lengths are in inches.

Margins are fixed, because Matplotlib's layout engines take seconds on dozens of panels.
"""

import math
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

# In points.
FONT_SIZE, TICK_FONT_SIZE, HEADING_FONT_SIZE = 9, 7.5, 11
TICK_LENGTH, TICK_PAD, TITLE_PAD = 2, 2, 4

LINE_HEIGHT, LEGEND_ROW = 0.15, 0.2
_LETTERS_AN_INCH = 13
_FILLER = "\0"  # the second place of a wide letter
_MOST_LINES = 4
_MOST_COLUMNS = 6
_NARROWEST_FIGURE = 5.0
_TICKS_WIDTH, _TICKS_HEIGHT = 0.5, 0.32
_LEGEND_ROOM = 0.35


class Box(NamedTuple):
    """From the figure's top left corner."""

    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Grid:
    """Panels in rows and columns, with room for ticks, and for a legend of one row below.

    panel : one panel's width and height.
    left, top, between_rows, between_columns : more room, for labels.
    titles : of the first panels. row_labels : left of each row. Both have been wrapped.
    """

    shape: tuple[int, int]
    panel: tuple[float, float]
    left: float = 0.0
    top: float = 0.0
    between_rows: float = 0.0
    between_columns: float = 0.0
    titles: Sequence[str] = ()
    row_labels: Sequence[str] = ()
    heading: str = ""

    @property
    def width(self) -> float:
        return max(self._natural_width, _NARROWEST_FIGURE)

    @property
    def height(self) -> float:
        rows, columns = self.shape
        last = self.box(rows * columns - 1)
        return last.top + last.height + 0.5 + _LEGEND_ROOM

    def box(self, number: int) -> Box:
        """Of a panel, in reading order. Those of a narrow figure are stretched to fill it."""
        (row, column), (width, height) = divmod(number, self.shape[1]), self.panel
        stretch = 1 + (self.width - self._natural_width) / self._width_of_panels
        left = self.left + _TICKS_WIDTH + 0.1 + column * stretch * (width + self._across)
        top = self.top + 0.2 + row * (height + _TICKS_HEIGHT + self.between_rows)
        return Box(left, top, stretch * width, height)

    @property
    def _across(self) -> float:
        return _TICKS_WIDTH + self.between_columns

    @property
    def _width_of_panels(self) -> float:
        return self.shape[1] * (self.panel[0] + self._across) - self._across

    @property
    def _natural_width(self) -> float:
        return self.left + _TICKS_WIDTH + 0.1 + self._width_of_panels + 0.25


class Footer(NamedTuple):
    """A legend along a figure's bottom edge, and a caption above it. Texts have been wrapped."""

    labels: list[str]
    columns: int
    legend_height: float
    caption: str

    @property
    def overflow(self) -> float:
        """What it needs beyond the room that a `Grid` leaves."""
        return self.legend_height - _LEGEND_ROOM + height_of([self.caption]) - LINE_HEIGHT


def titled_grid(
    titles: Sequence[str],
    *,
    heading: str = "",
    panel: tuple[float, float] | None = None,
    columns: int | None = None,
) -> Grid:
    """With one panel for each title."""
    count = len(titles)
    if columns is None:
        columns = count if count <= 3 else min(math.ceil(math.sqrt(count)), _MOST_COLUMNS)
    if panel is None:
        panel = (1.55, 1.0) if columns > 4 else (2.3, 1.6)
    panel_width, _ = panel
    wrapped = [wrap(title, panel_width + 0.3) for title in titles]
    heading = wrap(heading, 4)
    top = title_room = height_of(wrapped)
    if heading:
        top += height_of([heading]) + 0.2
    shape = (math.ceil(count / columns), columns)
    return Grid(shape, panel, top=top, between_rows=title_room, titles=wrapped, heading=heading)


def footer(width: float, labels: Sequence[str], caption: str) -> Footer:
    """The legend has as few rows as fit the figure's width."""
    caption = wrap(caption, 1.15 * width)
    if not labels:
        return Footer([], 0, _LEGEND_ROOM, caption)
    label_width = min(width, 5) - 1.5 if len(labels) <= 4 else width / 2 - 0.5
    wrapped = [wrap(label, label_width) for label in labels]
    in_a_row = max(int(width / (0.9 * width_of(wrapped) + 0.55)), 1)
    rows = math.ceil(len(labels) / in_a_row)
    line_breaks = sorted((label.count("\n") for label in wrapped), reverse=True)
    height = _LEGEND_ROOM + (rows - 1) * LEGEND_ROW + sum(line_breaks[:rows]) * LINE_HEIGHT
    return Footer(wrapped, math.ceil(len(labels) / rows), height, caption)


def wrap(text: str, inches: float) -> str:
    """`text` broken into a few lines of about that width."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    width = int(inches * _LETTERS_AN_INCH)
    lines = textwrap.fill(_filled_out(printable), width, max_lines=_MOST_LINES, placeholder="...")
    return lines.replace(_FILLER, "")


def height_of(labels: Sequence[str]) -> float:
    """Of the tallest of these wrapped labels."""
    return LINE_HEIGHT * max(label.count("\n") + 1 for label in labels)


def width_of(labels: Sequence[str]) -> float:
    """Of the widest of these wrapped labels."""
    lines = [line for label in labels for line in _filled_out(label).split("\n")]
    return max(map(len, lines)) / _LETTERS_AN_INCH


def is_wide(letter: str) -> bool:
    """As Chinese, Japanese and Korean letters are."""
    return unicodedata.east_asian_width(letter) in ("W", "F")


def _filled_out(text: str) -> str:
    """With two characters for each wide letter, so that its length measures its width."""
    return "".join(_FILLER + letter if is_wide(letter) else letter for letter in text)
