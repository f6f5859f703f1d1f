"""One report's hits, each with its page, section and sentence."""

import bisect
import collections
import functools
import hashlib
import unicodedata
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from icframe.core.errors import DataError
from icframe.core.limits import require_within
from icframe.importing.reports import limits
from icframe.importing.reports.extraction import Published, document_of
from icframe.importing.reports.matching import Matcher
from icframe.importing.reports.sections import page_starts_of, sections_of
from icframe.importing.reports.sentences import Sentences, figures_in

_SHARE_IN_SCRIPT = 0.15
"""A report in two languages has more than this share of its letters in each script."""


class Item(NamedTuple):
    """One line of a checklist."""

    category: str
    name: str
    terms: tuple[str, ...]


class Hit(NamedTuple):
    """One use of a term. `found` is the words that matched, which start at `start` in `sentence`.

    The `id` rests on the file, the item and the sentence. It stays the same when a firm is renamed,
    or when other terms change.
    """

    id: str
    item: int
    term: str
    page: int
    section: str
    sentence: str
    start: int
    found: str
    number: bool
    money: bool


@attrs.frozen
class Search:
    """What to look for in every report, and in which sections."""

    items: tuple[Item, ...]
    sections: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    cache: Path | None = None

    def covers(self, section: str) -> bool:
        """Whether the counts include this section."""
        return section not in self.without and (not self.sections or section in self.sections)


@attrs.frozen
class Scanned:
    """The hits in the chosen sections, and the words and first page of every section."""

    hits: list[Hit]
    sections: dict[str, tuple[int, int]]
    pages: int
    remarks: list[str]
    from_cache: bool


def scan(file: Published, search: Search, given: list[tuple[int, str]], copy: int) -> Scanned:
    """`given` holds the user's own sections, and `copy` tells files with the same bytes apart."""
    document, from_cache = document_of(file, search.cache)
    text, pages = document.text, page_starts_of(document.text)
    if given and given[-1][0] > len(pages):
        raise DataError(
            f"Its section {given[-1][1]} is to start on page {given[-1][0]}, but its last page is "
            f"{len(pages)}. Correct the list of reports."
        )
    _require_script(text, search.items)
    matches, words = _matcher(search.items).find(text)
    require_within(len(matches), limits.HITS, "The number of hits", "Use narrower terms.")
    places, labels = zip(*sections_of(document, pages, given), strict=True)
    sections: dict[str, tuple[int, int]] = {}
    sizes = np.diff(np.searchsorted(words, [*places, len(text)])).tolist()
    for place, label, size in zip(places, labels, sizes, strict=True):
        if size:
            earlier, page = sections.get(label, (0, bisect.bisect_right(pages, place + 1)))
            sections[label] = (earlier + size, page)
    sentences, figures = Sentences(text), functools.cache(figures_in)
    hits, repeats = [], collections.Counter[str]()
    for start, end, item, term in matches:
        section = labels[bisect.bisect_right(places, start) - 1]
        page = bisect.bisect_right(pages, start)
        before, found, after = sentences.around(start, end)
        sentence, at = before + found + after, len(before)
        key = f"{file.digest} {copy} {search.items[item].name} {page} {at} {sentence}"
        # Repeats count in every section, so that leaving one out changes no other hit's id.
        repeats[key] += 1
        if search.covers(section):
            digest = hashlib.blake2b(f"{repeats[key]} {key}".encode(), digest_size=8).hexdigest()
            shown = (page, section, sentence, at, found)
            hits.append(Hit(f"h{digest}-{at}", item, term, *shown, *figures(sentence)))
    remarks = list(document.remarks)
    if not matches:
        remarks.append("No term occurs in it. Check that the terms are in its language.")
    return Scanned(hits, sections, len(pages), remarks, from_cache)


def start_of(hit_id: str) -> int:
    """Where a hit starts in its sentence, which is the last part of its id."""
    last = hit_id.rpartition("-")[2]
    return int(last) if last.isdecimal() else 0


@functools.lru_cache(maxsize=1)
def _matcher(items: tuple[Item, ...]) -> Matcher:
    return Matcher([item.terms for item in items])


def _require_script(text: str, items: tuple[Item, ...]) -> None:
    """Terms in another script would give zeros that look like silence."""
    used = _scripts(text[:: len(text) // 1000 + 1])
    known = _scripts("".join({sign for item in items for term in item.terms for sign in term}))
    if sum(used[script] for script in known) < _SHARE_IN_SCRIPT * used.total():
        raise DataError("It is written in a script that no term uses. Add terms in its language.")


def _scripts(text: str) -> collections.Counter[str]:
    names = (unicodedata.name(sign, "").partition(" ")[0] for sign in text if sign.isalpha())
    return collections.Counter("CJK" if n in ("HIRAGANA", "KATAKANA") else n for n in names)
