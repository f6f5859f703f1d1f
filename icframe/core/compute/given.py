"""Scores that a method takes as they are, such as a published index or rank."""

from collections.abc import Mapping

from icframe.core.compute.method import Method
from icframe.core.compute.result import Result
from icframe.core.compute.tree import ROOT
from icframe.core.compute.valuations import result_of
from icframe.core.contract.panel import Usage
from icframe.core.data.dataset import Dataset
from icframe.core.notes import Note
from icframe.core.types import Array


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
