"""The benefit of the doubt."""

import hashlib
from typing import Literal

import attrs
import numpy as np

from icframe import arrays
from icframe.interfaces import (
    NON_NEGATIVE,
    UNIT,
    Aggregator,
    Array,
    CannotRunError,
    Citation,
    Context,
    Domain,
    Law,
    State,
    StudyError,
    option,
)
from icframe.plugins.aggregators.frontier import efficiency
from icframe.plugins.aggregators.means import USE_A_NON_NEGATIVE_SCALE
from icframe.plugins.citations import HANDBOOK

CHERCHYE = Citation(
    authors="Cherchye, L. and Moesen, W. and Rogge, N. and Van Puyenbroeck, T.",
    year=2007,
    title="An introduction to 'benefit of the doubt' composite indicators",
    venue="Social Indicators Research 82(1), 111–145",
)
MOST_CELLS = 100_000
MOST_MEMBERS = 200


@attrs.frozen(kw_only=True)
class BenefitOfTheDoubt(Aggregator):
    """Scores each row against the best in the sample, using the weights most favourable to it.

        score = the greatest Σ v x, over all v ≥ 0 under which no row of the sample exceeds 1

    This is data envelopment analysis applied to an index: each row chooses its own weights v.
    Without limits, a row that is the best on any one member scores 1. The group's own weights then
    matter only in that a member with weight 0 is left out.

    `limits = [0.5, 2]` keeps each member between half and twice its weight in the group. The limits
    apply to the chosen weights, v / Σ v. With `limit_on = "shares"` they apply to each member's
    share of the score, v x / Σ v x, as in Cherchye and others. Shares do not depend on units of
    measurement. However, a member whose value is 0 can have no share, so a row scores 0 if its
    zeros make the limits impossible to meet.

    A row puts no weight on a missing value. When other rows are compared with that row, the missing
    value counts as 0. If the sample is that of the base periods, a later row that beats all of its
    rows scores 1.

    Each row needs a linear programme, which is slow. A sample may therefore have at most 100,000
    values (rows × members), and a group at most 200 members. The default multiverse leaves this
    aggregator out.

    >>> BenefitOfTheDoubt()([[1, 0], [0, 1], [0.25, 0.25]]).round(6).tolist()
    [1.0, 1.0, 0.5]
    """

    name = "benefit-of-the-doubt"
    sources = (CHERCHYE, HANDBOOK)
    laws = (Law.MONOTONE, Law.SCALE_INVARIANT, Law.IGNORES_ZERO_WEIGHT)
    accepts = NON_NEGATIVE
    advice = USE_A_NON_NEGATIVE_SCALE
    in_multiverse = False
    examples = ({}, {"limits": [0.5, 2]}, {"limits": [0.5, 2], "limit_on": "shares"})

    limits: tuple[float, float] | None = option(
        None,
        at_least=0,
        doc="The lowest and highest weight allowed for each member, as multiples of its weight "
        "in the group, such as [0.5, 2].",
    )
    limit_on: Literal["weights", "shares"] = option(
        "weights",
        doc="Whether the limits apply to the weights, or to each member's share of the score.",
    )

    @property
    def uses_weights(self) -> bool:
        return self.limits is not None

    def validate(self) -> None:
        if self.limits is None and self.limit_on != "weights":
            raise StudyError(
                "limit_on needs limits to apply to. Add limits, such as limits = [0.5, 2]."
            )
        if self.limits is not None and not self.limits[0] <= 1 <= self.limits[1]:
            raise StudyError(
                "limits are multiples of each member's weight, so they must lie on either side "
                f"of 1, and {list(self.limits)} does not. An example is limits = [0.5, 2]."
            )

    def returns(self, given: Domain) -> Domain:
        return UNIT

    def check(self, context: Context) -> None:
        if len(context.names) > MOST_MEMBERS:
            raise CannotRunError(
                f'group "{context.group}" has {len(context.names):,} members, and this aggregator '
                f"has a limit of {MOST_MEMBERS}. Divide the group into smaller groups."
            )

    def fit(self, x: Array, weights: Array, context: Context) -> State:
        if x.shape[-2] * x.shape[-1] > MOST_CELLS:
            raise CannotRunError(
                f"the sample has {x.shape[-2]:,} rows and {x.shape[-1]:,} members, and this "
                f'aggregator has a limit of {MOST_CELLS:,} values. Use scope = "period" or '
                '"peers" to make the samples smaller, or choose another aggregator.'
            )
        return {"rivals": x}

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        context.refuse(
            f"the value is negative, which this aggregator does not accept. {self.advice}",
            cells=x < 0,
        )
        if self.limits is None:
            weights = (weights > 0).astype(float)
        tables = (x, state["rivals"], weights[..., None, :])
        lead = np.broadcast_shapes(*(table.shape[:-2] for table in tables))
        scores = np.empty((*lead, x.shape[-2]))
        # Without limits, draws of weights all pose the same programmes, which are solved once.
        solved: dict[bytes, Array] = {}
        for at in np.ndindex(lead):
            own = [np.broadcast_to(table, (*lead, *table.shape[-2:]))[at] for table in tables]
            key = hashlib.sha256(np.vstack(own).tobytes()).digest()
            if key not in solved:
                solved[key] = self._score(*own)
            scores[at] = solved[key]
        return scores

    def _score(self, x: Array, rivals: Array, weights: Array) -> Array:
        counts = (weights[0] > 0) & ~np.isnan(rivals).all(axis=0)
        x, rivals, weights = x[:, counts], rivals[:, counts], weights[:, counts]
        weights = np.where(np.isnan(x), 0, weights)
        scored, scores = weights.any(axis=1), np.full(len(x), np.nan)
        if scored.any():
            shares = arrays.shares(weights[scored])
            limits = self.limits and (shares * self.limits[0], (shares * self.limits[1]).clip(0, 1))
            x, rivals = np.nan_to_num(x[scored]), np.nan_to_num(rivals)
            scores[scored] = efficiency(x, rivals, limits, on_shares=self.limit_on == "shares")
        return scores
