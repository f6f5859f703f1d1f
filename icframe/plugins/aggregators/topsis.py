"""TOPSIS."""

from collections.abc import Collection

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import (
    UNIT,
    Aggregator,
    Array,
    Citation,
    Context,
    Domain,
    Law,
    State,
    option,
)

HWANG_YOON = Citation(
    authors="Hwang, C.-L. and Yoon, K.",
    year=1981,
    title="Multiple Attribute Decision Making: Methods and Applications",
    venue="Springer",
)


@attrs.frozen(kw_only=True)
class Topsis(Aggregator):
    """Scores a row from 0 to 1 by how close it is to the best values and how far from the worst.

        score = D(worst) / (D(worst) + D(best)),   where D(y) = √ Σ w² (x − y)²

    The best and worst values are those of each member in the sample, after normalising. For Hwang
    and Yoon's original TOPSIS, use the normaliser "none" and set `vector = true`.

    Distances use only the members for which the row has a value. If none of those members varies in
    the sample, the score is 0.5. If the sample is that of the base periods, a later value beyond
    the best or the worst is treated as equal to it.

    In `explain`, each member gets the same share of the score as it has of D(worst)².

    >>> Topsis()([[0, 0], [1, 1], [1, 0]], [3, 1]).round(6).tolist()
    [0.0, 1.0, 0.75]
    """

    name = "topsis"
    sources = (HWANG_YOON,)
    examples = ({}, {"vector": True})

    vector: bool = option(
        False, doc="Whether to first divide each member by the square root of its sum of squares."
    )

    @property
    def laws(self) -> Collection[Law]:
        always = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.IGNORES_ZERO_WEIGHT)
        return always if self.vector else (*always, Law.SHIFT_INVARIANT)

    def returns(self, given: Domain) -> Domain:
        return UNIT

    def fit(self, x: Array, weights: Array, context: Context) -> State:
        worst, best = arrays.minimum(x), arrays.maximum(x)
        unit = np.sqrt(np.nansum(x * x, axis=-2, keepdims=True)) if self.vector else 1
        unit = np.where(arrays.constant(worst, best), np.inf, unit)
        return {"worst": worst, "best": best, "unit": unit}

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        worst, best, unit = state["worst"], state["best"], state["unit"]
        message = (
            "The value is outside the range seen in the base periods, so it is treated as the "
            "best or worst value of those periods. Widen the base if such values should count in "
            "full."
        )
        context.note("clipped", message, cells=(x < worst) | (x > best))
        x = np.clip(x, worst, best)
        ahead, behind = (
            np.sqrt(arrays.weighted_mean(((x - end) / unit) ** 2, weights**2))
            for end in (worst, best)
        )
        total = ahead + behind
        return np.where(total == 0, 0.5, ahead / np.where(total == 0, 1, total))

    def parts(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        lead = (np.clip(x, state["worst"], state["best"]) - state["worst"]) / state["unit"]
        squares = np.nan_to_num(lead * weights[..., None, :]) ** 2
        # A row with no lead scores 0, or 0.5 if nothing varies, which the weights then share out.
        even = np.where(np.isnan(lead), 0, weights[..., None, :])
        shares = arrays.shares(np.where(squares.any(axis=-1, keepdims=True), squares, even))
        scores = np.nan_to_num(self.aggregate(x, weights, state, context))
        return np.asarray(shares * scores[..., None])
