"""The answers that a model uses, and their correlations in any resample."""

from typing import NamedTuple

import numpy as np

from icframe import stats
from icframe.formatting import counted, joined, percent
from icframe.interfaces import Array, CannotRunError, Panel
from icframe.plugins.analyses.paths.structure import Structure

FEWEST = 30
_FOR_EACH_ARROW = 5
_MANY_MISSING = 0.05
_CELLS = 1_000_000


class Moments(NamedTuple):
    """How often each row is in each resample, and the items' means, deviations and correlations."""

    counts: Array
    mean: Array
    deviation: Array
    correlations: Array


class Answers(NamedTuple):
    """Standardised items, in an order that depends on nothing but the answers themselves.

    Attributes
    ----------
    given
        Which cells were answered. The others hold their item's mean.
    rows
        Each row's position in the panel.
    units
        The respondent or the cluster that each row is drawn with, numbered from 0.
    scale
        Each item's standard deviation in its own units.
    """

    values: Array
    given: Array
    rows: Array
    units: Array
    scale: Array

    @property
    def size(self) -> int:
        """The number of units."""
        return int(self.units.max()) + 1

    def whole(self) -> Moments:
        """The moments of the sample itself, as a batch of one."""
        return self.moments(np.ones((1, self.size)))

    def moments(self, drawn: Array) -> Moments:
        """The moments of a batch of resamples. `drawn` counts each unit in each of them."""
        counts, (rows, width) = drawn[:, self.units], self.values.shape
        first, second = np.triu_indices(width)
        sums, step = np.zeros((len(counts), len(first))), max(_CELLS // len(first), 1)
        for start in range(0, rows, step):
            part = self.values[start : start + step]
            sums += counts[:, start : start + step] @ (part[:, first] * part[:, second])
        total = counts.sum(axis=1, keepdims=True)
        mean = counts @ self.values / total
        covariances = (sums - total * mean[:, first] * mean[:, second]) / (total - 1)
        variance = covariances[:, first == second]
        deviation = np.sqrt(np.where(variance > 1e-12, variance, np.nan))
        place = np.zeros((width, width), int)
        place[first, second] = place[second, first] = np.arange(len(first))
        correlations = covariances / (deviation[:, first] * deviation[:, second])
        return Moments(counts, mean, deviation, correlations.take(place, axis=1))


def answers_of(
    panel: Panel, structure: Structure, drop: bool, cluster: str | None, among: Array | None = None
) -> Answers:
    """The rows that can be used, of all the panel's or of those in the mask `among`."""
    table = np.column_stack([panel.oriented(item) for item in structure.items])
    given, units = ~np.isnan(table), panel.entity_codes
    steps = {"Rows with every item answered": given.all(axis=1)}
    if not drop:
        steps = _enough_answered(structure, given)
    if cluster:
        labels = panel.labels(cluster)
        steps[f"Rows with a value of {cluster}"] = labels != ""
        units = np.unique(labels, return_inverse=True)[1]
    keep = np.ones(len(panel), bool) if among is None else among
    for text, rows in steps.items():
        keep = keep & rows
        if among is None:
            panel.sample_step(text, keep)
    rows = np.flatnonzero(keep)
    _require_enough(structure, len(np.unique(units[rows])), cluster)
    rows = rows[np.lexsort(table[rows][:, np.argsort(structure.items)].T)]
    table, given = table[rows], given[rows]
    for item, column in zip(structure.items, table.T, strict=True):
        if len(np.unique(column[~np.isnan(column)])) < 2:
            raise CannotRunError(
                f'the item "{item}" does not vary in the rows used. Remove it from its construct.'
            )
    centred = np.where(given, table - np.nanmean(table, axis=0), 0)
    scale = centred.std(axis=0, ddof=1)
    if among is None:
        _note_gaps(panel, structure, given)
    _, first, codes = np.unique(units[rows], return_index=True, return_inverse=True)
    return Answers(centred / scale, given, rows, stats.renumber(first[codes]), scale)


def _enough_answered(structure: Structure, given: Array) -> dict[str, Array]:
    """A mean may stand in for an answer, but not for a whole scale or for any other variable."""
    steps = {
        f"Rows with a value of {item}": given[:, at]
        for at, item in enumerate(structure.items)
        if not structure.declared[at]
    }
    scales = [given[:, one.items].any(axis=1) for one in structure.constructs if one.items[1:]]
    enough = np.all([given.mean(axis=1) >= 0.5, *scales], axis=0)
    return steps | {"Rows with half of the items answered, and some of every scale": enough}


def _require_enough(structure: Structure, size: int, cluster: str | None) -> None:
    formed = [len(one.members) for one in structure.constructs if one.formative]
    arrows = max([*formed, *map(len, structure.equations.values())])
    needed = max(FEWEST, _FOR_EACH_ARROW * arrows)
    if size < needed:
        what = f"different values of {cluster}" if cluster else "respondents"
        why = f", which is {_FOR_EACH_ARROW} for each of the {arrows} arrows into one construct"
        cure = "Collect more answers" + ", or remove paths" * (size >= FEWEST)
        raise CannotRunError(
            f"the model needs at least {needed} {what}{why * (needed > FEWEST)}, and the rows that "
            f"can be used have {size}. {cure}."
        )


def _note_gaps(panel: Panel, structure: Structure, given: Array) -> None:
    if given.all():
        return
    message = f"The item's mean stands in for {counted(int((~given).sum()), 'missing answer')}."
    shares = dict(zip(structure.items, 1 - given.mean(axis=0), strict=True))
    if many := [f"{item} ({percent(s)})" for item, s in shares.items() if s > _MANY_MISSING]:
        message += (
            f" Many are missing for {joined(many, most=4)}, and means weaken the correlations. "
            'Check the results with missing = "drop".'
        )
    panel.note("imputed", message)
