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
from icframe.plugins import frontier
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
_HEADROOM = 4


@attrs.frozen(kw_only=True)
class BenefitOfTheDoubt(Aggregator):
    """Scores each row against the best in the sample, using the weights most favourable to it.

        score = the greatest Σ v x, over all v ≥ 0 under which no row of the sample exceeds 1

    This is data envelopment analysis applied to an index: each row chooses its own weights v.
    Without limits, a row that is the best on any one member scores 1. The group's own weights then
    matter only in that a member with weight 0 is left out. In `explain`, a member's contribution is
    v x. Several sets of weights may give a row the same score, above all if the score is 1, and the
    contributions then show one of them.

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
        if x.shape[-1] > 1:
            role = "only set the limits of that choice" if self.limits else "are not used"
            message = (
                "Under the benefit of the doubt, each entity gets the weights that suit it best. "
                f"The weights in the table of weights {role}."
            )
            context.note("own-weights", message)
        return {"rivals": x}

    def aggregate(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        scores = self.parts(x, weights, state, context).sum(axis=-1)
        scores = np.where(scores > 1 - frontier.TOLERANCE, 1, scores)
        usable = _counted(state["rivals"], weights)[..., None, :] & ~np.isnan(x)
        return np.where(usable.any(axis=-1), scores, np.nan)

    def parts(self, x: Array, weights: Array, state: State, context: Context) -> Array:
        context.refuse(
            f"the value is negative, which this aggregator does not accept. {self.advice}",
            cells=x < 0,
        )
        if self.limits is None:
            weights = (weights > 0).astype(float)
        tables = (x, state["rivals"], weights[..., None, :])
        lead = np.broadcast_shapes(*(table.shape[:-2] for table in tables))
        parts = np.empty((*lead, *x.shape[-2:]))
        # Without limits, draws of weights all pose the same programmes, which are solved once.
        solved: dict[bytes, Array] = {}
        for at in np.ndindex(lead):
            own = [np.broadcast_to(table, (*lead, *table.shape[-2:]))[at] for table in tables]
            key = hashlib.sha256(np.vstack(own).tobytes()).digest()
            if key not in solved:
                solved[key] = self._split(*own)
            parts[at] = solved[key]
        return parts

    def _split(self, x: Array, rivals: Array, weights: Array) -> Array:
        parts, counts = np.zeros(x.shape), _counted(rivals, weights[0])
        weights = np.where(np.isnan(x), 0, weights)[:, counts]
        scored = np.flatnonzero(weights.any(axis=1))
        if not len(scored):
            return parts
        x, rivals = np.nan_to_num(x[:, counts]), np.nan_to_num(rivals[:, counts])
        unit = rivals.max(axis=0)
        unit = np.where(unit > 0, unit, unit.max() or 1)
        x, rivals = x / unit, np.unique(rivals / unit, axis=0)
        for some in frontier.batches(len(scored)):
            rows = scored[some]
            measure = x[rows] if self.limit_on == "shares" else 1 / unit[None]
            fences = self._fences(measure, weights[rows])
            parts[np.ix_(rows, counts)] = _best_parts(x[rows], rivals, fences)
        return parts

    def _fences(self, measure: Array, weights: Array) -> Array:
        """Each row's limits on shares of measure·v, as the rows of a matrix F with F v ≤ 0."""
        if self.limits is None:
            return np.empty((len(weights), 0, weights.shape[1]))
        least, most = ((arrays.shares(weights) * end).clip(0, 1)[..., None] for end in self.limits)
        own = np.eye(weights.shape[1])
        fences = np.concatenate([least - own, own - most], axis=1) * measure[:, None]
        return np.asarray(fences / frontier.size_of(fences))


def _best_parts(x: Array, rivals: Array, fences: Array) -> Array:
    """Each row's v × x, under the best v that gives neither it nor a rival more than 1."""
    # A rival that a row dominates cannot beat it. Leaving those out, the row itself among them,
    # lets a row on the frontier aim above 1, and so show in few rounds that it reaches 1.
    threats = np.asarray((rivals > x[:, None]).any(axis=2))

    def breaches(rows: Array, weights: Array | None) -> Array:
        v = x if weights is None else weights
        own = np.maximum((v * x[rows]).sum(axis=1, keepdims=True), 1)
        return np.where(threats[rows], v @ rivals.T / own - 1, -np.inf)

    fences = np.concatenate([x[:, None] / _HEADROOM, fences], axis=1)
    limits = np.append(1.0, np.zeros(fences.shape[1] - 1))
    v = frontier.best_weights(x, fences, limits, rivals, 1, breaches)[0]
    highest = np.maximum((v * x).sum(axis=1), (v @ rivals.T).max(axis=1))
    return np.asarray(v * x / np.maximum(highest, 1)[:, None])


def _counted(rivals: Array, weights: Array) -> Array:
    """The members that have some weight, and some value in the sample."""
    return np.asarray((weights > 0) & ~np.isnan(rivals).all(axis=-2))
