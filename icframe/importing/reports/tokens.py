"""Cutting text into tokens in lower case, with the place of each.

A token is a run of letters and digits, one sign, or one character of a script without spaces. So
a term in such a script matches anywhere, and across line breaks, with no rule of its own.
"""

import functools
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from icframe.core.types import Array
from icframe.importing.reports.document import LINE_HYPHEN

_SPACE, _LETTER, _SIGN, _SPACELESS, _HYPHEN = range(5)
# Thai and Lao, Tibetan, Burmese, Khmer, kana, and the Chinese characters.
_WITHOUT_SPACES = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
    "\U00020000-\U0003ffff]"
)
# Turkish has two kinds of I, and Greek two small sigmas, which capital letters do not tell apart.
_SAME = {"İ": "i", "ı": "i", "ς": "σ", "’": "'", "‘": "'", "ʼ": "'"}


class Tokens(NamedTuple):
    """Each token's text, its first place, the place after its last, and whether it is a word."""

    texts: list[str]
    starts: Array
    ends: Array
    is_word: Array


def codes_of(text: str) -> Array:
    """The number of each character."""
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


def tokenise(codes: Array) -> Tokens:
    """The tokens of a text that `document.cleaned` has prepared."""
    size = int(codes.max(initial=0)) + 1
    kind_of, folded = np.zeros(size, np.uint8), np.zeros(size, np.uint32)
    kind_of.put(codes, 1)
    for code in np.flatnonzero(kind_of).tolist():
        kind_of[code], folded[code] = _character(chr(code))
    padded = np.zeros(len(codes) + 2, np.uint8)
    padded[1:-1] = kind_of.take(codes)
    before, kinds, after = padded[:-2], padded[1:-1], padded[2:]
    # A hyphen after a word is read as a space. One that stands alone is a dash.
    kept = (kinds != _SPACE) & ~((kinds == _HYPHEN) & (before == _LETTER))
    letter = kinds == _LETTER
    first = kept & ~(letter & (before == _LETTER))
    starts = np.flatnonzero(first)
    ends = np.flatnonzero(kept & ~(letter & (after == _LETTER))) + 1
    lower = np.where(kept, folded.take(codes), np.uint32(ord(" ")))
    touching = np.flatnonzero(first[1:] & kept[:-1]) + 1
    texts = np.insert(lower, touching, ord(" ")).tobytes().decode("utf-32-le").split()
    return Tokens(texts, starts, ends, letter[starts] | (kinds[starts] == _SPACELESS))


def is_spaceless(character: str) -> bool:
    """Whether a character is of a script that puts no spaces between words."""
    return _character(character)[0] == _SPACELESS


@functools.cache
def _character(character: str) -> tuple[int, int]:
    """Its kind, and the number of the character that it is compared as."""
    same = _SAME.get(character, character.lower()[0])
    if character.isspace() or character == LINE_HYPHEN:
        kind = _SPACE
    elif character == "-":
        kind = _HYPHEN
    elif unicodedata.category(same)[0] not in "LNM":
        kind = _SIGN
    else:
        kind = _SPACELESS if _WITHOUT_SPACES.match(character) else _LETTER
    return kind, ord(same)
