"""A 95% interval for the agreement between two methods, by leaving out one entity at a time."""

import numpy as np

from icframe.comparison.agreement.concordance import PAIRWISE_UP_TO, concordance
from icframe.core.types import Array


def without_each(x: Array, y: Array) -> Array:
    """Spearman's correlation with each entity left out, for average ranks `(groups, size)`.

    Leaving out entity k moves every other centred rank by half of sign(rank − rank of k). The new
    sums of products follow from running sums, so nothing has to be ranked again.
    """
    size = x.shape[1]
    cx, cy = x - (size + 1) / 2, y - (size + 1) / 2
    untied_x, untied_y = (size - _by_rank(v, np.ones_like(v))[1] for v in (x, y))
    xx, yy = _sum_without(x, x, cx, cx, untied_x), _sum_without(y, y, cy, cy, untied_y)
    if size <= PAIRWISE_UP_TO:
        concordant = concordance(x, y)
    else:
        # Counting pairs is quadratic, and among so many this term is too small to matter.
        r = (cx * cy).sum(1) / np.sqrt((cx * cx).sum(1) * (cy * cy).sum(1))
        concordant = r[:, None] * np.sqrt(untied_x * untied_y)
    spread = np.sqrt((xx * yy).clip(0))
    return np.asarray(_sum_without(x, y, cx, cy, concordant) / np.where(spread > 0, spread, np.inf))


def _sum_without(x: Array, y: Array, cx: Array, cy: Array, concordant: Array) -> Array:
    total = (cx * cy).sum(axis=1, keepdims=True)
    moved = _by_rank(x, cy)[0] + _by_rank(y, cx)[0]
    return np.asarray(total - cx * cy - moved / 2 + concordant / 4)


def _by_rank(ranks: Array, values: Array) -> tuple[Array, Array]:
    """For each entity: the values at higher ranks less those at lower, and those at its own."""
    width = 2 * ranks.shape[1] + 1
    slots = (2 * ranks).astype(np.intp) + width * np.arange(len(ranks))[:, None]
    at = np.bincount(slots.ravel(), values.ravel(), width * len(ranks)).reshape(-1, width)
    up_to = at.cumsum(axis=1)
    return (up_to[:, -1:] - 2 * up_to + at).take(slots), at.take(slots)


def interval(spearman: float, changes: Array, size: int, freedom: int) -> tuple[float, float]:
    """The jackknife interval on Fisher's z scale.

    Parameters
    ----------
    spearman
        The correlation on all entities.
    changes
        How much it changes when each entity is left out.
    size
        The most rows that one of the averaged correlations is taken over.
    freedom
        The rows used, less three for each averaged correlation.
    """
    from scipy.special import stdtrit

    count = len(changes)
    # A sample in perfect order is half a swap from one that is not, and z must stay finite.
    limit = 1 - 6 / (size * (size**2 - 1))
    centre = np.clip([spearman, spearman - (count - 1) * changes.mean()], -limit, limit)
    error = np.sqrt((count - 1) * changes.var()) / (1 - centre[0] ** 2)
    # Entities cannot tell more than independent rows would, whatever a few of them suggest.
    margin = stdtrit(count - 1, 0.975) * max(error, 1 / np.sqrt(max(freedom, 1)))
    # Spearman's correlation is biased towards 0 among few, so the corrected value is covered too.
    low, high = np.tanh(np.sort(np.arctanh(centre)) + np.array([-margin, margin]))
    return min(float(low), spearman), max(float(high), spearman)
