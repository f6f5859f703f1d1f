"""Copeland's rule."""

import math

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import (
    UNIT,
    Aggregator,
    Array,
    CannotRunError,
    Context,
    Domain,
    Law,
    State,
)
from icframe.plugins.aggregators.means import carried
from icframe.plugins.citations import HANDBOOK

MOST_ROWS = 20_000
_CHUNK_CELLS = 250_000
_NOISE = 1e-12


@attrs.frozen(kw_only=True)
class Copeland(Aggregator):
    """Scores a row by the share of the sample that it beats in a weighted vote of the members.

        a beats b if Σ w sign(a − b) > 0
        score = (wins + ties / 2) / n

    Each row is compared with all n rows of the sample, including itself, which counts as a tie. In
    each comparison, every member votes with its weight for the row that has the higher value. The
    size of the lead does not matter. The usual Copeland score, wins less losses, equals n × (2 ×
    score − 1).

    A member does not vote if either row lacks its value. Two rows with no member in common tie.

    The time needed grows with the square of the number of rows, so a sample may have at most 20,000
    rows.

    >>> Copeland()([[1, 1, 9], [2, 2, 0]]).tolist()
    [0.25, 0.75]
    """

    name = "copeland"
    slow_above = 1_000
    sources = (HANDBOOK,)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.SHIFT_INVARIANT, Law.IGNORES_ZERO_WEIGHT)

    def returns(self, given: Domain) -> Domain:
        return UNIT

    def fit(self, x: Array, weights: Array, context: Context) -> State:
        if x.shape[-2] > MOST_ROWS:
            raise CannotRunError(
                f"the sample has {x.shape[-2]:,} rows, and this aggregator has a limit of "
                f'{MOST_ROWS:,} because it compares every pair. Use scope = "period" or "peers" '
                "to make the samples smaller, or choose another aggregator."
            )
        return {"rivals": x}

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        rivals = state["rivals"]
        noise = _NOISE * arrays.maximum(np.abs(rivals))
        own, above, below = (
            np.ascontiguousarray(np.swapaxes(values, -1, -2))
            for values in (x, rivals + noise, rivals - noise)
        )
        tables = np.broadcast_shapes(x.shape[:-2], rivals.shape[:-2])
        lead = np.broadcast_shapes(tables, weights.shape[:-1])
        cells = rivals.shape[-2] * max(math.prod(tables) * x.shape[-1], math.prod(lead))
        step = max(_CHUNK_CELLS // cells, 1)
        balance = np.empty((*lead, x.shape[-2]))
        for start in range(0, x.shape[-2], step):
            some = own[..., start : start + step, None]
            # A comparison with a missing value is false both ways, which is an abstention.
            votes = (some > above[..., None, :]).view(np.int8) - (some < below[..., None, :])
            pairs = np.swapaxes(votes.reshape(*votes.shape[:-2], -1).astype(float), -1, -2)
            margin = arrays.weighted_mean(pairs, weights).reshape(*lead, *votes.shape[-2:])
            outcome = (margin > _NOISE).view(np.int8) - (margin < -_NOISE)
            balance[..., start : start + step] = outcome.sum(axis=-1, dtype=np.int32)
        count = _scorable(rivals, weights).sum(axis=-1, keepdims=True)
        scores = (1 + balance / np.where(count > 0, count, np.nan)) / 2
        return np.where(_scorable(x, weights), scores, np.nan)


def _scorable(x: Array, weights: Array) -> Array:
    return np.asarray(~np.isnan(carried(x, weights)).all(axis=-1))
