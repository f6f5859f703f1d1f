"""Counting a missing value as 0."""

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Domain, State
from icframe.plugins.normalisers.imputing import Imputer


@attrs.frozen(kw_only=True)
class ImputeZero(Imputer):
    """Counts a missing value as 0, as rankings do that give no points for what is not reported.

    Its place among the steps matters. In `["minmax", "impute-zero"]`, a missing value gets the
    lowest score and does not change the scale. In `["impute-zero", "minmax"]`, it is a raw value of
    0, which suits a blank that means "none". After "zscore", 0 is the mean.

    >>> ImputeZero()([[4], [float("nan")]]).ravel().tolist()
    [4.0, 0.0]
    """

    name = "impute-zero"
    interface = 4
    filler = "0"

    def returns(self, given: Domain) -> Domain:
        if not given.known or given.contains(Domain(0, 0)):
            return given
        return Domain(min(given.low, 0), max(given.high, 0))

    def estimate(self, x: Array, state: State, context: Context) -> Array:
        message = (
            "Less of the indicator is better, so counting a missing value as 0 rewards it. To give "
            'it no points, put "impute-zero" after a scaling step such as "minmax".'
        )
        context.note("zero-is-good", message, cells=np.isnan(x) & (context.directions < 0))
        return np.zeros(())
