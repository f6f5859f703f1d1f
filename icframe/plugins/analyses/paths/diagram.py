"""The path diagram, and the diagram of each construct's items."""

import textwrap
from typing import Any

import numpy as np

from icframe import figures
from icframe.formatting import fraction
from icframe.interfaces import Array, Labels, Output
from icframe.plugins.analyses.paths.layout import NODE, lay_out
from icframe.plugins.analyses.paths.structure import Structure

_CENTRED = {"ha": "center", "va": "center"}
_GROUND = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_LINE = 0.27


def draw_paths(output: Output, structure: Structure, ax: Any, labels: Labels) -> str:
    """Constructs as ellipses with their R², and each path as an arrow with its estimate."""
    layout = lay_out(structure.paths)
    explained = output["constructs"].set_index("construct")["r_squared"].dropna()
    for term, centre in layout.centres.items():
        name = structure.name(term)
        lines = _wrapped(" × ".join(labels(structure.name(f)) for f in structure.factors(term)))
        lines += [f"R² = {fraction(explained[name])}"] if name in explained else []
        _node(ax, centre, lines)
    for points, place, claim in zip(layout.arrows, layout.labels, output.claims, strict=True):
        holds = claim.code == "effect"
        _arrow(ax, points, "black" if holds else figures.GREY, "-" if holds else "--")
        ax.text(*place, fraction(claim.estimate), bbox=_GROUND, **_CENTRED)
    points = np.vstack([*layout.centres.values(), *layout.arrows])
    low, high = points.min(axis=0) - NODE - [0.05, 0.4], points.max(axis=0) + NODE + 0.05
    key = "A solid path holds under all four scorings. A dashed path is not claimed."
    ax.text((low[0] + high[0]) / 2, low[1] + 0.08, key, color=figures.GREY, **_CENTRED)
    _frame(ax, low, high)
    return "The path model"


def draw_items(output: Output, ax: Any, labels: Labels) -> str:
    """Each construct beside its items, with a loading or a weight on each arrow."""
    loadings, bottoms = output["loadings"], [0.0, 0.0]
    for row in output["constructs"].query("kind != 'single'").to_dict("records"):
        own, formed = (
            loadings[loadings["construct"] == row["construct"]],
            row["kind"] == "formative",
        )
        side, height = int(np.argmax(bottoms)), max(len(own) * _LINE, 2 * NODE[1])
        centre = np.array([3.4 * side + NODE[0], bottoms[side] - height / 2])
        bottoms[side] -= height + 0.25
        _node(ax, centre, _wrapped(labels(row["construct"])))
        values = own["weight" if formed else "loading"]
        for at, (item, value) in enumerate(zip(own["item"], values, strict=True)):
            box = centre + np.array([NODE[0] + 1.15, ((len(own) - 1) / 2 - at) * _LINE])
            knee = box - [0.62, 0]
            rim = centre + (knee - centre) / np.linalg.norm((knee - centre) / NODE)
            points = np.array([rim, knee, box - [0.04, 0]])
            _arrow(ax, points[::-1] if formed else points, "black", "-")
            ax.text(*(box - [0.38, 0]), fraction(value), bbox=_GROUND, **_CENTRED)
            name = labels(item) if len(labels(item)) <= 14 else item
            look = {"facecolor": "white", "edgecolor": "black", "linewidth": 0.6, "pad": 2}
            ax.text(*box, *figures.short([name], 14), bbox=look, ha="left", va="center")
    _frame(ax, np.array([-0.05, min(bottoms) + 0.2]), np.array([6.7 if bottoms[1] else 3.3, 0.05]))
    formative = (output["constructs"]["kind"] == "formative").any()
    return "The items, with their loadings" + ", or their weights where formative" * bool(formative)


def _wrapped(name: str) -> list[str]:
    return textwrap.wrap(figures.short([name], 30)[0], 16)


def _node(ax: Any, centre: Array, lines: list[str]) -> None:
    angles = np.linspace(0, 2 * np.pi, 90)
    rim = centre + NODE * np.column_stack([np.cos(angles), np.sin(angles)])
    ax.fill(*rim.T, facecolor="white", edgecolor="black", linewidth=0.8)
    ax.text(*centre, "\n".join(lines), linespacing=1.05, **_CENTRED)


def _arrow(ax: Any, points: Array, colour: str, style: str) -> None:
    back = points[-1] - points[-2]
    tail = points[-1] - 0.08 * back / np.linalg.norm(back)
    ax.plot(*points.T, color=colour, linestyle=style, linewidth=0.8)
    head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.5}
    ax.annotate("", points[-1], tail, arrowprops=head)


def _frame(ax: Any, low: Array, high: Array) -> None:
    """One unit of the axes is one inch, so that the text fits its shapes."""
    figures.axes(ax, high[1] - low[1], high[0] - low[0])
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_axis_off()
