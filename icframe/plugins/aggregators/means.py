"""Power means of rows, of which the geometric and the harmonic mean are two."""

import numpy as np

from icframe import arrays
from icframe.interfaces import Array, Citation, Context

BULLEN = Citation(
    authors="Bullen, P. S.",
    year=2003,
    title="Handbook of Means and Their Inequalities",
    venue="Kluwer Academic Publishers",
)
USE_A_NON_NEGATIVE_SCALE = (
    'Use the normaliser "minmax", which gives no negative values. With range = [1, 100] it also '
    "keeps the worst value from scoring 0."
)


def carried(x: Array, weights: Array) -> Array:
    """The values, with those of weight 0 made missing."""
    counts = weights > 0
    if counts.all():
        return x
    if counts.ndim > 1 and (counts == counts[:1]).all():
        # Draws of weights mostly share their zeros, and then need only one copy of the values.
        counts = counts[:1]
    return np.where(counts[..., None, :], x, np.nan)


def power_mean(x: Array, weights: Array, power: float, context: Context) -> Array:
    """Each row's weighted mean of order `power`, over the values present."""
    context.refuse(
        "the value is negative, which this kind of mean does not accept. "
        f"{USE_A_NON_NEGATIVE_SCALE}",
        cells=x < 0,
    )
    x = carried(x, weights)
    # Dividing by the value that dominates the sum keeps every power within [0, 1].
    pivot = (np.fmax if power > 0 else np.fmin).reduce(x, axis=-1, keepdims=True)
    zero = pivot[..., 0] == 0
    if power <= 0:
        message = (
            "One member of the group is 0, which makes this kind of mean 0 whatever the other "
            'members are. To avoid that, use the normaliser "minmax" with range = [1, 100], or '
            'the aggregator "arithmetic".'
        )
        context.note("zero-member", message, rows=zero)
    with np.errstate(all="ignore"):
        if power == 0:
            mean = np.exp(arrays.weighted_mean(np.log(np.where(x == 0, 1, x)), weights))
        else:
            terms = (np.where(pivot == 0, 1, x / pivot)) ** power
            mean = pivot[..., 0] * arrays.weighted_mean(terms, weights) ** (1 / power)
    return np.where(zero, 0.0, mean)


def total_weight(context: Context) -> float:
    """The sum of the declared weights, or the number of members if that is 0."""
    return float(context.weights.sum()) or len(context.names)
