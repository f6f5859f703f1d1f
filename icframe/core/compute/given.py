"""Scores that a method takes as they are, such as a published index or rank."""

import re
from collections.abc import Mapping

import numpy as np

from icframe.core.compute.method import Method
from icframe.core.compute.result import Result
from icframe.core.compute.tree import ROOT
from icframe.core.compute.valuations import result_of
from icframe.core.contract.panel import Usage
from icframe.core.data.dataset import Dataset
from icframe.core.errors import DataError
from icframe.core.notes import Note
from icframe.core.types import Array

_NUMBER = r"(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?)"
_PRINTED = re.compile(
    rf"(?:=|#|t-?|>|joint )? ?{_NUMBER}(?:st|nd|rd|th)?(?: ?[-–—−] ?{_NUMBER}|[+=])?"
)
_UNRANKED = re.compile(r"|[-–—]|n/?a|nr|unranked|not ranked|reporter")


def printed_number(text: str) -> float | None:
    """A place or a score as a league table prints it, or None if the text is no such thing.

    A band stands for its middle, and an open band for its start.

    >>> [printed_number(text) for text in ("=2", "201–250", "1001+", "3rd", "top")]
    [2.0, 225.5, 1001.0, 3.0, None]
    """
    text = text.strip().lower()
    if _UNRANKED.fullmatch(text):
        return np.nan
    if not (found := _PRINTED.fullmatch(text)):
        return None
    ends = [float(end.replace(",", "")) for end in found.groups() if end]
    return sum(ends) / len(ends) + 0.5 * text.startswith(">")


def printed_column(dataset: Dataset, name: str) -> tuple[Array, list[Note]]:
    """A column of numbers, or of ranks with ties and bands."""
    if dataset.find(name) not in dataset.unreadable:
        return dataset.numbers(name), []
    labels = dataset.labels(name)
    numbers = {label: printed_number(label) for label in set(labels)}
    for row, label in enumerate(labels):
        if numbers[label] is None:
            raise DataError(
                f'column "{name}", {dataset.describe(row)}: cannot read "{label[:80]}" as a score '
                "or a rank. Correct the cell, or add it to data.missing."
            )
    message = "Places that are printed as ties or bands are shared. A band counts as its middle."
    return np.array([numbers[x] for x in labels], float), [Note("bands", message, column=name)]


def score_given(
    method: Method,
    dataset: Dataset,
    values: Mapping[str, Array],
    reads: Mapping[str, tuple[str, ...]],
    notes: list[Note],
    keep: Array | None,
) -> Result:
    """`values` has `overall` last, and `reads` has the columns behind each of its parts."""
    parts = {**values, ROOT: -values[ROOT] if method.direction == "-" else values[ROOT]}
    if method.direction == "-":
        message = f"Less of {method.column} is better, so the score is its negative."
        notes = [*notes, Note("negated", message, routine=True)]
    columns = dict.fromkeys(column for own in reads.values() for column in own)
    used = Usage(notes=notes, columns=columns, part_columns=dict(reads))
    return result_of(method, dataset, parts, used, "ratio", keep)
