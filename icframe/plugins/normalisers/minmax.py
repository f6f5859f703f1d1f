"""Min-max scaling."""

from typing import Literal

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import UNKNOWN, Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import scales


@attrs.frozen(kw_only=True)
class MinMax(Normaliser):
    """Scales each indicator so that the sample's worst and best values are the ends of `range`.

        (x − worst) / (best − worst), stretched to the range

    An indicator that has the same value in every row gets the middle of the range.

    With `centre = "mean"`, all scores are shifted so that the sample's mean gets the middle of the
    range. Some scores then lie beyond its ends, by less than half its width. With the range [70,
    130], this is the scale of the adjusted Mazziotta–Pareto index.

    >>> MinMax()([[10], [20], [50]]).ravel().tolist()
    [0.0, 0.25, 1.0]
    """

    name = "minmax"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.KEEPS_MISSING)
    examples = (
        {},
        {"range": [1, 100]},
        {"range": [-1, 1], "clip": False},
        {"range": [70, 130], "centre": "mean"},
    )

    range: tuple[float, float] = option(
        (0.0, 1.0), doc="The scores of the sample's worst and best values, as [low, high]."
    )
    clip: bool = option(
        True,
        doc="Whether a value beyond the extremes of the base periods is scored as that extreme. "
        "It matters only when the scale is learnt from other rows than those being scored.",
    )
    centre: Literal["midrange", "mean"] = option(
        "midrange",
        doc="Which value scores the middle of the range: the one halfway between the extremes "
        '("midrange"), or the mean of the sample.',
    )

    def validate(self) -> None:
        scales.require_ascending("range", self.range)

    def returns(self, given: Domain) -> Domain:
        low, high = self.range
        overhang = (high - low) / 2 if self.centre == "mean" else 0
        return Domain(low - overhang, high + overhang) if self.clip else UNKNOWN

    def fit(self, x: Array, context: Context) -> State:
        low, high = arrays.minimum(x), arrays.maximum(x)
        flat = scales.note_constant(low, high, context)
        worst = np.where(context.directions > 0, low, high)
        span = (high - low) * context.directions
        state = {"worst": worst, "span": span, "flat": flat}
        if self.centre == "mean":
            mean_share = (arrays.mean(x) - worst) / np.where(flat, np.inf, span)
            state["shift"] = np.where(flat, 0, 0.5 - mean_share)
        return state

    def apply(self, x: Array, state: State, context: Context) -> Array:
        share: Array = x - state["worst"]
        share /= np.where(state["flat"], np.inf, state["span"])
        if state["flat"].any():
            share += state["flat"] / 2
        if self.clip:
            share = scales.clip_to_unit(share, scales.BEYOND_THE_BASE, context)
        if self.centre == "mean":
            share = share + state["shift"]
        return scales.stretch(share, self.range)
