"""What figures call methods, indicators and entities."""

from collections.abc import Iterable

import pandas as pd

from icframe.core.compute.result import Result, tiny_rows, workings
from icframe.core.contract.labels import Labels
from icframe.core.data.denominators import DAGGER
from icframe.figures import style

TINY_WORDS = f"\n{DAGGER} rests on a tiny denominator"


def method_names(names: Iterable[str], labels: Labels, room: int = 44) -> list[str]:
    """Each method's label. A value that is divided by size keeps its ending."""
    parts = (name.partition("/") for name in names)
    return style.short((labels(method) + slash + rest for method, slash, rest in parts), room)


def method_name(result: Result) -> str:
    """The label of a result's method."""
    return method_names([result.method.name], result.labels)[0]


def node_names(nodes: Iterable[str], result: Result, room: int = 44) -> list[str]:
    """Each group's or indicator's entry in `[labels]`, or else its own label, or else its name."""
    scores, labels = workings(result).tree_scores, result.labels
    own = {n: scores.plan.tree.node(n).label for n in scores.plan.tree.top_down()} if scores else {}
    return style.short((labels(n) if labels(n) != n else own.get(n) or n for n in nodes), room)


def entity_names(rows: pd.DataFrame, result: Result) -> tuple[list[str], str]:
    """The entities of some rows of a result, marked if need be, and words that explain the mark."""
    tiny = tiny_rows(result)[rows.index]
    names = zip(style.short(rows["entity"]), tiny, strict=True)
    return [f"{n} {DAGGER}" if mark else n for n, mark in names], TINY_WORDS if tiny.any() else ""
