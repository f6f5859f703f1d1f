"""The weakest member."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import Aggregator, Array, Context, Law, State
from icframe.plugins.aggregators.means import BULLEN, carried


@attrs.frozen(kw_only=True)
class Minimum(Aggregator):
    """Scores a group by its weakest member, so that no strength makes up for a weakness.

        score = min x, over the members whose weight is above 0

    The sizes of the weights do not matter, and rows with the same lowest value tie. This is the
    limit of the power mean as the power becomes very negative.

    Every member must reach the score, so `explain` gives each an equal part of it.

    >>> Minimum()([[0.25, 0.75, 0.0]], [1, 3, 0]).tolist()
    [0.25]
    """

    name = "minimum"
    uses_weights = False
    sources = (BULLEN,)
    laws = (Law.BOUNDED, Law.MONOTONE, Law.IDEMPOTENT, Law.HOMOGENEOUS, Law.IGNORES_ZERO_WEIGHT)

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        least = np.fmin.reduce(carried(x, weights), axis=-1)
        return np.asarray(least + np.zeros_like(weights[..., :1]))

    def parts(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        shares = arrays.shares(1.0 - np.isnan(carried(x, weights)))
        scores = np.nan_to_num(self.aggregate(x, weights, state, context))
        return np.asarray(shares * scores[..., None])
