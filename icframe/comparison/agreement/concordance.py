"""Counting the pairs that two rankings order alike. Ranks are averaged, as `(groups, size)`."""

import numpy as np

from icframe.core.types import Array

PAIRWISE_UP_TO = 200
"""The largest group in which every pair is looked at."""

_PAIRS_AT_ONCE = 2_000_000


def concordance(x: Array, y: Array) -> Array:
    """For each entity, the others that both rankings put on one side of it, less the split ones."""
    step = max(_PAIRS_AT_ONCE // x.shape[1] ** 2, 1)
    parts = [
        (_sides(x[first : first + step]) * _sides(y[first : first + step])).sum(-1, np.int16)
        for first in range(0, len(x), step)
    ]
    return np.concatenate(parts or [x]).astype(float)


def _sides(ranks: Array) -> Array:
    whole = (2 * ranks).astype(np.int16)
    own, other = whole[:, :, None], whole[:, None, :]
    return np.asarray((own > other).view(np.int8) - (own < other).view(np.int8))


def kendall(x: Array, y: Array) -> Array:
    """Kendall's tau-b in each group. Unlike SciPy's, it takes all groups in one call."""
    size = x.shape[1]
    pairs, (x2, y2) = size * (size - 1) / 2, ((2 * v).astype(np.int64) for v in (x, y))
    untied_x, untied_y = (pairs - _tied_pairs(np.sort(v)) for v in (x2, y2))
    if size <= PAIRWISE_UP_TO:
        net = concordance(x, y).sum(axis=1) / 2
    else:
        # In the order of x, and of y among its ties, the discordant pairs are the inversions of y.
        both = np.sort(x2 << 32 | y2)
        untied = untied_x + untied_y - pairs + _tied_pairs(both)
        net = untied - 2 * _inversions(both & 0xFFFFFFFF)
    return np.asarray(net / np.sqrt(untied_x * untied_y))


def _tied_pairs(ordered: Array) -> Array:
    """Each value ties with those between it and the start of its run."""
    places = np.arange(ordered.shape[1])
    starts = np.where(np.diff(ordered, prepend=-1) != 0, places, 0)
    return np.asarray((places - np.maximum.accumulate(starts, axis=1)).sum(axis=1))


def _inversions(values: Array) -> Array:
    """In each row, the pairs whose earlier value is larger, counted during a merge sort."""
    groups, size = values.shape
    padded = 1 << (size - 1).bit_length()
    # The last bit marks a value from the right half of a block, which sorts after its equals.
    keys = np.full((groups, padded), np.iinfo(np.int32).max - 1, np.int32)
    keys[:, :size] = values << 1
    count, half = np.zeros(groups, np.int64), 1
    while half < padded:
        blocks = keys.reshape(groups, padded // (2 * half), 2 * half)
        blocks[..., half:] |= 1
        blocks.sort()
        # Merging moves a value of the right half forward by one place for each larger left one.
        places = ((blocks & 1) * np.arange(2 * half, dtype=np.int32)).sum(
            axis=(1, 2), dtype=np.int64
        )
        count += blocks.shape[1] * (half * (3 * half - 1) // 2) - places
        keys &= ~1
        half *= 2
    return count
