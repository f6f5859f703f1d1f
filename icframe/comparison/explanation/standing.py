"""Finding an entity's row in a result, and its rank there."""

import numpy as np

from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.errors import CannotRunError
from icframe.core.types import Array


def find_row(result: Result, entity: str, period: str | int | None) -> int:
    """The row of an entity in a period, or in the latest period in which it has a score."""
    dataset, scores = workings(result).dataset, workings(result).values[ROOT]
    rows = dataset.entity == dataset.find_entity(entity)
    if period not in (None, ""):
        rows &= dataset.period == dataset.timeline.find(period)
    scored = np.flatnonzero(rows & ~np.isnan(scores))
    if not len(scored):
        notes = result.notes[
            result.notes["entity"].isin(dataset.entity_labels[rows])
            & result.notes["period"].isin(dataset.period_labels[rows])
        ]
        reason = notes["message"].iloc[-1] if len(notes) else "Choose another entity or period."
        when = f" in {period}" if period else ""
        raise CannotRunError(
            f'method "{result.method.name}" has no score for "{entity}"{when}. {reason}'
        )
    return int(scored[-1])


def rank_of(result: Result, values: Array, row: int) -> float:
    """The rank of one row's value within its period."""
    periods = workings(result).dataset.period
    return float(rank_within(values, periods)[row]) if result.ranked else np.nan


def field_of(result: Result, row: int) -> int:
    """How many entities are scored in a row's period."""
    work = workings(result)
    return int(
        (~np.isnan(work.values[ROOT][work.dataset.period == work.dataset.period[row]])).sum()
    )
