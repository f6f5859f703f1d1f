"""The weighted sum."""

import attrs

from icframe import arrays
from icframe.interfaces import (
    ANY,
    NON_NEGATIVE,
    UNKNOWN,
    Aggregator,
    Array,
    Context,
    Domain,
    Law,
    State,
)
from icframe.plugins.aggregators.means import total_weight
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Sum(Aggregator):
    """Adds the members up, as in a ranking that awards points.

        score = Σ w x

    The weights add up to the total of the declared weights, and not to 1. With no declared weights,
    this is the plain sum. Within one group it ranks the rows as "arithmetic" does.

    If a value is missing, the other members share its weight. To count it as 0 instead, end the
    normaliser with "impute-zero".

    >>> Sum()([[20, 30, 5]]).round(6).tolist()
    [55.0]
    """

    name = "sum"
    interface = 4
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.HOMOGENEOUS, Law.IGNORES_ZERO_WEIGHT)
    in_multiverse = False
    accumulates = True

    def returns(self, given: Domain) -> Domain:
        if not given.known:
            return UNKNOWN
        return NON_NEGATIVE if given.low >= 0 else ANY

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        return arrays.weighted_mean(x, weights) * total_weight(context)
