"""Grids of small panels, on a Matplotlib figure."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

from pymc_dsge.charts import layout
from pymc_dsge.charts.chart import Pen, Scale, tick_label

# Names come from users' files: a dollar sign or an underscore in them is not TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": layout.FONT_SIZE}

_FIRST_CJK = "\u2e80"
_CJK_FONTS = (
    "Microsoft YaHei", "SimHei", "PingFang SC", "Hiragino Sans GB", "Arial Unicode MS",
    "Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei",
)  # fmt: skip


def new_figure(grid: layout.Grid, count: int) -> tuple[Figure, list[Axes]]:
    """A figure that `plt.show()` and notebooks know about, with the grid's first `count` panels."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(grid.width, grid.height), layout="none")
    cells, (_, columns) = _cells(figure, grid), grid.shape
    axes = [figure.add_subplot(cells[number]) for number in range(count)]
    for ax, title in zip(axes, grid.titles, strict=False):
        set_title(ax, title)
    for ax, label in zip(axes[::columns], grid.row_labels, strict=False):
        ax.set_ylabel(label, **PLAIN)
    if grid.heading:
        larger = PLAIN | {"fontsize": layout.HEADING_FONT_SIZE}
        figure.suptitle(grid.heading, y=1 - 0.1 / grid.height, **larger)
    return figure, axes


def _cells(figure: Figure, grid: layout.Grid) -> GridSpec:
    rows, columns = grid.shape
    first, last = grid.box(0), grid.box(rows * columns - 1)
    return figure.add_gridspec(
        rows,
        columns,
        left=first.left / grid.width,
        right=(last.left + last.width) / grid.width,
        top=1 - first.top / grid.height,
        bottom=1 - (last.top + last.height) / grid.height,
        wspace=(last.left - first.left) / (columns - 1) / first.width - 1 if columns > 1 else 0,
        hspace=(last.top - first.top) / (rows - 1) / first.height - 1 if rows > 1 else 0,
    )


def set_title(ax: Axes, title: str) -> None:
    # A given y saves measuring every tick label.
    ax.set_title(title, y=1.0, pad=layout.TITLE_PAD, **PLAIN)


def stroke(pen: Pen) -> dict[str, Any]:
    """Matplotlib's keywords for it."""
    style = (0, pen.dashes) if pen.dashes else "-"
    return {"color": pen.color, "linewidth": pen.width, "linestyle": style, "alpha": pen.alpha}


def tidy(ax: Axes, x_scale: Scale = "linear") -> None:
    """Two spines and few ticks: ticks are most of the time that a panel takes to draw."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=layout.TICK_FONT_SIZE, length=layout.TICK_LENGTH, pad=layout.TICK_PAD)
    if x_scale == "log":
        ax.set_xscale("log", nonpositive="mask")
        ax.xaxis.set_minor_locator(NullLocator())
    _set_ticks(ax.xaxis, x_scale)
    _set_ticks(ax.yaxis, "linear")


def _set_ticks(axis: Axis, scale: Scale) -> None:
    axis.set_major_locator(_locator(scale))
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value, scale)))


def _locator(scale: Scale) -> Locator:
    if scale == "log":
        return LogLocator(numticks=4)
    if scale == "months":
        return MaxNLocator(3, steps=[1, 2.5, 5, 10])
    whole = scale == "whole"
    return MaxNLocator(4, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)


def hide_y_axis(ax: Axes) -> None:
    """For a density, whose height tells the reader nothing."""
    ax.yaxis.set_visible(False)
    ax.spines["left"].set_visible(False)


def add_legend(figure: Figure, handles: Sequence[Any], caption: str = "") -> None:
    """Finish a figure: a legend along the bottom edge, and a caption above it."""
    labels = [str(handle.get_label()) for handle in handles]
    footer = layout.footer(figure.get_figwidth(), labels, caption)
    if handles:
        _draw_legend(figure, handles, footer)
    _grow_downward(figure, footer.overflow)
    if footer.caption:
        above = (footer.legend_height + 0.03) / figure.get_figheight()
        figure.text(0.5, above, footer.caption, ha="center", **PLAIN)
    _add_chinese_fonts(figure)


def _draw_legend(figure: Figure, handles: Sequence[Artist], footer: layout.Footer) -> None:
    # Matplotlib drops a label that starts with an underscore, so the text is set afterwards.
    legend = figure.legend(
        handles,
        ["x"] * len(handles),
        loc="lower center",
        ncols=footer.columns,
        frameon=False,
        fontsize=layout.FONT_SIZE,
        borderaxespad=0.2,
        columnspacing=1.2,
    )
    for text, label in zip(legend.get_texts(), footer.labels, strict=True):
        text.set(text=label, **PLAIN)


def _add_chinese_fonts(figure: Figure) -> None:
    """Matplotlib's own font has no Chinese characters, and it looks for no other unless told."""
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for ax in figure.axes:
        texts += [ax.title, ax.xaxis.label, ax.yaxis.label]
        texts += [tick.label1 for tick in ax.yaxis.majorTicks]
    chinese = [text for text in texts if max(text.get_text(), default="") >= _FIRST_CJK]
    if not chinese:
        return
    installed = set(fontManager.get_font_names())
    fonts = [font for font in _CJK_FONTS if font in installed]
    for text in chinese:
        text.set_fontfamily([*text.get_fontfamily(), *fonts])


def _grow_downward(figure: Figure, inches: float) -> None:
    """Add room at the bottom, and leave everything else as it is."""
    if inches > 1e-6:
        height = figure.get_figheight()
        kept = height / (height + inches)
        figure.set_figheight(height + inches)
        for ax in figure.axes:
            box = ax.get_position(original=True)
            ax.set_position((box.x0, 1 - (1 - box.y0) * kept, box.width, box.height * kept))
