"""Whether the rows that an analysis used may have been selected on its outcome."""

from collections.abc import Iterator, Sequence

import numpy as np

from icframe.core.compute.ranking import rank_within
from icframe.core.data.dataset import Dataset
from icframe.core.findings import LEVEL, Finding
from icframe.core.formatting import figure, p_text, percent
from icframe.core.types import Array
from icframe.stats import t_p_value

_FEWEST = 5
_MANY = 0.1


def dropped_rows(
    dataset: Dataset, steps: Sequence[tuple[str, Array]], outcome: str, y: Array, is_profit: bool
) -> Iterator[tuple[Finding, str]]:
    """For each step that drops rows whose outcome differs: a finding, and how they differ.

    The finding's subject is the step. Rows are compared within their period, so that the loss of a
    whole period, as to a lag, is no difference.
    """
    before = np.isfinite(y)
    for step, rows in steps:
        dropped, kept = before & ~rows, before & rows
        p_value = _differs(dataset, y, dropped, before) if kept.any() else np.nan
        before = kept
        if not p_value < LEVEL:
            continue
        losses, usual = float(np.mean(y[dropped] < 0)), float(np.mean(y[kept] < 0))
        ours, theirs = (figure(np.median(y[part])) for part in (dropped, kept))
        how = f"the median is {ours}, against {theirs}"
        if is_profit and losses > usual + _MANY:
            count = (y[dropped] < 0).sum()
            how = f"{count:,} ({percent(losses)}) are losses, against {percent(usual)}"
        text = (
            f"The sample is selected on {outcome}. Among the {dropped.sum():,} rows dropped at the "
            f"step “{step}”, {how} in the rows that remain."
        )
        yield Finding("selected-sample", step, text, "", dropped.sum(), p_value, "warning"), how


def early_exits(dataset: Dataset, used: Array, outcome: str, y: Array) -> Iterator[Finding]:
    """A finding if many entities stop reporting, or if those that do had unusual outcomes."""
    known = np.isfinite(y) & np.isin(dataset.entity, dataset.entity[used])
    if not (used.any() and np.ptp(dataset.period[used]) > 0):
        return
    periods = np.unique(dataset.period[used])
    rows = known & np.isin(dataset.period, periods)
    entity, place = dataset.entity[rows], np.searchsorted(periods, dataset.period[rows])
    stops = np.zeros(len(dataset), bool)
    follows = np.append((np.diff(entity) == 0) & (np.diff(place) == 1), False)
    stops[rows] = ~follows & (place < len(periods) - 1)
    leavers, entities = len(np.unique(dataset.entity[stops])), len(np.unique(entity))
    p_value = _differs(dataset, y, stops, rows)
    if entities < _FEWEST or not (leavers >= _MANY * entities or p_value < LEVEL):
        return
    text = f"{leavers:,} of the {entities:,} entities leave the data early or skip a period."
    if p_value < LEVEL:
        side = "lower" if np.mean(_standing(dataset, y, rows)[stops]) < 0 else "higher"
        text += (
            f" Just before, their {outcome} is {side} than that of the others ({p_text(p_value)})."
        )
    text += (
        " If bad results make them leave, the survivors differ from the rest, and that alone can "
        "create an association. No test can rule this out."
    )
    yield Finding("early-exits", outcome, text, "", leavers, p_value, "warning")


def _standing(dataset: Dataset, y: Array, among: Array) -> Array:
    """Each row's rank within its period, from −0.5 to 0.5."""
    ranks = rank_within(np.where(among, y, np.nan), dataset.period, average=True)
    return np.asarray(0.5 - (ranks - 0.5) / np.bincount(dataset.period, among)[dataset.period])


def _differs(dataset: Dataset, y: Array, chosen: Array, among: Array) -> float:
    """The p-value of no difference in rank between the chosen rows and the others of a period."""
    if len(np.unique(dataset.entity[chosen])) < _FEWEST:
        return np.nan
    periods = dataset.period
    shares = np.bincount(periods, chosen)[periods] / np.bincount(periods, among)[periods].clip(
        min=1
    )
    scores = ((chosen - shares) * _standing(dataset, y, among))[among]
    sums = np.bincount(dataset.entity[among], scores)
    spread = float(np.linalg.norm(sums))
    return (
        float(t_p_value(sums.sum() / spread, np.count_nonzero(sums))) if spread > 1e-9 else np.nan
    )
