"""Reducing a heading to the letters that carry its meaning, and reading the unit at its end."""

import functools
import re
import unicodedata
from typing import Any

from icframe.files.config.catalog import own_file
from icframe.files.reading.vocabulary import words

# Ukrainian files often have a Latin i in place of the Cyrillic one.
_LETTERS = str.maketrans("ıđłі", "idli")


@functools.cache
def rules() -> dict[str, Any]:
    """The catalog's rules for reading a heading."""
    return own_file("headings.toml")


def unaccented(text: str) -> str:
    """Lower-case words without accents."""
    letters = unicodedata.normalize("NFD", words(text))
    return "".join(c for c in letters if not unicodedata.combining(c)).translate(_LETTERS)


def letters_of(text: str) -> str:
    """A text without spaces and punctuation, apart from the signs that mark a share or a change."""
    return re.sub(r"[^\w%‰∆±]", "", unaccented(text).replace("&", "and").replace("+/-", "±"))


@functools.lru_cache(maxsize=20_000)
def spellings(heading: str) -> tuple[str, ...]:
    """A heading's letters: all of them, then without its unit, its asides, or both."""
    whole = unaccented(heading)
    texts = [whole, _tail().sub("", whole)]
    texts += [re.sub("|".join(rules()["asides"]), "", text).strip() for text in texts]
    return tuple(dict.fromkeys(map(letters_of, texts)))


def units_of(heading: str) -> dict[str, int]:
    """The words of the unit that ends a heading, with what each multiplies the figures by."""
    found = _tail().search(unaccented(heading))
    return {word: _units()[word] for word in re.findall(_any_unit(), found[1])} if found else {}


@functools.cache
def _units() -> dict[str, int]:
    plain = [word for key in ("currency_codes", "currencies", "people") for word in rules()[key]]
    scaled = {word: int(scale) for scale, listed in rules()["scales"].items() for word in listed}
    return {unaccented(word): n for word, n in (dict.fromkeys(plain, 1) | scaled).items()}


@functools.cache
def _any_unit() -> str:
    return "|".join(map(re.escape, sorted(_units(), key=len, reverse=True)))


@functools.cache
def _tail() -> re.Pattern[str]:
    unit = rf"(?:(?:{'|'.join(rules()['links'])}) ?)?(?:{_any_unit()})\.?"
    return re.compile(
        rf"(?:[ ,]+[(\[]?|[(\[])({unit}(?:,? ?{unit}){{0,3}})[)\]]?(?: last avail\. yr)?$"
    )
