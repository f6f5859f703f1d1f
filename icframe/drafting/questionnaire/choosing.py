"""Choosing a table's items, and deciding from them whether it is a questionnaire."""

import contextlib
import re
from collections import Counter
from collections.abc import Mapping
from typing import TypeAlias

import attrs

from icframe.core.data.dataset import as_label
from icframe.core.errors import DataError
from icframe.core.names import fold
from icframe.drafting.headings import field_for
from icframe.drafting.keys import guess_columns
from icframe.drafting.questionnaire import export, items, screening, wordings
from icframe.drafting.questionnaire.constructs import Heading, constructs_of, read_headings
from icframe.files.config.catalog import standard_fields
from icframe.files.config.settings import Data, Scale
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Raw
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.keys_elsewhere import ROW
from icframe.files.reading.layouts import row_codes
from icframe.files.reading.scales import answer_of, scales_by_column

ValueLabels: TypeAlias = Mapping[str, Mapping[float, str]]

FEWEST_ITEMS = 4
_PLAIN_ROWS = 20
_UNSPACED = re.compile("[\u3040-\u9fff]")


@attrs.frozen(eq=False)
class Chosen:
    """The columns of a table, as far as they look like a questionnaire's.

    Attributes
    ----------
    groups
        The items of each construct.
    spare
        Columns that look like items, but stand outside the constructs that hold most items.
    scales
        The scale of each column whose answers are words.
    unknown
        Blocks of columns that share words of no known order.
    """

    counts: items.Counts
    headings: Mapping[str, Heading]
    items: list[str]
    groups: list[list[str]]
    spare: list[str]
    scales: Mapping[str, Scale]
    unknown: list[list[str]]
    firm: str | None


def counts_of(raw: Raw, data: Data) -> dict[str, Counter[str]]:
    """How often each column holds each answer, apart from the marks of `data.missing`."""
    marks = {"", *(fold(as_label(mark)) for mark in data.missing)}
    found = {name: Counter[str]() for name in raw.columns}
    for name, column in raw.columns.items():
        for text, count in Counter(column.labels()).items():
            if fold(answer := answer_of(text)) not in marks:
                found[name][answer] += count
    return found


def choose(raw: Raw, data: Data, labels: ValueLabels) -> Chosen:
    """The items, by their answers, their headings and any value labels."""
    counts = counts_of(raw, data)
    headings = read_headings(raw)
    firm = export.firm_column(raw, counts)
    aside = {firm, *raw.present([*data.keys.values(), *data.text])}
    asked = {
        name: own
        for name, own in counts.items()
        if not (name in aside or export.is_record(raw, name) or _is_total(name, headings[name]))
    }
    scales = scales_by_column(raw, data, set(counts) - set(asked))
    plain = {name: own for name, own in asked.items() if name not in scales}
    numbered = items.numbered_columns(plain)
    topics = [one.columns for one in constructs_of({n: headings[n] for n in asked}, ())]
    numbered += [name for own in topics for name in _with_slips(plain, own, numbered)]
    worded = items.worded_columns(asked, {*numbered, *scales}, topics)
    scales |= {name: scale for scale, names in worded.scales for name in names}
    likely = [n for n in asked if n in scales or (n in numbered and _labelled_as_item(n, labels))]
    groups = [
        one.columns
        for one in constructs_of({name: headings[name] for name in likely}, ())
        if len({answer for name in one.columns for answer in counts[name]}) > 2
        and 2 * sum(_is_background(name, headings[name]) for name in one.columns)
        <= len(one.columns)
    ]
    grouped = [name for group in groups for name in group]
    others = [n for n in likely if n not in grouped and (n in scales or len(counts[n]) > 2)]
    loose = [name for name in others if not _is_background(name, headings[name])]
    found = [n for n in likely if n in grouped or (n in loose and len(grouped) < 2 * len(loose))]
    unknown = [
        block
        for block in sorted(worded.unknown, key=len, reverse=True)
        if not all(vocabulary.mentions("personal", name) for name in block)
    ]
    spare = [name for name in others if name not in found]
    return Chosen(counts, headings, found, groups, spare, scales, unknown, firm)


def _with_slips(counts: items.Counts, topic: list[str], clean: list[str]) -> list[str]:
    """Among clean items, one with many odd cells is still an item, and those must be named."""
    usual = {answer for name in topic if name in clean for answer in counts[name]}
    return [
        name
        for name in topic
        if name in counts and sum(counts[name][text] for text in usual) > 0.6 * counts[name].total()
    ]


def _is_total(name: str, heading: Heading) -> bool:
    """The column "X1 Total" is one, but the item "FP2. Total sales" is not."""
    asks = heading.code and len(heading.wording.split()) > 1
    return not (asks or "[" in name) and screening.is_called_total(name)


def _is_background(name: str, heading: Heading) -> bool:
    """A statement may speak of age or education too, so only a question or a few words count."""

    def is_short(text: str) -> bool:
        return len(text.split()) <= 4 and len(_UNSPACED.findall(text)) <= 6

    texts = (text for text in (name, heading.wording) if re.search("[?？]", text) or is_short(text))
    return not heading.topic and any(vocabulary.mentions("background", text) for text in texts)


def _labelled_as_item(name: str, labels: ValueLabels) -> bool:
    """Value labels that no other column has, and that are no known answers, name categories."""
    own = [text for text in labels.get(name, {}).values() if not wordings.is_no_answer(text)]
    shared = sum(other == labels[name] for other in labels.values()) if own else 0
    return not own or shared > 1 or any(map(wordings.place_of, own))


def is_questionnaire(raw: Raw, data: Data, chosen: Chosen, labels: ValueLabels) -> bool:
    """Small whole numbers alone may be any ratings, so they need more evidence than words do."""
    unknown = [name for block in chosen.unknown for name in block]
    if len(chosen.items) + len(unknown) < FEWEST_ITEMS:
        return False
    if data.entity == ROW:
        return True
    if _is_panel(raw, data):
        return False
    if export.is_export(raw):
        return True
    if any(_is_account(name, chosen) for name in raw.columns) and not (chosen.scales or labels):
        return False
    others = [
        name
        for name, column in raw.columns.items()
        if holds_numbers(column)
        and name not in (*chosen.items, *chosen.spare)
        and not (screening.is_called_total(name) or _is_background(name, chosen.headings[name]))
    ]
    if len(others) > len(chosen.items) + len(unknown):
        return False
    if any(name in chosen.scales or name in labels for name in chosen.items):
        return True
    named = any(
        not holds_numbers(column) and len(chosen.counts[name]) > 0.9 * len(raw.rows)
        for name, column in raw.columns.items()
    )
    return len(raw.rows) >= _PLAIN_ROWS and (len(chosen.groups) > 1 or not named)


def _is_account(name: str, chosen: Chosen) -> bool:
    """A column "Sales" of a few brackets is none, and nor is the total "Human capital"."""
    field = field_for(name)
    money = (
        field is not None and "capital" not in field and standard_fields()[field].unit == "money"
    )
    return money and len(chosen.counts[name]) > _PLAIN_ROWS


def _is_panel(raw: Raw, data: Data) -> bool:
    with contextlib.suppress(DataError):
        own = {name: c for name, c in raw.columns.items() if not export.is_record(raw, name)}
        found = guess_columns(attrs.evolve(raw, columns=own), data)
        keys = raw.present(filter(None, [found.entity, found.period]))
        return (
            len(keys) == 2
            and vocabulary.is_word("period", keys[1])
            and (vocabulary.mentions("entity", keys[0]) or vocabulary.holds_codes(keys[0]))
            and row_codes(raw, keys[:1]).max() < row_codes(raw, keys).max() == len(raw.rows) - 1
        )
    return False
