"""Keeping the hits of an item such as "patents" from being taken for the field of that name."""

from collections.abc import Iterable

import attrs

from icframe.core.data.dataset import Dataset
from icframe.core.data.raw_table import RawTable
from icframe.core.errors import CannotRunError
from icframe.core.names import fold, listing
from icframe.core.notes import Note
from icframe.files.config.disclosure_tables import KEYS

_CODE = "word-counts"


def marked(table: RawTable) -> RawTable:
    """The table, with a note on its items if an import of annual reports wrote it."""
    names = list(table.columns)
    if tuple(map(fold, names[: len(KEYS)])) != KEYS or len(names) == len(KEYS):
        return table
    message = f"The items of {table.source} are counts of words in annual reports."
    note = Note(_CODE, message, concerns=tuple(names[len(KEYS) :]), routine=True)
    return attrs.evolve(table, notes=(*table.notes, note))


def word_counts(dataset: Dataset) -> list[str]:
    """The columns that count words, less those that a field has replaced."""
    replaced = {
        fold(name) for name, reads in dataset.derived.items() if fold(name) not in map(fold, reads)
    }
    items = (name for note in dataset.notes if note.code == _CODE for name in note.concerns)
    return [name for name in items if fold(name) not in replaced]


def refuse_word_counts(dataset: Dataset, inputs: Iterable[str]) -> None:
    """Refuse a valuer that has read a count of words, directly or through a field."""
    read = dataset.behind(inputs)
    if mistaken := [name for name in word_counts(dataset) if fold(name) in read]:
        raise CannotRunError(
            f"it would take {listing(mistaken)} for a figure of the accounts, but that is a count "
            "of words in annual reports. Give the true figure under [fields]."
        )
