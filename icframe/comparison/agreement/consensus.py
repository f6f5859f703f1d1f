"""One ranking from many, and the entities on which the methods disagree most."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.ranking import groups_of, rank, rank_within
from icframe.core.compute.result_base import texts, whole_numbers
from icframe.core.data.dataset import Dataset
from icframe.core.types import Array


def voters(compared: Sequence[ComparedMethod]) -> list[ComparedMethod]:
    """The compared that count in the consensus."""
    return [one for one in compared if one.votes and one.result.ranked]


def blocs(compared: Sequence[ComparedMethod], clusters: pd.DataFrame) -> list[list[str]]:
    """The voters by cluster, the largest first. A voter that is in no cluster stands alone."""
    number = dict(zip(clusters["method"], clusters["cluster"], strict=True))
    found: dict[int | str, list[str]] = {}
    for one in voters(compared):
        found.setdefault(number.get(one.name, one.name), []).append(one.name)
    return sorted(found.values(), key=len, reverse=True)


def consensus_table(
    dataset: Dataset, compared: Sequence[ComparedMethod], sharing: Sequence[list[str]] = ()
) -> pd.DataFrame:
    """A Borda count: entities are ranked by their mean place in the period's whole field.

    `standing` is that mean as the share of the field beaten. An entity scored by under half of
    the period's methods gets no rank. The methods in each list of `sharing` share one vote.
    """
    chosen, period = voters(compared), dataset.period
    scores = np.array([one.scores for one in chosen] or [np.full(len(dataset), np.nan)])
    places, middles, field = np.full((3, *scores.shape), np.nan)
    for rows in groups_of(period):
        # A method that scores one entity, or ties them all, has no order to vote for.
        silent = ~(np.fmax.reduce(rank(scores[:, rows]), axis=1) > 1)
        if not silent.all():
            scores[np.ix_(silent, rows)] = np.nan
        rows = rows[~np.isnan(scores[:, rows]).all(axis=0)]
        if len(rows):
            places[:, rows], middles[:, rows] = _places(scores[:, rows])
            field[:, rows] = len(rows)
    # A standing is the share of the field that an entity beats, with itself and ties counting half.
    scored, standing = ~np.isnan(scores), 1 - (middles - 0.5) / field
    count = scored.sum(axis=0)
    # For each row, how many methods score anybody in its period.
    present = np.sum([np.bincount(period, own)[period] > 0 for own in scored], axis=0)
    enough = (count > 0) & (2 * count >= present)
    votes = scored.astype(float)
    for bloc in sharing:
        inside = np.array([one.name in bloc for one in chosen])
        votes[inside] /= np.maximum(votes[inside].sum(axis=0), 1)
    total = np.where(scored, standing * votes, 0).sum(axis=0)
    mean = total / np.where(enough, votes.sum(axis=0), np.nan)
    best = np.where(scored, places, np.inf).argmin(axis=0)
    worst = np.where(scored, places, -np.inf).argmax(axis=0)
    names, overall = [one.name for one in chosen] or [""], rank_within(mean, period)
    table = pd.DataFrame(
        {
            **dataset.key_columns(),
            "rank": whole_numbers(overall),
            "standing": mean,
            "methods": count,
            "best": whole_numbers(np.fmin.reduce(places)),
            "worst": whole_numbers(np.fmax.reduce(places)),
            "best_method": texts(names, best),
            "worst_method": texts(names, worst),
            "spread": np.fmax.reduce(standing) - np.fmin.reduce(standing),
        }
    )
    order = np.lexsort((overall, period))
    return table.take(order[count[order] > 0]).reset_index(drop=True)


def _places(scores: Array) -> tuple[Array, Array]:
    """Each method's ranks as places in the whole field, with ties at their best and their middle.

    First of six is not first of twenty. A method that scores only some entities reorders them
    among the places that the fullest methods give them.
    """
    ranks, middles, scored = rank(scores), rank(scores, average=True), ~np.isnan(scores)
    sizes = scored.sum(axis=1, keepdims=True)
    # Each entity is first placed by the methods that, of those which score it, score the most.
    fullest = scored & (sizes == (scored * sizes).max(axis=0))
    first_guess = np.where(fullest, (middles - 0.5) / np.maximum(sizes, 1), 0).sum(
        axis=0
    ) / fullest.sum(axis=0)
    # A sparser method's k-th entity then takes the k-th best of the places that its entities hold.
    for method in np.flatnonzero((sizes > 0) & (sizes < len(first_guess))):
        for own, average in ((ranks, False), (middles, True)):
            # Entities that the fullest methods tie share a place, so that names decide nothing.
            held = np.sort(rank(-first_guess, average=average)[scored[method]])
            own[method, scored[method]] = np.interp(
                own[method, scored[method]], np.arange(len(held)) + 1, held
            )
    return ranks, middles
