"""Equal weights."""

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Law, Weighter, Weighting
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Equal(Weighter):
    """Gives every member of a group the same weight, ignoring the weights declared in the study.

        w = 1 / number of members

    Weights are equal within each group. An indicator in a small group therefore counts for more in
    the overall score than an indicator in a large group.

    >>> Equal()([[0.2, 0.9]], Context.of(2, weights=[1, 3])).tolist()
    [0.5, 0.5]
    """

    name = "equal"
    sources = (HANDBOOK,)
    laws = (Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT)

    def weigh(self, x: Array, context: Context) -> Weighting:
        return Weighting(np.full(x.shape[-1], 1 / x.shape[-1]))
