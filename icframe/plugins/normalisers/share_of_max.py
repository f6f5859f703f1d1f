"""Each value as a share of the largest."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import NON_NEGATIVE, Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class ShareOfMax(Normaliser):
    """Scores each value as a share of the largest value in the sample.

        x / maximum, or 1 − x / maximum for direction "-"

    This assumes that 0 means none of the thing measured. Unlike "minmax", it keeps the ratios
    between values. An indicator whose differences are small compared with its level has little
    effect on the ranks.

    For direction "-", the usual alternative is minimum / x. It is not used here, because a single 0
    would make every other row score 0. An indicator that has the same value in every row scores
    0.5.

    >>> ShareOfMax()([[10], [20], [50]]).ravel().tolist()
    [0.2, 0.4, 1.0]
    """

    name = "share-of-max"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.KEEPS_MISSING)
    accepts = NON_NEGATIVE
    advice = 'Use the normaliser "minmax", which also accepts negative values.'

    best: float = option(1.0, above=0, doc="The score of the largest value, such as 100.")

    def returns(self, given: Domain) -> Domain:
        return Domain(0, self.best)

    def fit(self, x: Array, context: Context) -> State:
        high = arrays.maximum(x)
        flat = scales.note_constant(arrays.minimum(x), high, context)
        return {"maximum": np.where(flat, np.inf, high), "flat": flat}

    def apply(self, x: Array, state: State, context: Context) -> Array:
        share = x / state["maximum"] + state["flat"] / 2
        share = np.where(context.directions > 0, share, 1 - share)
        return self.best * scales.clip_to_unit(share, scales.BEYOND_THE_BASE, context)
