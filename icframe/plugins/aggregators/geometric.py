"""The weighted geometric mean."""

import attrs

from icframe.interfaces import NON_NEGATIVE, Aggregator, Array, Context, Law, State
from icframe.plugins.aggregators.means import USE_A_NON_NEGATIVE_SCALE, power_mean
from icframe.plugins.citations import HANDBOOK, SMOKVINA


@attrs.frozen(kw_only=True)
class Geometric(Aggregator):
    """The weighted geometric mean, in which a strength only partly makes up for a weakness.

        score = Π x^w

    If any member with a positive weight is 0, the score is 0 and a note says so. The idea is that
    capital which lacks one component is worthless. A member with weight 0 is ignored.

    Min-max scaling to [0, 1] gives a 0 to the worst row of every indicator. If you do not want
    those rows to score 0, scale to [1, 100] instead.

    >>> Geometric()([[0.25, 1.0], [0.0, 1.0]]).round(6).tolist()
    [0.5, 0.0]
    """

    name = "geometric"
    sources = (SMOKVINA, HANDBOOK)
    laws = (Law.BOUNDED, Law.MONOTONE, Law.IDEMPOTENT, Law.HOMOGENEOUS, Law.IGNORES_ZERO_WEIGHT)
    accepts = NON_NEGATIVE
    advice = USE_A_NON_NEGATIVE_SCALE

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        return power_mean(x, weights, 0, context)
