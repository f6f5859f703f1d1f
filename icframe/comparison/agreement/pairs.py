"""How far two methods agree, and which methods tell the same story."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from icframe.comparison.agreement.concordance import kendall
from icframe.comparison.agreement.intervals import interval, without_each
from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.ranking import groups_of, rank
from icframe.core.data.dataset import Dataset
from icframe.core.findings import FEWEST_ENTITIES
from icframe.core.types import Array

SAME_STORY = 0.7
"""The mean Spearman correlation at which methods are put in one cluster."""

_COLUMNS = [
    *("first", "second", "spearman", "kendall", "n", "top_overlap", "same_level", "basis"),
    *("low", "high", "entities"),
]


def agreement_table(dataset: Dataset, compared: Sequence[ComparedMethod], top: int) -> pd.DataFrame:
    """A row for each pair. Scores that rank nobody are compared by their movement over time."""
    several = np.bincount(dataset.period).max() >= 3 or not dataset.timeline.exists
    rows = []
    for first, second in itertools.combinations(compared, 2):
        across = several and first.result.ranked and second.result.ranked
        groups = dataset.period if across else dataset.entity
        found = correlate(first.scores, second.scores, groups, top, dataset.entity)
        alike = first.result.ranked == second.result.ranked
        rows.append(
            {
                **found._asdict(),
                "first": first.name,
                "second": second.name,
                "top_overlap": found.top_overlap if across else np.nan,
                "same_level": _same_level(first, second) if alike else np.nan,
                "basis": "ranks" if across else "movement",
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)


class Correlation(NamedTuple):
    """How far two scores agree. `low` and `high` bound a 95% interval of `spearman`."""

    spearman: float
    kendall: float
    n: int
    top_overlap: float
    low: float = np.nan
    high: float = np.nan
    entities: int = 0


def with_interval(spearman: float, low: float, high: float) -> str:
    """A correlation as a finding gives it."""
    return f"Spearman correlation {spearman:z.2f}, 95% interval {low:z.2f} to {high:z.2f}"


def correlate(
    a: Array, b: Array, groups: Array, top: int = 0, entity: Array | None = None
) -> Correlation:
    """Spearman's correlation; with `top` also Kendall's tau-b and the overlap of the top ranks.

    Each is taken within every group of three or more, and averaged with weights n - 1. A group in
    which either score is constant has no correlation, and is not used. Given each row's `entity`,
    it adds an interval.
    """
    sums, weights, blocks = np.zeros(3), np.zeros(3), []
    for rows in _paired(a, b, groups):
        rx, ry = rank(a[rows], average=True), rank(b[rows], average=True)
        varied = (np.ptp(rx, axis=1) > 0) & (np.ptp(ry, axis=1) > 0)
        rows, rx, ry, size = rows[varied], rx[varied], ry[varied], rows.shape[1]
        figures = [_pearson(rx, ry), kendall(rx, ry) if top else np.empty(0), np.empty(0)]
        if 0 < top < size:
            # Ties can put more than k entities in a top k, so the larger set is the denominator.
            best_x, best_y = rank(a[rows]) <= top, rank(b[rows]) <= top
            figures[2] = (best_x & best_y).sum(1) / np.maximum(best_x.sum(1), best_y.sum(1))
        sums += [(size - 1) * values.sum() for values in figures]
        weights += [(size - 1) * len(values) for values in figures]
        blocks += [(rows, rx, ry, figures[0])] if len(rows) else []
    spearman, tau, overlap = map(float, sums / np.where(weights > 0, weights, np.nan))
    found = Correlation(spearman, tau, sum(block[0].size for block in blocks), overlap)
    if entity is None or not blocks:
        return found
    return _with_interval(found, blocks, weights[0], entity, entity is groups)


def _with_interval(
    found: Correlation,
    blocks: list[tuple[Array, Array, Array, Array]],
    weight: float,
    entity: Array,
    over_time: bool,
) -> Correlation:
    owners = np.concatenate([entity[rows].ravel() for rows, *_ in blocks])
    present = np.bincount(owners) > 0
    found = found._replace(entities=int(present.sum()))
    if found.entities < FEWEST_ENTITIES:
        return found
    changes = []
    for rows, rx, ry, r in blocks:
        own = rows.shape[1] - 1
        if over_time:
            # The group is the entity, so leaving it out removes a whole correlation from the mean.
            change = (found.spearman - r) * own / (weight - own) / rows.shape[1]
            changes.append(change.repeat(rows.shape[1]))
        else:
            changes.append(((without_each(rx, ry) - r[:, None]) * own / weight).ravel())
    low, high = interval(
        found.spearman,
        np.bincount(owners, np.concatenate(changes))[present],
        max(rows.shape[1] for rows, *_ in blocks) if not over_time else found.n,
        found.n - (1 if over_time else 3) * sum(len(rows) for rows, *_ in blocks),
    )
    return found._replace(low=low, high=high)


def _paired(a: Array, b: Array, groups: Array) -> Iterator[Array]:
    """The rows that both score, as `(groups, size)` for each size of three or more."""
    rows = np.flatnonzero(~np.isnan(a) & ~np.isnan(b))
    rows = rows[np.argsort(groups[rows], kind="stable")]
    sizes = np.bincount(groups[rows])[groups[rows]]
    for chosen in groups_of(sizes) if len(rows) else ():
        if sizes[chosen[0]] >= 3:
            yield rows[chosen].reshape(-1, sizes[chosen[0]])


def _pearson(x: Array, y: Array) -> Array:
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    return np.asarray((x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1)))


def _same_level(first: ComparedMethod, second: ComparedMethod) -> float:
    """The share of rows at the same step, for methods with equally many levels."""
    both = (first.levels >= 0) & (second.levels >= 0)
    if len(first.level_names) != len(second.level_names) or not both.any():
        return np.nan
    return float((first.levels == second.levels)[both].mean())


def as_matrix(agreement: pd.DataFrame) -> pd.DataFrame:
    """Spearman's correlations, with methods down and across."""
    names = list(dict.fromkeys([*agreement["first"], *agreement["second"]]))
    values = np.where(np.eye(len(names)) == 1, 1.0, np.nan)
    first, second = ([names.index(n) for n in agreement[side]] for side in ("first", "second"))
    values[first, second] = values[second, first] = agreement["spearman"].to_numpy(float)
    return pd.DataFrame(values, index=names, columns=names)


def main_basis(agreement: pd.DataFrame) -> pd.DataFrame:
    """The pairs compared by rank or, if there are none, by movement."""
    defined = agreement[agreement["spearman"].notna()]
    by_rank = defined[defined["basis"] == "ranks"]
    return by_rank if len(by_rank) else defined


def method_linkage(agreement: pd.DataFrame) -> tuple[list[str], Array]:
    """Average linkage on 1 - Spearman; a pair with nothing in common counts as unrelated."""
    matrix = as_matrix(main_basis(agreement))
    if len(matrix) < 2:
        return [], np.empty((0, 4))
    from scipy.cluster.hierarchy import linkage

    distances = (1 - matrix.fillna(0).to_numpy()).clip(0)[np.triu_indices(len(matrix), 1)]
    return list(matrix.index), np.asarray(linkage(distances, "average"))


def method_clusters(agreement: pd.DataFrame) -> pd.DataFrame:
    """method, cluster: the largest cluster is number 1."""
    names, merges = method_linkage(agreement)
    groups = {position: [name] for position, name in enumerate(names)}
    for step, (first, second, distance, _) in enumerate(merges):
        if distance <= 1 - SAME_STORY + 1e-12:
            groups[len(names) + step] = groups.pop(int(first)) + groups.pop(int(second))
    ordered = sorted(groups.values(), key=lambda g: (-len(g), min(map(names.index, g))))
    rows = [
        (name, n + 1) for n, group in enumerate(ordered) for name in sorted(group, key=names.index)
    ]
    return pd.DataFrame(rows, columns=["method", "cluster"])
