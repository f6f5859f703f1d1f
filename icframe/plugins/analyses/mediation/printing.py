"""The paths as a paper's table and as a diagram."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from icframe import figures
from icframe.formatting import number
from icframe.interfaces import Labels, PaperTable


def paper_table(
    paths: pd.DataFrame,
    predictor: str,
    mediators: Sequence[str],
    outcome: str,
    confidence: float,
    draws: int,
    labels: Labels,
) -> PaperTable:
    """Each path, with its bootstrap error and interval."""
    x, y, phrase = labels(predictor), labels(outcome), labels.phrase
    headings = {}
    for name in mediators:
        headings[f"a:{name}"] = f"{x} → {labels(name)} (a)"
        headings[f"b:{name}"] = f"{labels(name)} → {y} (b)"
        headings[f"indirect:{name}"] = f"{phrase('Indirect, through')} {labels(name)} (a × b)"
    if len(mediators) > 1:
        headings["indirect"] = phrase("All indirect paths")
    headings |= {"direct": phrase("Direct"), "total": phrase("Total")}
    cells = paths.set_index("term").loc[list(headings), ["estimate", "std_error", "low", "high"]]
    rows = [
        [heading, *map(number, own)]
        for heading, own in zip(headings.values(), cells.to_numpy(), strict=True)
    ]
    head = [phrase(text) for text in ("Path", "Estimate", "Standard error", "Low", "High")]
    note = (
        f"Low and High are the ends of the {confidence * 100:g}% percentile interval, from "
        f"{draws:,} bootstrap draws of whole {labels.entities.lower()}. An interval does not "
        "decide a finding. The table of verdicts does."
    )
    rules = range(3, 3 * len(mediators) + 1, 3)
    return PaperTable.of("mediation", f"Paths from {x} to {y}", head, rows, [note], rules=rules)


def draw_paths(
    paths: pd.DataFrame,
    predictor: str,
    mediators: Sequence[str],
    outcome: str,
    confidence: float,
    ax: Any,
    labels: Labels,
) -> str:
    """The variables as boxes, and each step as an arrow with its estimate."""
    rows = {row["term"]: row for row in paths.to_dict("records")}
    figures.axes(ax, 1.2 + 0.9 * len(mediators))

    def box(name: str, at: tuple[float, float]) -> Any:
        look = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": figures.GREY}
        return ax.text(*at, *figures.short([labels(name)], 22), ha="center", va="center", bbox=look)

    def arrow(term: str, start: Any, end: Any) -> None:
        row, ends = rows[term], np.array([start.get_position(), end.get_position()])
        look = {"arrowstyle": "-|>", "color": figures.BLUE}
        look |= {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
        look["linestyle"] = "-" if row["low"] * row["high"] > 0 else "--"
        ax.annotate("", ends[1], ends[0], arrowprops=look)
        ground = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        ax.text(*ends.mean(axis=0), number(row["estimate"]), ha="center", va="center", bbox=ground)

    x, y = box(predictor, (0, 0)), box(outcome, (2, 0))
    arrow("direct", x, y)
    for height, name in enumerate(mediators, 1):
        mediator = box(name, (1, height))
        arrow(f"a:{name}", x, mediator)
        arrow(f"b:{name}", mediator, y)
    ax.set(xlim=(-0.35, 2.35), ylim=(-0.6, len(mediators) + 0.3))
    key = f"An arrow is dashed if its {confidence * 100:g}% interval includes 0."
    ax.text(1, -0.5, key, ha="center", color=figures.GREY)
    ax.set_axis_off()
    return f"Paths from {labels(predictor)} to {labels(outcome)}"
