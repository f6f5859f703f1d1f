"""Scoring an indicator that is best inside a range."""

import attrs
import numpy as np

from icframe.interfaces import (
    UNIT,
    Array,
    Context,
    Domain,
    IncompatibleError,
    Law,
    Normaliser,
    State,
    StudyError,
    option,
)
from icframe.plugins.citations import SMOKVINA


@attrs.frozen(kw_only=True)
class NormalRange(Normaliser):
    """Scores a value as 1 inside a normal range, and lower the further it lies outside.

        max(0, 1 − distance from the range / tolerance)

    This suits ratios such as liquidity, where both too little and too much are bad. You may leave
    out either end of the range. The range already says which values are good, so direction "-" is
    refused.

    The default tolerance is the width of the range. If the range has only one end, or is a single
    point, the default is the absolute value of that number. With `low = 0` alone the tolerance is
    therefore 0, and every value outside the range scores 0. The linear decline and these defaults
    are icframe's own convention.

    >>> NormalRange(low=1, high=2)([[0.75], [1.5], [2.5], [4]]).ravel().tolist()
    [0.75, 1.0, 0.5, 0.0]
    """

    name = "normal-range"
    sources = (SMOKVINA,)
    laws = (Law.KEEPS_MISSING,)
    examples = ({"low": 1, "high": 2}, {"low": 0}, {"high": 0.5, "tolerance": 2})
    needs_raw_units = True
    in_multiverse = False

    low: float | None = option(None, doc="The lowest normal value, in the units of the data.")
    high: float | None = option(None, doc="The highest normal value, in the units of the data.")
    tolerance: float | None = option(
        None, at_least=0, doc="The distance outside the range at which the score falls to 0."
    )

    def validate(self) -> None:
        if self.low is None and self.high is None:
            raise StudyError(
                "the normal range needs low, high or both. Add low = ... or high = ... to this "
                "step."
            )
        if self.low is not None and self.high is not None and self.low > self.high:
            raise StudyError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.")

    def returns(self, given: Domain) -> Domain:
        return UNIT

    def check(self, context: Context) -> None:
        if (context.directions < 0).any():
            raise IncompatibleError(
                f'"{context.names[context.directions.argmin()]}" has direction "-", but its normal '
                "range already says which values are good. Remove the direction."
            )

    def apply(self, x: Array, state: State, context: Context) -> Array:
        self.check(context)
        ends = [end for end in (self.low, self.high) if end is not None]
        width = (ends[-1] - ends[0] or abs(ends[0])) if self.tolerance is None else self.tolerance
        distance = np.abs(x - np.clip(x, self.low, self.high))
        # Rounding noise must not put a value that is on an end outside the range.
        distance[distance <= 1e-12 * np.abs(x)] = 0
        return np.asarray(1 - (np.minimum(distance, width) / width if width else np.sign(distance)))
