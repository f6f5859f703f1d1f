"""One look for every figure. matplotlib is slow to import, so it loads when one is drawn."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import numpy as np

from icframe.core.formatting import printable
from icframe.core.types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's palette less its yellow, then three of Tol's; markers tell them apart in grey too.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#882255",
    "#999933",
    "#332288",
)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "h")
BLUE, ORANGE, GREY, PALE = COLOURS[0], COLOURS[1], "#666666", "#DDDDDD"
WIDTH, FONT = 5.2, 9
_SHADES = 50
_OWN, _BLANK = "made by icframe", "made for a report"
_APART = ContextVar("apart_from_pyplot", default=False)


def axes(ax: Axes | None, height: float, width: float = WIDTH) -> Axes:
    """Give axes that icframe made this size in inches. With None for `ax`, make new ones."""
    from matplotlib.figure import Figure

    if ax is None and _APART.get():
        ax = blank()
    elif ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="none").add_subplot(label=_OWN)
    if ax.get_label() in (_OWN, _BLANK) and isinstance(ax.figure, Figure):
        ax.figure.set_size_inches(width + 3, height + 1.5)
        ax.set_position(
            (2.2 / (width + 3), 1 / (height + 1.5), width / (width + 3), height / (height + 1.5))
        )
    return ax


@contextlib.contextmanager
def apart_from_pyplot() -> Iterator[None]:
    """Inside this, a figure that is given no axes draws on `blank` ones."""
    token = _APART.set(True)
    try:
        yield
    finally:
        _APART.reset(token)


def blank() -> Axes:
    """New axes that pyplot knows nothing of, which a figure will size for itself."""
    from matplotlib.figure import Figure

    return Figure().add_subplot(label=_BLANK)


def short(names: Iterable[object], room: int = 44) -> list[str]:
    """Names cut in the middle, since long ones often differ only at their ends."""
    texts = [printable(str(name)) for name in names]
    return [
        t if len(t) <= room else f"{t[: room * 3 // 5].rstrip()}…{t[-(room * 2 // 5) :].lstrip()}"
        for t in texts
    ]


def rows_down(ax: Axes, names: list[str]) -> None:
    """Label the rows 0, 1, ... from the top."""
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def columns_across(ax: Axes, names: list[str], at: Iterable[float] | None = None) -> None:
    """Label the columns, slanting the labels if they would touch."""
    crowded = max(map(len, names)) * 0.075 > inches(ax) / len(names)
    slant: dict[str, Any] = (
        {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    )
    ax.set_xticks(list(range(len(names)) if at is None else at), names, **slant)


def rank_ticks(worst: float) -> list[int]:
    """Whole ticks that start at rank 1."""
    from matplotlib.ticker import MaxNLocator

    ticks = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(1, max(worst, 2))
    return sorted({1, *(int(tick) for tick in ticks if 1 <= tick <= worst)})


def line_style(number: int) -> dict[str, Any]:
    """The look of the n-th series."""
    return {
        "color": COLOURS[number % 10],
        "marker": MARKERS[number % 10],
        "markersize": 4.5,
        "linewidth": 1.3,
    }


def legend(ax: Axes, lines: list[Any], names: list[str], **place: Any) -> None:
    """A legend beside the axes. Labels are set afterwards, or one starting with _ would vanish."""
    place = place or {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
    box = ax.legend(lines, ["x"] * len(lines), frameon=False, **place)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(name)


def grid(ax: Axes, values: Array, rows: list[str], columns: list[str], label: str) -> None:
    """Values in [-1, 1] as coloured cells, each with its number while there is room."""
    mesh = ax.pcolormesh(
        np.arange(len(columns) + 1) - 0.5,
        np.arange(len(rows) + 1) - 0.5,
        np.ma.masked_invalid(values),
        cmap="RdBu",
        vmin=-1,
        vmax=1,
        edgecolors="white",
        linewidth=1,
    )
    for (row, column), value in np.ndenumerate(values) if len(columns) <= 14 else ():
        if not np.isnan(value):
            colour = "white" if abs(value) > 0.6 else "black"
            ax.text(
                column,
                row,
                f"{value:z.2f}".replace("-", "−"),
                ha="center",
                va="center",
                color=colour,
            )
    rows_down(ax, rows)
    columns_across(ax, columns)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    bar = ax.figure.colorbar(
        mesh,
        cax=ax.inset_axes((1 + 0.2 / inches(ax), 0, 0.12 / inches(ax), 1)),
        ticks=[-1, 0, 1],
        boundaries=np.linspace(-1, 1, _SHADES + 1),
        label=label,
    )
    bar.minorticks_off()
    bar.solids.set_rasterized(False)  # type: ignore[union-attr]
    bar.solids.set_edgecolor("face")  # type: ignore[union-attr]


def finish(ax: Axes, title: str = "") -> Axes:
    """Apply the common look. No text is read as mathematics, so $ in a name is safe."""
    from matplotlib.text import Text

    if title:
        # matplotlib measures every label, at every drawing, to place a title that has no height
        # given. That is needed only if a multiplier such as 1e-6 stands above the axis.
        settled = ax.get_label() == _BLANK and not _has_multiplier(ax.yaxis)
        ax.set_title(printable(title), loc="left", pad=9, y=1 if settled else None)
    for part in (ax, *ax.child_axes):
        part.spines[["top", "right"]].set_visible(False)
        part.tick_params(labelsize=FONT)
        part.set_axisbelow(True)
    for text in ax.findobj(Text):
        text.set_parse_math(False)
        text.set_usetex(False)
        text.set_fontsize(FONT)
    if ax.get_label() == _OWN:
        _fit_canvas(ax)
    ax.set_label("")
    return ax


def _has_multiplier(axis: Axis) -> bool:
    formatter = axis.get_major_formatter()
    formatter.set_locs(list(axis.get_majorticklocs()))
    return bool(formatter.get_offset())


def _fit_canvas(ax: Axes) -> None:
    """Resize the figure around its legend and labels, leaving the axes their size."""
    figure: Any = ax.figure
    content = figure.get_tightbbox().padded(0.1)
    frame = ax.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    figure.set_size_inches(content.width, content.height)
    left, bottom = (frame.x0 - content.x0) / content.width, (frame.y0 - content.y0) / content.height
    ax.set_position((left, bottom, frame.width / content.width, frame.height / content.height))


def inches(ax: Axes) -> float:
    """The width of the axes."""
    return float(ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi)
