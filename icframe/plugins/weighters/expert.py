"""The weights that the study declares."""

import attrs

from icframe import arrays
from icframe.interfaces import Array, Context, Law, StudyError, Weighter, Weighting
from icframe.plugins.citations import HANDBOOK


@attrs.frozen(kw_only=True)
class Expert(Weighter):
    """Uses the weights declared in the study. A member with no declared weight has weight 1.

        w = declared weight / sum of the group's declared weights

    >>> Expert()([[0.2, 0.9]], Context.of(2, weights=[1, 3])).tolist()
    [0.25, 0.75]
    """

    name = "expert"
    sources = (HANDBOOK,)
    laws = (Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT)

    def check(self, context: Context) -> None:
        require_some_weight(context)

    def weigh(self, x: Array, context: Context) -> Weighting:
        return Weighting(arrays.shares(context.weights))


def require_some_weight(context: Context) -> None:
    """Refuse a group whose declared weights are all 0."""
    if not context.weights.any():
        raise StudyError(
            f'every weight in group "{context.group}" is 0. Give at least one member a '
            "positive weight."
        )
