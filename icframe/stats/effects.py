"""Effects of entities, periods and other categories, solved for without dummy columns."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel

Effects: TypeAlias = Literal["none", "entity", "period", "both"]

_DENSE = 300
"""Beyond this many levels, as with industries by year, the normal equations are kept sparse."""

_MOST_LINKED = 6000
_REDUNDANT = 1e-9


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
    centred -= own
    centred -= shared
    own += mean
    return Absorbed(centred, own, count)


def absorb_factors(columns: Array, factors: Sequence[Array]) -> tuple[Array, int]:
    """What is left of `(rows, columns)` by an effect for each code of each factor, and their count.

    The count includes the intercept, and leaves out every effect that the others already span.
    """
    kept: list[Array] = []
    for codes in sorted(map(renumber, factors), key=lambda codes: -codes.max()):
        if not any(is_nested(finer, codes) for finer in kept):
            kept.append(codes)
    centred = columns - columns.mean(axis=0)
    if not kept:
        return centred, 1
    if len(kept) == 1:
        return centred - group_means(centred, kept[0]), int(kept[0].max()) + 1
    if len(kept) == 2:
        own, shared, count = _two_way(centred, *kept)
        centred -= own
        centred -= shared
        return centred, count
    return _many_way(centred, kept[0], kept[1:])


def is_nested(fine: Array, coarse: Array) -> bool:
    """Whether all the rows that share a code of `fine` share one of `coarse` too."""
    of = np.zeros(fine.max() + 1, coarse.dtype)
    of[fine] = coarse
    return bool((of[fine] == coarse).all())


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
    seen.data /= np.sqrt(np.bincount(many)).repeat(np.diff(seen.indptr))
    overlap = seen.T @ seen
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
    shared = levels.T.take(few, axis=1).T
    return group_means(columns - shared, many), shared, int(count)


def _many_way(columns: Array, many: Array, others: Sequence[Array]) -> tuple[Array, int]:
    """The same for three or more factors, whose redundant effects no rule of thumb can count."""
    from scipy import linalg, sparse
    from scipy.sparse.csgraph import connected_components

    def dummies(codes: Array) -> Any:
        return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))

    design = sparse.hstack([dummies(codes) for codes in others], format="csr")
    design = design @ sparse.diags_array(design.sum(axis=0) ** -0.5)
    seen = dummies(many).T @ design
    normal = (design.T @ design - seen.T @ sparse.diags_array(1 / np.bincount(many)) @ seen).tocsr()
    block = connected_components(normal, directed=False)[1]
    if np.bincount(block).max() > _MOST_LINKED:
        raise CannotRunError(
            f"three or more sets of effects and crossed dummies may have {_MOST_LINKED:,} levels, "
            "apart from the largest set. Remove one, or use broader categories."
        )
    solvers = []
    for levels in np.split(np.argsort(block), np.bincount(block).cumsum()[:-1]):
        part = normal[levels][:, levels].toarray()
        if part.diagonal().max() > _REDUNDANT:
            triangle, order, rank, _ = linalg.lapack.dpstrf(part, tol=_REDUNDANT)
            solvers.append((levels[order[:rank] - 1], triangle[:rank, :rank]))
    left = columns - group_means(columns, many)
    for _ in range(2):  # A second pass removes the rounding error of the first.
        sums = design.T @ left
        effects = np.zeros_like(sums)
        for free, triangle in solvers:
            effects[free] = linalg.cho_solve((triangle, False), sums[free])
        left = left - design @ effects
        left -= group_means(left, many)
    return left, int(many.max()) + 1 + sum(len(free) for free, _ in solvers)
