"""A specification curve over its grid of choices, and each measure beside its placebo."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from icframe import figures
from icframe.formatting import joined
from icframe.interfaces import Claim, Labels
from icframe.plugins.analyses.curve.sensitivity import CHOICES
from icframe.stats import LEVEL

Axes: TypeAlias = Any
"""matplotlib's axes. The library is imported only when a figure is drawn."""

_TONES = {"effect": figures.BLUE, "no-effect": figures.GREY, "untestable": figures.GREY}
_MOST_BLOCKS, _MOST_ALTERNATIVES, _MOST_ROWS = 6, 15, 40
_ESTIMATE = "Estimate, in standard deviations"
_PLACEBO = "Placebo: how often shuffled data give a significant result. It should be near 5%."
_COLOURS = "Blue: holds. Orange: shared inputs, or may be arithmetic. Grey: not shown."


def estimate_curve(
    tables: Mapping[str, pd.DataFrame], claims: Sequence[Claim], ax: Axes, labels: Labels
) -> str:
    """Every estimate of a specification curve in rising order, over the choices behind it.

    Each measure has a block of its own, headed by its finding and its placebo. With more than six,
    all share one curve. A choice with more than 15 alternatives is left out of the grid.
    """
    summary, models = _labelled(tables, claims, labels)
    blocks = len(summary) <= _MOST_BLOCKS
    models = models.sort_values(["pair", "estimate"] if blocks else "estimate", kind="stable")
    models["x"] = np.arange(len(models))
    if blocks:
        # Blocks are equally wide, so that each has room for its heading.
        place = models.groupby("pair")["x"]
        models["x"] = models["pair"] + 0.06 + 0.88 * (place.rank() - 0.5) / place.transform("size")
    options = [
        (choice, value)
        for choice in CHOICES
        if choice in models
        and 1 < models[choice].nunique() <= _MOST_ALTERNATIVES
        and not (blocks and choice in ("measure", "outcome"))
        for value in models.sort_index()[choice].unique()
        if value != ""
    ]
    lower, upper, heading = 0.17 * len(options), 2.3, 0.6 if blocks else 0.1
    height = lower + upper + heading + 0.1
    figures.axes(ax, height, max(5.2, 1.35 * len(summary) * blocks))
    ax.set_axis_off()
    top = ax.inset_axes((0, (lower + 0.1) / height, 1, upper / height))
    span = (0, len(summary)) if blocks else (-1, len(models))
    size = float(np.clip(300 / len(models), 1.5, 5))
    top.axhline(0, color="black", linewidth=0.6)
    low, high = (models["estimate"] + side * models["std_error"] for side in (-2, 2))
    top.vlines(models["x"], low, high, list(models["colour"]), linewidth=size / 4, alpha=0.45)
    _dots(top, models["x"], models["estimate"], models, size)
    top.set(xlim=span, xticks=[], ylabel=_ESTIMATE)
    top.spines["bottom"].set_visible(False)
    if blocks:
        _head_blocks(top, summary)
    if options:
        grid = ax.inset_axes((0, 0, 1, lower / height), xlim=span)
        _choices(grid, models, options, size)
        figures.rows_down(grid, figures.short((_named(*one, labels) for one in options), 36))
    _key(ax, "Lines reach 2 standard errors", below=0.05 / height)
    caption = _PLACEBO if blocks else _COLOURS
    ax.text(0, -0.33 / height, caption, color=figures.GREY, va="top", transform=ax.transAxes)
    return _title(summary, len(models), labels)


def measure_forest(
    tables: Mapping[str, pd.DataFrame], claims: Sequence[Claim], ax: Axes, labels: Labels
) -> str:
    """Each measure's estimates and their median, beside how often its placebo is significant.

    The first 40 measures are drawn.
    """
    summary, models = _labelled(tables, claims, labels)
    title = "Each measure's estimates beside its placebo"
    if len(summary) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS} of {len(summary)} are drawn)"
    summary, models = summary[:_MOST_ROWS], models[models["pair"] < _MOST_ROWS]
    rows, body = np.arange(len(summary)), 0.42 * len(summary) + 0.1
    height = body + 0.3
    figures.axes(ax, height)
    ax.set_axis_off()
    left = ax.inset_axes((0, 0, 0.6, body / height))
    right = ax.inset_axes((0.67, 0, 0.33, body / height))

    left.axvline(0, color="black", linewidth=0.6)
    place = models.groupby("pair")["estimate"]
    left.hlines(place.min().index, place.min(), place.max(), figures.PALE, linewidth=1, zorder=0)
    _dots(left, models["estimate"], models["pair"], models, 5)
    left.plot(summary["median"], rows, "|", color="black", markersize=16, markeredgewidth=1.8)
    figures.rows_down(left, list(summary["label"]))
    left.set_xlabel(_ESTIMATE)
    left.set_title("Real data: a dot for each specification", loc="left")

    right.barh(rows, summary["placebo"].fillna(0), 0.5, color=list(summary["colour"]))
    right.axvline(LEVEL, color="black", linewidth=0.6, linestyle=":")
    for at, (share, verdict, colour) in enumerate(summary[["placebo", "verdict", "colour"]].values):
        inside = share > 0.7
        right.annotate(
            _percent(share),
            (share if share > LEVEL else LEVEL, at),
            (-3 if inside else 3, 0),
            textcoords="offset points",
            ha="right" if inside else "left",
            va="center",
            color="white" if inside else "black",
        )
        right.text(1.06, at, verdict, color=colour, va="center", weight="bold")
    right.set(xlim=(0, 1), ylim=left.get_ylim(), yticks=[], xlabel="Draws that are significant")
    right.set_xticks([LEVEL, 0.5, 1], ["5%", "50%", "100%"])
    right.set_title("Placebo: shuffled data", loc="left")
    _key(ax, "Median", below=0.5 / height)
    return title


def _labelled(
    tables: Mapping[str, pd.DataFrame], claims: Sequence[Claim], labels: Labels
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary and the estimated models, with the label and colour of each measure."""
    summary = tables["summary"].copy()
    summary["label"] = figures.short(map(labels, summary["measure"]), 20)
    if summary["outcome"].nunique() > 1:
        summary["label"] += [f" → {n}" for n in figures.short(map(labels, summary["outcome"]), 20)]
    summary["verdict"] = [labels.phrase(claim.verdict) for claim in claims]
    summary["colour"] = [_TONES.get(claim.code, figures.ORANGE) for claim in claims]
    pairs = summary[["measure", "outcome", "colour"]].reset_index(names="pair")
    return summary, tables["specifications"].dropna(subset="estimate").merge(pairs)


def _title(summary: pd.DataFrame, count: int, labels: Labels) -> str:
    outcomes = figures.short(map(labels, summary["outcome"].unique()), 24)
    outcome = outcomes[0] if len(outcomes) == 1 else "an outcome"
    explained = summary[summary["finding"] == "placebo-explains"]
    failed = figures.short(map(labels, explained["measure"].unique()), 20)
    if not failed:
        outcome = outcomes[0] if len(outcomes) == 1 else f"{len(outcomes)} outcomes"
        return f"The link with {outcome} in {count:,} specification{'s' * (count > 1)}"
    names = joined(failed) if len(failed) <= 3 else f"{len(failed)} measures"
    often = "often " if explained["placebo"].min() < 0.9 else ""
    seems = "seems" if len(failed) == 1 else "seem"
    return f"Even in shuffled data, {names} {often}{seems} linked to {outcome}"


def _percent(share: float) -> str:
    return "none" if np.isnan(share) else f"{share:.0%}"


def _dots(
    ax: Axes, x: "pd.Series[float]", y: "pd.Series[float]", models: pd.DataFrame, size: float
) -> None:
    faces = models["colour"].where(models["p_value"] < LEVEL, "white")
    edges = list(models["colour"])
    ax.scatter(x, y, size**2, list(faces), edgecolors=edges, linewidths=size / 5, zorder=2)


def _head_blocks(top: Axes, summary: pd.DataFrame) -> None:
    for at, row in enumerate(summary.to_dict("records")):
        lines = (
            (row["label"].replace(" → ", "\n→ "), "black", "bold"),
            (row["verdict"], row["colour"], "bold"),
            (f"Placebo: {_percent(row['placebo'])}", row["colour"], "normal"),
        )
        for line, (text, colour, weight) in enumerate(lines):
            top.annotate(
                text,
                (at + 0.5, 1),
                (0, 28 - 12 * line),
                xycoords=top.get_xaxis_transform(),
                textcoords="offset points",
                ha="center",
                va="bottom",
                color=colour,
                weight=weight,
            )
        top.axvspan(at + 0.02, at + 0.98, color=row["colour"], alpha=0.06, linewidth=0)


def _choices(
    ax: Axes, models: pd.DataFrame, options: list[tuple[str, object]], size: float
) -> None:
    for y, (choice, value) in enumerate(options):
        used = models[models[choice] == value]
        ax.scatter(used["x"], [y] * len(used), 45, list(used["colour"]), marker="|", lw=size * 0.6)
        if y and choice != options[y - 1][0]:
            ax.axhline(y - 0.5, color=figures.PALE, linewidth=0.8)
    ax.set_xticks([])
    ax.spines[:].set_visible(False)


def _named(choice: str, value: object, labels: Labels) -> str:
    """A choice and its value. The commas between controls are those outside any brackets."""
    if choice in ("controls", "measure", "outcome"):
        value = ", ".join(map(labels, re.split(r", (?![^()]*\))", str(value))))
    return f"{choice}: {value}"


def _key(ax: Axes, line: str, below: float) -> None:
    from matplotlib.lines import Line2D

    marks = [
        Line2D([], [], linestyle="", marker=marker, color="black", markerfacecolor=face)
        for marker, face in (("o", "black"), ("o", "white"), ("|", "black"))
    ]
    names = ["Significant at 5%", "Not significant", line]
    place = {"loc": "upper left", "bbox_to_anchor": (0, -below), "borderaxespad": 0}
    figures.legend(ax, marks, names, ncols=3, handletextpad=0.1, columnspacing=1, **place)
