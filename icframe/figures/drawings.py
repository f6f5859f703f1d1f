"""Drawings that several analyses share. Each takes the axes and the labels last."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Term
from icframe.core.errors import CannotRunError
from icframe.core.types import Array
from icframe.figures import style

_LEAVES = 35


def lag_profile(terms: Sequence[Term], confidence: float, ax: Any, labels: Labels) -> str:
    """Draw the terms of one variable against their lags, with their intervals. Gives the title."""
    if len(terms) < 2:
        raise CannotRunError("there are fewer than two lags to draw.")
    lags, estimate, low, high = np.array([(t.lag, t.estimate, t.low, t.high) for t in terms]).T
    style.axes(ax, 2.2, 4.2)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.vlines(lags, low, high, color=style.BLUE, linewidth=1.4)
    ax.plot(lags, estimate, "o:", color=style.BLUE, markersize=5, linewidth=1)
    ax.set(
        xticks=lags[:: len(lags) // 15 + 1],
        xlabel="Lag, in periods",
        ylabel=f"Effect, with {confidence:.0%} interval",
    )
    ax.margins(x=0.1)
    return "Lag profile"


def tree(names: Sequence[str], merges: Array, ax: Any, labels: Labels) -> str:
    """Draw a dendrogram from the names of its leaves and SciPy's linkage. Gives the title."""
    from scipy.cluster import hierarchy

    if len(names) < 3:
        raise CannotRunError("a dendrogram needs three or more things to join.")
    found = hierarchy.dendrogram(merges, _LEAVES, "lastp", no_plot=True)
    style.axes(ax, 0.22 * len(found["leaves"]) + 0.3)
    for across, down in zip(found["dcoord"], found["icoord"], strict=True):
        ax.plot(across, (np.array(down) - 5) / 10, color=style.BLUE, linewidth=1.2)
    leaves = [
        names[n] if n < len(names) else f"({merges[n - len(names), 3]:,.0f} together)"
        for n in found["leaves"]
    ]
    style.rows_down(ax, style.short(leaves))
    ax.set_xlim(left=0)
    ax.set_xlabel("Distance")
    ax.spines["left"].set_visible(False)
    return "Clusters"
