"""The weighted arithmetic mean."""

import attrs

from icframe import arrays
from icframe.interfaces import Aggregator, Array, Context, Law, State
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Arithmetic(Aggregator):
    """The weighted arithmetic mean, in which a strength fully makes up for a weakness.

        score = Σ w x

    Here x is a member's value and w is its weight. If a value is missing, the weights of the other
    members are rescaled to sum to 1.

    >>> Arithmetic()([[0.25, 0.75]], [1, 3]).tolist()
    [0.625]
    """

    name = "arithmetic"
    sources = (HANDBOOK,)
    laws = (Law.BOUNDED, Law.MONOTONE, Law.IDEMPOTENT, Law.HOMOGENEOUS, Law.IGNORES_ZERO_WEIGHT)

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        return arrays.weighted_mean(x, weights)
