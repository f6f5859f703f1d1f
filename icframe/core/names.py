"""Matching the names that users type to the names that exist."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence

from icframe.core.errors import DataError

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
_APOSTROPHES = dict.fromkeys(map(ord, "’ʼ‘"), "'")


def tidy(text: str) -> str:
    """`text` in composed Unicode, without invisible marks or stray spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def tidy_all(texts: list[str]) -> list[str]:
    """`tidy` for many names, which are nearly always tidy already."""
    whole = "\0".join(texts)
    clean = " \0" not in whole and "\0 " not in whole and tidy(whole) == whole
    return texts if clean else list(map(tidy, texts))


@functools.lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """The form under which two spellings of a name count as the same."""
    return tidy(unicodedata.normalize("NFKC", text)).translate(_APOSTROPHES).casefold()


def match(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` means: itself, else the one differing only in case or spacing."""
    known = list(known)
    if name in known:
        return name
    wanted = fold(name)
    hits = [other for other in known if fold(other) == wanted]
    if len(hits) > 1:
        raise DataError(f'"{name}" could mean {listing(hits, "or")}. Spell it as one of them.')
    return hits[0] if hits else None


def by_fold(names: Iterable[str]) -> dict[str, list[str]]:
    """The names under their folded forms, so that `match` need not search them all."""
    found: dict[str, list[str]] = {}
    for name in names:
        found.setdefault(fold(name), []).append(name)
    return found


def joined(names: Iterable[object], last: str = "and", most: int = 12) -> str:
    """Names as a phrase, cut short after `most`."""
    texts = list(map(str, names))
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    if len(texts) < 2:
        return "".join(texts) or "none"
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"


def listing(names: Iterable[object], last: str = "and", most: int = 12) -> str:
    """The same, with each name in quotes."""
    return joined((f'"{name}"' for name in names), last, most)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that does not exist, suggesting the nearest that does.

    Parameters
    ----------
    kind
        What the name should have been, such as "column".
    name
        The name that was given.
    known
        The names that exist.

    Returns
    -------
    str
        The message.

    Examples
    --------
    >>> unknown("column", "revenu", ["revenue"])
    'unknown column "revenu". Did you mean "revenue"?'
    """
    by_fold = {fold(other): other for other in known}
    near = difflib.get_close_matches(fold(name), by_fold, n=1, cutoff=0.6)
    if near:
        return f'unknown {kind} "{name}". Did you mean "{by_fold[near[0]]}"?'
    if not by_fold:
        return f'unknown {kind} "{name}". There are none to choose from.'
    return f'unknown {kind} "{name}". Choose from {listing(by_fold.values(), "or", 20)}.'


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun: "1 row", "2,000 rows"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def numbered(names: Sequence[str]) -> str:
    """A list of columns, with a run of three or more numbers as a range.

    >>> numbered(["(1)", "(2)", "(3)"]), numbered(["(1)", "(3)", "(4)"])
    ('(1)–(3)', '(1), (3), (4)')
    """
    first = re.fullmatch(r"\((\d+)\)", names[0])
    run = first and [f"({int(first[1]) + step})" for step in range(len(names))] == list(names)
    return f"{names[0]}–{names[-1]}" if run and len(names) > 2 else ", ".join(names)
