"""Entity and period effects, solved for exactly and without dummy columns."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, Panel

Effects: TypeAlias = Literal["none", "entity", "period", "both"]

_DENSE = 300
"""Beyond this many levels, as with industries by year, the normal equations are kept sparse."""


@attrs.frozen(eq=False)
class Absorbed:
    """Columns split into what the effects explain and the rest.

    Attributes
    ----------
    within
        What is left of each column.
    entity_part
        Each row's entity effect, or the overall mean where there are no entity effects.
    count
        The number of effects that were estimated, the intercept included.
    """

    within: Array
    entity_part: Array
    count: int


def absorb(columns: Array, entities: Array, periods: Array, effects: Effects) -> Absorbed:
    """Take the effects out of `(rows, columns)`, as a regression on their dummies would."""
    mean = columns.mean(axis=0)
    centred = columns - mean
    if effects == "none":
        return Absorbed(centred, np.broadcast_to(mean, columns.shape), 1)
    entity, period = renumber(entities), renumber(periods)
    if effects == "period":
        within = centred - group_means(centred, period)
        return Absorbed(within, np.broadcast_to(mean, columns.shape), int(period.max()) + 1)
    if effects == "entity":
        own = group_means(centred, entity)
        return Absorbed(centred - own, own + mean, int(entity.max()) + 1)
    if entity.max() >= period.max():
        own, shared, count = _two_way(centred, entity, period)
    else:
        shared, own, count = _two_way(centred, period, entity)
    return Absorbed(centred - own - shared, own + mean, count)


def peer_cells(panel: Panel, rows: Array) -> Array | None:
    """A code for each peer group in each period; None for one group, or if most rows are alone."""
    peers = panel.peer_codes + 1
    cells = np.unique(
        peers * (panel.period_codes.max() + 1) + panel.period_codes, return_inverse=True
    )[1]
    filled = np.count_nonzero(np.bincount(cells[rows]))
    return cells if np.ptp(peers[rows]) > 0 and 2 * filled <= rows.sum() else None


def renumber(codes: Array) -> Array:
    """Non-negative codes as 0, 1, 2 and so on, in the same order and with none unused."""
    return np.asarray((np.bincount(codes) > 0).cumsum()[codes] - 1)


def group_means(columns: Array, groups: Array) -> Array:
    """For each row of `(rows, columns)`, the mean of its group."""
    means = group_sums(columns, groups).T / np.bincount(groups).clip(min=1)
    return np.asarray(means.take(groups, axis=1).T)


def group_sums(columns: Array, groups: Array) -> Array:
    """The sums of `(rows, columns)`, with a row for each group code."""
    return np.column_stack([np.bincount(groups, column) for column in columns.T])


def _two_way(columns: Array, many: Array, few: Array) -> tuple[Array, Array, int]:
    """Each row's two effects, and their number.

    Subtracting both sets of means is right only on a balanced panel. So the factor with many levels
    is swept out, and the normal equations of the other are solved.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    seen = sparse.csr_array((np.ones(len(many)), (many, few)))
    overlap = seen.T @ sparse.diags_array(1 / np.bincount(many)) @ seen
    # In each block of the panel that shares no level with the rest, one effect is redundant.
    blocks, block = connected_components(overlap, directed=False)
    free = np.ones(len(block), bool)
    free[np.unique(block, return_index=True)[1]] = False
    normal = (sparse.diags_array(np.bincount(few) * 1.0) - overlap).tocsc()
    sums = group_sums(columns - group_means(columns, many), few)
    levels = np.zeros_like(sums)
    if len(block) <= _DENSE:
        levels[free] = np.linalg.solve(normal.toarray()[np.ix_(free, free)], sums[free])
    elif free.any():
        from scipy.sparse.linalg import splu

        levels[free] = splu(normal[free][:, free].tocsc()).solve(sums[free])
    count = int(many.max()) + 1 + len(block) - blocks
    return group_means(columns - levels[few], many), levels[few], int(count)
