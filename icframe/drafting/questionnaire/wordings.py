"""The order of answers that are given in words. It comes from their meaning or their numbers."""

import functools
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from icframe.drafting.spelling import letters_of
from icframe.files.config.catalog import own_file
from icframe.files.config.settings import Scale
from icframe.files.reading.numerals import is_missing

_NUMBER = re.compile(r"\(?(-?\d{1,2})\)?(?:$|[ .:=)–—-]+\D)|.*[^\d\s.,–—-][ =:(]+(-?\d{1,2})\)?$")
MOST_POINTS = 11


class Family(NamedTuple):
    """A known scale. Its middle is at place 0, and `names` has a wording for each place."""

    places: dict[str, int]
    names: dict[int, str]
    has_opposites: bool


def _letters(text: str) -> str:
    return letters_of(re.sub(r"\(.*?\)", "", text)) or letters_of(text)


@functools.cache
def _families() -> list[Family]:
    found = []
    for name, points in own_file("scales.toml")["scales"].items():
        own = {at - len(points) // 2: point.split("|") for at, point in enumerate(points)}
        places = {_letters(word): place for place, words in own.items() for word in words}
        names = {place: words[0].capitalize() for place, words in own.items()}
        found.append(Family(places, names, not re.search("frequency|importance|extent", name)))
    return found


@functools.cache
def _no_answers() -> set[str]:
    lines = own_file("scales.toml")["no_answer"]
    return {_letters(word) for line in lines for word in line.split("|")}


def is_no_answer(text: str) -> bool:
    """Whether a cell says something like "Not applicable"."""
    return is_missing(text) or _letters(re.sub(r"^\W*\d+", "", text)) in _no_answers()


def number_in(text: str) -> int | None:
    """The number of an answer such as "4", "5 - Strongly agree" or "Agree (4)"."""
    found = _NUMBER.match(text)
    return int(found[1] or found[2]) if found else None


def place_of(text: str) -> int | None:
    """How far above the middle of any known scale an answer lies."""
    letters = _letters(re.sub(r"\d", "", text))
    return next((one.places[letters] for one in _families() if letters in one.places), None)


def family_of(answers: Collection[str]) -> tuple[int, int]:
    """The position of the known scale that has most of these answers, and how many it has."""
    letters = list(map(_letters, answers))
    counts = [sum(text in family.places for text in letters) for family in _families()]
    return counts.index(max(counts)), max(counts)


def are_apart(answers: Collection[str], family: int) -> bool:
    """Whether one column's different wordings all stand at different places of a known scale."""
    letters = set(map(_letters, answers))
    return len({_families()[family].places[text] for text in letters}) == len(letters)


def by_meaning(answers: Iterable[str], family: int) -> Scale:
    """The scale of some answers that a known scale holds, with any point that nobody chose."""
    known, chosen = _families()[family], dict[int, list[str]]()
    for answer in answers:
        chosen.setdefault(known.places[_letters(answer)], []).append(answer)
    below, above = ({p for p in chosen if p * side > 0} for side in (-1, 1))
    fuller, other = (below, above) if len(below) > len(above) else (above, below)
    # With no neutral answer, a mild one such as "less than agree" may itself be the middle.
    is_middle = 0 not in chosen and len(known.names) > 5 and len(fuller) > 1
    lacking = sorted({-place for place in fuller} - other, key=abs, reverse=known.has_opposites)
    for place in lacking[: len(fuller) - len(other)]:
        inside = min(chosen) < place < max(chosen)
        if not (is_middle and abs(place) == 1) and (known.has_opposites or not inside):
            chosen[place] = [known.names[place]]
    return Scale(answers=" < ".join(" = ".join(chosen[place]) for place in sorted(chosen)))


def by_number(answers: Iterable[str]) -> Scale | None:
    """The scale of answers that each show their number, or that show it at all but the two ends."""
    chosen, ends = dict[int, list[str]](), dict[bool, list[str]]()
    for answer in answers:
        if (number := number_in(answer)) is not None:
            chosen.setdefault(number, []).append(answer)
        elif place := place_of(answer):
            ends.setdefault(place > 0, []).append(answer)
        else:
            return None
    if not chosen or any(len(own) > 1 for own in ends.values()):
        return None
    if ends and any(re.search(r"[^\W\d]", answer) for own in chosen.values() for answer in own):
        return None
    low = min(min(chosen) - (False in ends), 1)
    high = max(chosen) + (True in ends)
    chosen |= {high if top else low: own for top, own in ends.items()}
    if high - low >= MOST_POINTS or high - low < 2:
        return None
    points = (" = ".join(chosen.get(number, [str(number)])) for number in range(low, high + 1))
    return Scale(answers=" < ".join(points), start=low)
