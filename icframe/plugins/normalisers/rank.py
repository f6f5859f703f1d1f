"""Ranks."""

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Domain, Law, Normaliser, State
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import ordering, scales


@attrs.frozen(kw_only=True)
class Rank(Normaliser):
    """Replaces each value by its rank, counted from the worst so that a higher rank is better.

        1 for the worst of n values, n for the best; ties share the mean of their ranks

    An indicator with missing values has fewer ranks, and so counts for less. Ranks from samples of
    different sizes cannot be compared either. The normaliser "percentile" avoids both problems.

    If the method has base periods, a later value ranks halfway between its two neighbours in those
    periods, and never outside 1 to n.

    >>> Rank()([[10], [20], [20], [900]]).ravel().tolist()
    [1.0, 2.5, 2.5, 4.0]
    """

    name = "rank"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.KEEPS_MISSING)
    # But for ties and gaps it is `percentile` on another scale.
    in_multiverse = False

    def returns(self, given: Domain) -> Domain:
        return Domain(1)

    def fit(self, x: Array, context: Context) -> State:
        return ordering.learn_order(x, context)

    def apply(self, x: Array, state: State, context: Context) -> Array:
        first = ordering.count_worse(x, state, context) + 1
        last = ordering.count_worse(x, state, context, or_tied=True)
        count = state["count"]
        rank = np.where(state["flat"] & ~np.isnan(x), count + 1, first + last) / 2
        context.note("clipped", scales.BEYOND_THE_BASE, cells=(rank < 1) | (rank > count))
        return np.asarray(rank.clip(1, count))
