"""The weighted product."""

import attrs
import numpy as np

from icframe.interfaces import (
    NON_NEGATIVE,
    UNIT,
    UNKNOWN,
    Aggregator,
    Array,
    Context,
    Domain,
    Law,
    State,
)
from icframe.plugins.aggregators.means import USE_A_NON_NEGATIVE_SCALE, power_mean, total_weight
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Product(Aggregator):
    """Multiplies the members together, so that a weakness scales the whole score down.

        score = Π x^w

    The weights add up to the total of the declared weights, and not to 1. With no declared weights,
    this is the plain product. Within one group it ranks the rows as "geometric" does.

    If a value is missing, the other members share its weight. If any member with a positive weight
    is 0, the score is 0 and a note says so.

    >>> Product()([[0.9, 0.5, 0.8]]).round(6).tolist()
    [0.36]
    """

    name = "product"
    interface = 4
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.IGNORES_ZERO_WEIGHT)
    accepts = NON_NEGATIVE
    advice = USE_A_NON_NEGATIVE_SCALE
    in_multiverse = False
    accumulates = True

    def returns(self, given: Domain) -> Domain:
        if not given.known:
            return UNKNOWN
        return UNIT if UNIT.contains(given) else NON_NEGATIVE

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        mean = power_mean(x, weights, 0, context)
        scores: Array = mean ** total_weight(context)
        context.refuse(
            "the product is too large or too small to compute, because each weight is a power. "
            'Declare smaller weights, or use the aggregator "geometric".',
            rows=np.isinf(scores) | ((scores == 0) & (mean > 0)),
        )
        return scores
