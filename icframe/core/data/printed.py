"""Ranks and scores as a league table prints them, with ties and bands."""

import re

import numpy as np

from icframe.core.data.dataset import Dataset
from icframe.core.errors import DataError
from icframe.core.notes import Note
from icframe.core.types import Array

_NUMBER = r"(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?)"
_PRINTED = re.compile(
    rf"(?:=|#|t-?|>|joint )? ?{_NUMBER}(?:st|nd|rd|th)?(?: ?[-–—−] ?{_NUMBER}| ?[+=])?"
)
_MARK = re.compile(r"^(?:[=#>]|t-?\d|joint)|\d(?: ?[-–—−] ?\d| ?[+=]$|st$|nd$|rd$|th$)", re.I)
_UNRANKED = re.compile(r"|[-–—]|n/?a|nr|unranked|not ranked|reporter")


def printed_number(text: str) -> float | None:
    """The number that a printed place stands for, or None if the text is no such thing.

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
    return sum(ends) / len(ends) + 0.5 * text.startswith(">") if ends[0] <= ends[-1] else None


def _has_marks(dataset: Dataset, name: str) -> bool:
    is_text = dataset.find(name) in dataset.unreadable
    return is_text and any(map(_MARK.search, set(dataset.labels(name))))


def is_printed(dataset: Dataset, name: str) -> bool:
    """Whether a column is text only because it has ties or bands."""
    return _has_marks(dataset, name) and None not in map(printed_number, set(dataset.labels(name)))


def printed_column(dataset: Dataset, name: str) -> tuple[Array, list[Note]]:
    """A column of numbers, or of places with ties and bands."""
    if not _has_marks(dataset, name):
        return dataset.numbers(name), []
    labels = dataset.labels(name)
    numbers = {label: printed_number(label) for label in set(labels)}
    for row in (row for row, label in enumerate(labels) if numbers[label] is None):
        raise DataError(
            f'column "{name}", {dataset.describe(row)}: cannot read "{labels[row][:80]}" as a '
            "score or a rank. Correct the cell, or add it to data.missing."
        )
    message = "Places that are printed as ties or bands are shared. A band counts as its middle."
    return np.array([numbers[x] for x in labels], float), [Note("bands", message, column=name)]
