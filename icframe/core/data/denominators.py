"""Ratios that are extreme only because what they divide by is next to nothing."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from icframe.core.data.dataset import Dataset
from icframe.core.findings import FEWEST_ENTITIES
from icframe.core.notes import Note
from icframe.core.types import Array

TINY = "tiny-denominator"
"""The code of the note on such rows. Wherever a rank of one is shown, it has a `DAGGER`."""

DAGGER = "†"
FOOTNOTE = f"{DAGGER} This score rests on a tiny denominator, so do not trust its rank."

_TIMES, _SAMPLE = 10, 10_000


def is_extreme(ratio: Array) -> Array:
    """Where a ratio is over ten times as large as in three quarters of the rows.

    Parameters
    ----------
    ratio
        The ratio in each row.

    Returns
    -------
    array of bool
        True for each extreme row.

    Examples
    --------
    >>> is_extreme(np.array([1, 2, 2, 3, 90.0])).tolist()
    [False, False, False, False, True]
    """
    sizes = np.abs(ratio)
    known = sizes[np.isfinite(sizes)]
    if len(known) < FEWEST_ENTITIES:
        return np.zeros(len(sizes), bool)
    usual = np.quantile(known[:: len(known) // _SAMPLE + 1], 0.75, method="lower")
    return np.asarray((sizes > _TIMES * usual) & np.isfinite(sizes) & (usual > 0))


def flagged_rows(notes: Iterable[Note], dataset: Dataset) -> Array:
    """Which rows of the data have a note on a tiny denominator."""
    flagged = np.zeros(len(dataset), bool)
    for note in (note for note in notes if note.code == TINY):
        rows = pd.MultiIndex.from_arrays([dataset.entity_labels, dataset.period_labels])
        flagged |= rows.isin(list(np.broadcast(note.entity, note.period)))
    return flagged
