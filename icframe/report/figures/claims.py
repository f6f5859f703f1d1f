"""Every claim of a paper, under its verdict."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from icframe.core.compute.claims import Tested, alike
from icframe.core.compute.result import AnalysisResult, claims_of
from icframe.core.errors import CannotRunError
from icframe.core.findings import CLAIMS
from icframe.core.formatting import number
from icframe.figures import style

_ROWS = 24
# The row's name stands left of -1, its interval between -1 and 1, and its estimate right of 1.
_LETTER, _RIGHT, _INCHES = 0.095, 1.95, 0.74


def claims_chart(results: Sequence[AnalysisResult], *, ax: Axes | None = None) -> Axes:
    """Each claim's estimate and interval, under its verdict and the reason for that.

    Each variable has its own scale. Of many claims that differ only in their model, it draws the
    first.

    Parameters
    ----------
    results
        A list of what `icframe.analyse` gave.

    Examples
    --------
    >>> import icframe
    >>> claims_chart([icframe.analyse("grunfeld", "lags")]).get_title("left")
    'Estimates and intervals of the claims'
    """
    groups = alike(claims_of(*results))
    if not groups:
        raise CannotRunError("these analyses test no claim.")
    rows, title = [(one, 0) for group in groups for one in group], "the claims"
    if len(rows) > _ROWS:
        rows = [(first, len(others)) for first, *others in groups[:_ROWS]]
        title = f"{len(rows)} of {sum(map(len, groups)):,} claims"
    codes = list(dict.fromkeys(one.code for one, _ in rows))
    several, y = len({one.outcome for one, _ in rows}) > 1, 0.0
    names = {one: _name(one, more, several) for one, more in rows}
    left = -1.2 - _LETTER * max(30, *map(len, names.values()))
    ax = style.axes(ax, 0.18 * len(rows) + 0.32 * len(codes), _INCHES * (_RIGHT - left))
    for code in codes:
        own = [row for row in rows if row[0].code == code]
        verdict, colour = own[0][0].verdict, _colour(code)
        words = f"{results[0].labels.phrase(verdict.word)}: {verdict.reason}"
        ax.text(left, y, words, color=colour, weight="bold", va="center")
        ax.vlines(0, y + 0.6, y + len(own) + 0.6, color=style.GREY, linewidth=0.8)
        for place, (one, _) in enumerate(own, 1):
            ax.text(left + 0.1, y + place + 0.1, names[one], va="center")
            _row(ax, y + place + 0.1, one, _scale(one, rows))
        y += len(own) + 1.8
    ax.set(xlim=(left, _RIGHT), ylim=(y - 1.1, -0.6), xticks=[0], yticks=[])
    ax.set_xlabel("Each variable has its own scale", loc="right", color=style.GREY)
    ax.spines[:].set_visible(False)
    return style.finish(ax, f"Estimates and intervals of {title}")


def _colour(code: str) -> str:
    return style.BLUE if code in CLAIMS else style.GREY if code == "no-effect" else style.ORANGE


def _name(one: Tested, more: int, with_outcome: bool) -> str:
    variable = f"{one.variable} → {one.outcome}" if with_outcome else one.variable
    model = one.model + (f" and {more} more" if more else "")
    first = style.short([variable], 32)[0]
    return f"{first}: {style.short([model], 44 - len(first))[0]}"


def _scale(one: Tested, rows: Sequence[tuple[Tested, int]]) -> float:
    """The widest reach of the estimates that are in the same units as this one."""
    units = one.variable, one.outcome, one.term is None
    same = [o for o, _ in rows if (o.variable, o.outcome, o.term is None) == units]
    sizes = np.abs([other.figures for other in same])
    return float(sizes[np.isfinite(sizes)].max(initial=0)) or 1


def _row(ax: Axes, y: float, one: Tested, scale: float) -> None:
    estimate, low, high = one.figures
    colour = _colour(one.code)
    # An estimate without an interval has no scale, and a mark for it would look like a large one.
    if low < high:
        ax.plot([low / scale, high / scale], [y, y], color=colour, linewidth=1.6)
        fill = colour if one.code in CLAIMS else "white"
        ax.plot(estimate / scale, y, "o", color=colour, markerfacecolor=fill, markersize=5)
    if math.isfinite(estimate):
        ax.text(_RIGHT, y, number(estimate), ha="right", va="center")
