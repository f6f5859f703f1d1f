"""Recognising a column by its heading: as a standard field, or as a vendor's."""

import functools
import re
from collections.abc import Iterable

from icframe.files.config.catalog import standard_fields
from icframe.files.config.vocabularies import Vocabulary, headings_of, vocabularies
from icframe.files.reading.vocabulary import words

_SCALES = {
    1e3: r"th|thousands?|000s?|тис",
    1e6: r"m|mn|mil|millions?|млн",
    1e7: r"cr|crores?",
    1e9: r"bn|bil|billions?|млрд",
}
_MONEY = r"usd|eur|gbp|inr|cny|rmb|jpy|uah|brl|idr|try|pln|lcu|rs|грн|[$€£₹]"
_UNIT = rf"(?:{'|'.join(_SCALES.values())}|{_MONEY})\.?"
_TAIL = re.compile(rf"(?:[ ,]+|(?=\())\(?(?:in )?({_UNIT}(?: ?{_UNIT})*)\)?(?: last avail\. yr)?$")


def plain(heading: str) -> str:
    """A heading as lower-case words, without a unit at its end."""
    return _TAIL.sub("", words(heading)).strip()


def scale_of(heading: str) -> float | None:
    """What one unit of a column is worth, if its heading says: 1,000 for "Sales th USD"."""
    found = _TAIL.search(words(heading))
    if not found:
        return None
    named = (n for n, pattern in _SCALES.items() if re.search(rf"\b(?:{pattern})\b", found[1]))
    return next(named, 1.0)


@functools.cache
def _aliases() -> dict[str, str]:
    fields = standard_fields().items()
    return {words(a).replace(" ", ""): name for name, one in fields for a in (name, *one.aliases)}


def field_for(heading: str) -> str | None:
    """The standard field that a heading usually means, however its words are joined."""
    spellings = (text.replace(" ", "") for text in (words(heading), plain(heading)))
    return next((_aliases()[text] for text in spellings if text in _aliases()), None)


class Headings:
    """A table's headings, which can be looked up as a vocabulary spells them."""

    def __init__(self, names: Iterable[str]) -> None:
        names = list(names)
        self._names = {form(name): name for form in (plain, words) for name in reversed(names)}

    def find(self, heading: str) -> str | None:
        """The table's own spelling of a heading, if it has that column."""
        return self._names.get(words(heading))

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
        return len(self.among(headings)) == len(headings) and not all(map(field_for, headings))
