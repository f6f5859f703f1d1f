"""Recognising a column by its heading: as a standard field, or as a vendor's."""

import functools
import math
from collections.abc import Iterable

from icframe.drafting.spelling import letters_of, rules, spellings, units_of
from icframe.files.config.catalog import standard_fields
from icframe.files.config.vocabularies import Vocabulary, headings_of, usual_headings, vocabularies


@functools.cache
def _aliases() -> dict[str, tuple[str, int]]:
    fields = standard_fields().items()
    return {letters_of(a): (name, 0) for name, one in fields for a in (name, *one.aliases)}


@functools.cache
def _known() -> dict[str, tuple[str, int]]:
    return _aliases() | {
        letters_of(heading): (line, rank)
        for line, headings in usual_headings()
        for rank, heading in enumerate(headings, 1)
    }


def line_for(heading: str) -> tuple[str, int] | None:
    """The line of a statement that a heading means, and its rank among that line's headings."""
    return next((_known()[text] for text in spellings(heading) if text in _known()), None)


def field_for(heading: str) -> str | None:
    """The standard field that a heading usually means, if it stands alone."""
    line, _ = line_for(heading) or ("", 0)
    if line in standard_fields():
        return line
    return next((field for field, sums in rules()["sums"].items() if line in sums), None)


def scale_of(heading: str) -> int | None:
    """What one unit of a column is worth, if its heading says: 1,000 for "Sales th USD"."""
    units = {} if letters_of(heading) in _known() else units_of(heading)
    return math.prod(units.values()) if units else None


class Headings:
    """A table's headings, which can be looked up as a vocabulary spells them."""

    def __init__(self, names: Iterable[str]) -> None:
        names = list(names)
        self._names = {text: name for name in reversed(names) for text in spellings(name)}
        self._names |= {spellings(name)[0]: name for name in reversed(names)}

    def find(self, heading: str) -> str | None:
        """The table's own spelling of a heading, if it has that column."""
        return self._names.get(letters_of(heading))

    def among(self, headings: Iterable[str]) -> list[str]:
        """Those of the headings that the table has, in its own spelling."""
        return [found for heading in headings if (found := self.find(heading))]

    def vendor(self) -> Vocabulary | None:
        """The vocabulary that explains most of the headings, if any explains enough."""

        def evidence(vocabulary: Vocabulary) -> int:
            # Headings such as "Total assets" are everybody's, and point to no vendor.
            fields = sum(
                any(self._is_own(entry) for entry in entries)
                for entries in vocabulary.fields.values()
            )
            return 3 * len(self.among(vocabulary.signature)) + fields

        best = max(vocabularies(), key=evidence, default=None)
        return best if best and evidence(best) >= 3 else None

    def _is_own(self, entry: str) -> bool:
        headings = headings_of(entry)
        common = all(letters_of(heading) in _aliases() for heading in headings)
        return len(self.among(headings)) == len(headings) and not common
