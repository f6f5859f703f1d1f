"""Percentile ranks."""

import attrs
import numpy as np

from icframe.interfaces import Array, Context, Domain, Law, Normaliser, State, option
from icframe.plugins.citations import HANDBOOK
from icframe.plugins.normalisers import ordering, scales


@attrs.frozen(kw_only=True)
class Percentile(Normaliser):
    """Scores each value by the share of the sample's other values that are worse than it.

        (rank − 1) / (number of values − 1), stretched to the range

    The worst value has rank 1. Values tie only if they are exactly equal, and they then share the
    worst of their ranks. Outliers do not distort the scale, but the sizes of the differences
    between values are lost. An indicator that has the same value in every row gets the middle of
    the range.

    If the method has base periods, a later value is scored by how many values of those periods it
    beats.

    >>> Percentile()([[10], [20], [20], [30], [900]]).ravel().tolist()
    [0.0, 0.25, 0.25, 0.75, 1.0]
    """

    name = "percentile"
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.KEEPS_MISSING)
    examples = ({}, {"range": [0, 100]})

    range: tuple[float, float] = option(
        (0.0, 1.0), doc="The scores of the sample's worst and best values, as [low, high]."
    )

    def validate(self) -> None:
        scales.require_ascending("range", self.range)

    def returns(self, given: Domain) -> Domain:
        return Domain(*self.range)

    def fit(self, x: Array, context: Context) -> State:
        return ordering.learn_order(x, context)

    def apply(self, x: Array, state: State, context: Context) -> Array:
        share = ordering.count_worse(x, state, context) / np.maximum(state["count"] - 1, 1)
        share = np.where(state["flat"] & ~np.isnan(x), 0.5, share)
        share = scales.clip_to_unit(share, scales.BEYOND_THE_BASE, context)
        return scales.stretch(share, self.range)
