"""Standard scores."""

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import ANY, UNKNOWN, Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class ZScore(Normaliser):
    """Measures each value in standard deviations from the sample's mean.

        z     = (x − sample mean) / sample standard deviation, negated for direction "-"
        score = mean + std_dev × z

    By default the score is z itself. The sample standard deviation divides by n − 1. An indicator
    that has the same value in every row gets z = 0. Values below the sample's mean get a negative
    z, which the geometric and harmonic means do not accept.

    >>> ZScore()([[10], [20], [30]]).ravel().tolist()
    [-1.0, 0.0, 1.0]
    """

    name = "zscore"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.KEEPS_MISSING)
    examples = ({}, {"mean": 100, "std_dev": 10})

    mean: float = option(0.0, doc="The mean of the scores.")
    std_dev: float = option(1.0, above=0, doc="The standard deviation of the scores.")

    def returns(self, given: Domain) -> Domain:
        # Scores around 0 are sure to include negative ones. Around a higher mean they may not.
        return ANY if self.mean <= 0 else UNKNOWN

    def fit(self, x: Array, context: Context) -> State:
        flat = scales.note_constant(arrays.minimum(x), arrays.maximum(x), context)
        unit = np.where(flat, np.inf, arrays.std(x)) * context.directions
        return {"mean": arrays.mean(x), "unit": unit}

    def apply(self, x: Array, state: State, context: Context) -> Array:
        # Adding the mean, even one of 0, also turns -0.0 into 0.0.
        return np.asarray((x - state["mean"]) / (state["unit"] / self.std_dev) + self.mean)
