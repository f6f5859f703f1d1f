"""Finding a scheme's terms in a text, in a time that hardly depends on how many there are."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from icframe.core.errors import DataError
from icframe.core.types import Array
from icframe.importing.reports.document import LINE_HYPHEN, cleaned
from icframe.importing.reports.tokens import Tokens, codes_of, is_spaceless, tokenise

_REACH = 200
"""How many characters either side of a hyphen at a line's end are read a second way."""


class Match(NamedTuple):
    """A term of an item, and where it stands in the text."""

    start: int
    end: int
    item: int
    term: str


def parse_term(term: str) -> list[tuple[str, bool]]:
    """Each token of a term, and whether any ending may follow it."""
    pieces = cleaned(term).split("*")
    parsed: list[tuple[str, bool]] = []
    has_word = False
    for number, piece in enumerate(pieces):
        tokens, starred = tokenise(codes_of(piece)), number < len(pieces) - 1
        on_word = bool(tokens.texts) and tokens.is_word[-1] and tokens.ends[-1] == len(piece)
        inside = number and piece[:1].isalnum() and not is_spaceless(piece[0])
        if inside or (starred and not on_word):
            raise DataError(
                f'in "{term}", a * is not at the end of a word. Write each spelling as a term.'
            )
        parsed += [(text, False) for text in tokens.texts]
        if starred:
            parsed[-1] = (parsed[-1][0], True)
        has_word |= bool(tokens.is_word.any())
    if not has_word:
        raise DataError(f'the term "{term}" holds no word. Correct it, or remove it.')
    return parsed


@attrs.define
class _Node:
    """The terms that share their first tokens, by the token that comes next."""

    whole: dict[str, "_Node"] = attrs.Factory(dict)
    stems: dict[str, "_Node"] = attrs.Factory(dict)
    beginnings: tuple[str, ...] = ()
    complete: list[tuple[int, str]] = attrs.Factory(list)

    def after(self, token: str) -> list["_Node"]:
        found = [self.whole[token]] if token in self.whole else []
        if token.startswith(self.beginnings):
            found += [node for stem, node in self.stems.items() if token.startswith(stem)]
        return found


class Matcher:
    """Finds the terms of each item. Items are known by their position."""

    def __init__(self, terms: Sequence[Sequence[str]]) -> None:
        self._root = _Node()
        for item, own in enumerate(terms):
            for term in own:
                node = self._root
                for token, is_stem in parse_term(term):
                    child = (node.stems if is_stem else node.whole).setdefault(token, _Node())
                    node.beginnings, node = tuple(node.stems), child
                node.complete.append((item, term))

    def find(self, text: str) -> tuple[list[Match], Array]:
        """The hits in order, and the place of every word. Overlaps within an item count once."""
        codes = codes_of(text)
        tokens = tokenise(codes)
        found = list(self._matches(tokens))
        for places in _joined_readings(codes):
            for one in self._matches(tokenise(codes[places])):
                start, end = int(places[one.start]), int(places[one.end - 1]) + 1
                # Only a hit across a removed hyphen is new. A longer one spans two extracts.
                if one.end - one.start < end - start < _REACH:
                    found.append(one._replace(start=start, end=end))
        return _without_overlaps(found), tokens.starts[tokens.is_word]

    def _matches(self, tokens: Tokens) -> Iterator[Match]:
        texts = tokens.texts
        openers = {text: nodes for text in set(texts) if (nodes := self._root.after(text))}
        for first in [number for number, text in enumerate(texts) if text in openers]:
            nodes, last = openers[texts[first]], first
            while nodes:
                token = texts[last + 1] if last + 1 < len(texts) else ""
                following = []
                for node in nodes:
                    for item, term in node.complete:
                        yield Match(int(tokens.starts[first]), int(tokens.ends[last]), item, term)
                    following += node.after(token)
                nodes, last = following, last + 1


def _joined_readings(codes: Array) -> Iterator[Array]:
    """The places to read around hyphens at line ends, with those hyphens left out.

    Two hyphens in one phrase may need different readings, so every other one is also left out.
    """
    hyphens = np.flatnonzero(codes == ord(LINE_HYPHEN))
    close = np.flatnonzero(np.diff(hyphens) < _REACH // 2)
    paired = hyphens[np.union1d(close, close + 1)]
    for removed in (hyphens, paired[::2], paired[1::2]):
        if len(removed):
            near = np.zeros(len(codes), bool)
            for place in removed.tolist():
                near[max(place - _REACH, 0) : place + _REACH] = True
            near[removed] = False
            yield np.flatnonzero(near)


def _without_overlaps(found: list[Match]) -> list[Match]:
    kept, reached = [], dict[int, int]()
    for one in sorted(found, key=lambda one: (one.start, -one.end, one.item)):
        if one.start >= reached.get(one.item, 0):
            kept.append(one)
        reached[one.item] = max(one.end, reached.get(one.item, 0))
    return kept
