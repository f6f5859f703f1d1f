"""Which construct each item's heading shows, and short names for both."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from icframe.core.compute.tree import ROOT
from icframe.core.names import fold
from icframe.files.reading.cells import Column, Raw

_CODE = re.compile(
    # A stem is letters, with any numbers before the last one, or else the 2 of "2.1".
    r"[\[(]?(?P<code>(?P<stem>[^\W\d_]+(?:[._-][^\W\d_]+)*(?:\d+(?:[._]\d+)*(?=[._-]\d))?"
    r"|\d+(?=\.\d))"
    r"[._ -]?(?P<number>\d{1,3}|(?<=[._])[a-z])(?:[._]?(?:r|rev))?)"
    r"(?:[\])]|$|[.:) –-]+)\s*(?P<rest>.*)",
    re.IGNORECASE,
)
_LETTERED = re.compile(r"(?P<code>(?P<stem>[^\W\d_]+\d+)(?P<number>[a-z]))(?P<rest>)")
_BRACKETED = re.compile(r"(?P<topic>.*?) ?\[(?P<wording>.+)\]")
_DASHED = re.compile(r"(?P<topic>.+?)(?: [-–—] |: |—|\?\.)(?P<wording>.+)")
_SHORT = 14


class Heading(NamedTuple):
    """What a heading says: a code such as HC1 with its stem, a topic, and the question itself."""

    code: str
    stem: str
    topic: str
    wording: str


class Construct(NamedTuple):
    """A group's name, the words for it, and its columns."""

    name: str
    label: str
    columns: list[str]


def read_headings(raw: Raw) -> dict[str, Heading]:
    """What each column's heading says. A topic over the numbers 1, 2, 3 belongs to them all."""
    found, topic = {}, ""
    for name, column in raw.columns.items():
        found[name] = _heading(name, column, raw.titles.get(name, ""))
        is_numbered = len(column.parts) > 1 and column.parts[-1].isdigit()
        topic = (column.parts[0] or topic) if is_numbered else ""
        if topic:
            found[name] = Heading("", "", topic, "")
    return found


def _heading(name: str, column: Column, title: str) -> Heading:
    """`title` is the column's variable label, if the file has those."""
    parts = [part for part in column.parts if part and "ImportId" not in part] or [name]
    coded = next((part for part in parts if len(part) <= _SHORT and _code(part)), None)
    topic, text = "", title or parts[-1]
    if coded and len(parts) > 1:
        topic, text = (parts[0], "") if coded != parts[0] else ("", parts[1])
    elif len(parts) > 1:
        topic = parts[-2]
    if split := _BRACKETED.fullmatch(text):
        topic, text = topic or split["topic"], split["wording"]
    found = _code(coded or (name if title else text))
    if found and not coded and not title:
        text = found["rest"]
    if not topic and (split := _DASHED.fullmatch(text)):
        topic = split["topic"]
    wording = "" if text == coded else text
    return Heading(*((found["code"], found["stem"]) if found else ("", "")), topic, wording)


def _code(text: str) -> re.Match[str] | None:
    return _CODE.fullmatch(text) or _LETTERED.fullmatch(text)


def constructs_of(headings: Mapping[str, Heading], taken: Collection[str]) -> list[Construct]:
    """The groups of two or more columns that the headings show. No name is one of `taken`."""
    by_stem, by_topic = (_groups(keys) for keys in (_stems(headings), _topics(headings)))
    coded = _coverage(by_stem) >= _coverage(by_topic)
    found, used = list[Construct](), {ROOT, *map(fold, taken)}
    for key, columns in (by_stem if coded else by_topic).items():
        topics = {headings[column].topic for column in columns}
        label = _title(topics.pop()) if len(topics) == 1 else ""
        name = key if coded and not key[0].isdigit() else _slug(label) or f"part_{len(found) + 1}"
        found.append(Construct(_unused(re.sub(r"\W", "_", name), used), label, columns))
    # One group that holds every item is only a numbering of the questions.
    return [] if len(found) == 1 and not found[0].label and len(found[0].columns) > 8 else found


def _topics(headings: Mapping[str, Heading]) -> dict[str, str]:
    return {name: heading.topic for name, heading in headings.items()}


def _stems(headings: Mapping[str, Heading]) -> dict[str, str]:
    """Among X11, X12, X21 and X22, the first digit belongs to the stem."""
    stems = {name: heading.stem for name, heading in headings.items()}
    for stem in set(stems.values()) - {""}:
        # Beside the blocks Q1_1 and Q2_1, the questions Q5 and Q6 each stand alone.
        if any(re.fullmatch(rf"{re.escape(stem)}\d+", one.stem) for one in headings.values()):
            stems = {name: "" if own == stem else own for name, own in stems.items()}
        own = {
            n: re.sub(r"\D", "", h.code[len(stem) :]) for n, h in headings.items() if h.stem == stem
        }
        numbers = set(own.values())
        if {"11", "12", "21", "22"} <= numbers and all(
            re.fullmatch("[1-9]{2}", n) for n in numbers
        ):
            stems |= {name: stem + number[0] for name, number in own.items()}
    return stems


def _groups(keys: Mapping[str, str]) -> dict[str, list[str]]:
    spelt = {fold(key): key for key in reversed([*keys.values()])}
    groups: dict[str, list[str]] = {}
    for name, key in keys.items():
        groups.setdefault(spelt[fold(key)], []).append(name)
    return {key: columns for key, columns in groups.items() if key and len(columns) > 1}


def _coverage(groups: Mapping[str, list[str]]) -> tuple[bool, int, int]:
    return len(groups) > 1, sum(map(len, groups.values())), len(groups)


def _title(topic: str) -> str:
    """A topic without its number, and without any instruction that follows it."""
    text = re.sub(r"^\W*(?:[A-Za-z]?\d+|[A-Z]|[IVX]+)[.):、] ?", "", topic)
    return re.split(r": |\. | [-–—] ", text)[0].strip(" :.")


def _slug(label: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", label).lower())
    return "_".join(words) if 0 < len(words) <= 4 and not words[0][0].isdigit() else ""


def _unused(name: str, used: set[str]) -> str:
    while fold(name) in used:
        name += "_"
    used.add(fold(name))
    return name


def item_names(
    headings: Mapping[str, Heading], constructs: Collection[Construct], taken: Collection[str]
) -> dict[str, str]:
    """A name for each column that is short enough for a table or a diagram."""
    initials = {c.name: "".join(word[0] for word in c.name.split("_") if word) for c in constructs}
    uses = Counter(initials.values())
    made = {column: f"item{at}" for at, column in enumerate(headings, 1)}
    for one in constructs:
        short = initials[one.name]
        stem = short if len(short) > 1 and uses[short] == 1 else one.name.strip("_")[:4]
        stem = stem if sum(c.name.startswith(stem) for c in constructs) < 2 else one.name
        stem += "_" * stem[-1].isdigit()
        made |= {column: f"{stem.upper()}{at}" for at, column in enumerate(one.columns, 1)}
    used = {ROOT, *map(fold, taken), *(fold(one.name) for one in constructs)}
    return {
        column: column
        if len(column) <= _SHORT and column != ROOT and (heading.code or not heading.topic)
        else _unused(heading.code if heading.code[:1].isalpha() else made[column], used)
        for column, heading in headings.items()
    }
