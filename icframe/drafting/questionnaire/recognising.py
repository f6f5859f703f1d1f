"""Working out how to read a questionnaire, if a table is one."""

from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np
import pandas as pd

from icframe.core.errors import DataError
from icframe.core.names import counted, fold, joined, listing
from icframe.drafting.questionnaire import export, items, screening, wordings
from icframe.drafting.questionnaire.choosing import (
    FEWEST_ITEMS,
    Chosen,
    ValueLabels,
    choose,
    counts_of,
    is_questionnaire,
)
from icframe.files.config.settings import Data, Scale
from icframe.files.reading import read_raw, vocabulary
from icframe.files.reading.cells import Raw
from icframe.files.reading.columns import typed
from icframe.files.reading.keys_elsewhere import ROW
from icframe.files.reading.numerals import is_missing

_FEWEST_ROWS, _GLANCE, _FOOT = 10, 300, 8


@attrs.frozen(eq=False)
class Questionnaire:
    """How to read a questionnaire, and what was found in it.

    Attributes
    ----------
    answers
        The items as numbers, by the rows of the file.
    ends
        The lowest and the highest point of each item's scale.
    descending
        The items whose labels show that a larger number means less.
    """

    data: Data
    chosen: Chosen
    answers: pd.DataFrame
    ends: Mapping[str, tuple[int, int]]
    descending: list[str]
    said: list[str]


def recognise(path: Path, given: Data) -> Questionnaire | None:
    """The questionnaire in a file, or None for any other table.

    A given layout, period or variable says that the table is no questionnaire.
    """
    if given.layout or given.period or given.variable or given.split:
        return None
    try:
        raw, data = export.read_export(path, given)
    except DataError:
        return None
    found = _read(path, raw, data) if len(raw.rows) >= _FEWEST_ROWS else None
    if found is None and export.is_export(raw) and export.has_people(raw):
        raise DataError(
            f"{raw.name} is a survey tool's export, but it does not hold {_FEWEST_ROWS} responses "
            f"to {FEWEST_ITEMS} items with a scale of 3 to 11 points. To read it as an ordinary "
            "table, add --set layout=rows --set entity=row, and --set ignore=COLUMN for each "
            "column of names, addresses or times."
        )
    return found


def _read(path: Path, raw: Raw, data: Data) -> Questionnaire | None:
    labels, said = export.value_labels(path), list[str]()
    # The last rows may be totals, and a large table of anything else is not read to its end.
    top = raw.take(np.arange(np.clip(len(raw.rows) - _FOOT, _FEWEST_ROWS, _GLANCE)))
    first = choose(top, data, labels)
    if len(first.items) + sum(map(len, first.unknown)) < FEWEST_ITEMS:
        return None
    data = export.responses(raw, data, said)
    if extra := export.summary_rows(raw, [n for n in first.items if n not in first.scales], _FOOT):
        data = attrs.evolve(data, last_row=int(raw.rows[-extra - 1]))
        said.append(f"Totals or means fill the last {counted(extra, 'row')}, which are left out.")
    raw = read_raw(path, data, {})
    chosen = choose(raw, data, labels)
    if not is_questionnaire(raw, data, chosen, labels):
        return None
    questions = [items.unknown_scale(chosen.counts, block) for block in chosen.unknown]
    if len(chosen.items) < max(FEWEST_ITEMS, sum(map(len, chosen.unknown))):
        more = f" Repeat --set for each scale. There are {len(questions)}." * (len(questions) > 1)
        raise DataError(f"{raw.name}: t{questions[0][1:]}{more}")
    said += [f"{question} Until then, those columns are no items." for question in questions[:3]]
    data = _with_codes(raw, _with_scales(data, chosen, said), chosen, labels, said)
    numbers = _numbers(raw, data, chosen)
    totals = screening.totals_of(numbers, chosen.groups, chosen.items)
    chosen = _less_copies(chosen, numbers, said)
    data = _without(raw, _with_entity(raw, data, chosen, said), chosen, totals, said)
    descending = [name for name in chosen.items if _descends(name, chosen, labels)]
    ends = _ends(numbers, chosen, labels)
    return Questionnaire(data, chosen, numbers[chosen.items], ends, descending, said)


def _less_copies(chosen: Chosen, numbers: pd.DataFrame, said: list[str]) -> Chosen:
    copies = {a: b for group in chosen.groups for a, b in screening.mirrored(numbers[group])}
    said += [
        f'"{a}" is no item, because "{b}" is the same turned round.' for a, b in copies.items()
    ]
    groups = [[name for name in group if name not in copies] for group in chosen.groups]
    own = [name for name in chosen.items if name not in copies]
    return attrs.evolve(chosen, items=own, groups=groups)


def _with_scales(data: Data, chosen: Chosen, said: list[str]) -> Data:
    given = {one if isinstance(one, str) else one.answers for one in data.scales}
    columns: dict[tuple[str, float], list[str]] = {}
    for name, scale in chosen.scales.items():
        if scale.answers not in given:
            columns.setdefault((scale.answers, scale.start), []).append(name)
    numbers = [chosen.scales[name].numbers for name in chosen.scales]
    rivals = any(
        len({own[word] for own in numbers if word in own}) > 1
        for word in {w for own in numbers for w in own}
    )
    scales = [
        Scale(answers=answers, start=start, columns=tuple(names) * rivals)
        if rivals or start != 1
        else answers
        for (answers, start), names in columns.items()
    ]
    said += [
        f"In {counted(len(names), 'column')}, the answers are numbered from {start:g} in this "
        f"order: {answers}."
        for (answers, start), names in columns.items()
    ]
    seen = {fold(text) for name in chosen.scales for text in chosen.counts[name]}
    points = (point for answers, _ in columns for point in answers.split(" < "))
    if unseen := {p: None for p in points if not seen & set(map(fold, [p, *p.split(" = ")]))}:
        said.append(f"Nobody chose {listing(unseen, 'or')}. Check that the form offered that.")
    return attrs.evolve(data, scales=(*data.scales, *scales))


def _blocks(chosen: Chosen) -> list[list[str]]:
    """The items of each construct, and then all the others."""
    grouped = {name for group in chosen.groups for name in group}
    loose = [name for name in chosen.items if name not in grouped]
    return [block for block in (*chosen.groups, loose) if block]


def _with_codes(raw: Raw, data: Data, chosen: Chosen, labels: ValueLabels, said: list[str]) -> Data:
    """Add the words and the codes that mean no answer."""
    own = [*chosen.items, *chosen.spare]
    texts = {text for name in own for text in chosen.counts[name] if not is_missing(text)}
    words = set(filter(wordings.is_no_answer, texts))
    data = attrs.evolve(data, missing=(*data.missing, *sorted(words)))
    numbers, codes = _numbers(raw, data, chosen), dict[float, list[str]]()
    for name in own:
        for code, text in labels.get(name, {}).items():
            if wordings.is_no_answer(text) and (numbers[name] == code).any():
                codes.setdefault(code, []).append(name)
                numbers[name] = numbers[name].mask(numbers[name] == code)
    for block in _blocks(chosen):
        plain = [name for name in block if name not in chosen.scales]
        for code in items.missing_codes(numbers[plain], raw.name) if plain else ():
            codes.setdefault(code, []).extend(plain)
    for code, names in codes.items():
        # A 9 may be no answer on a scale of five points, and yet be someone's years of service.
        if code >= 0 and (numbers.drop(columns=names) == code).any(axis=None):
            data = attrs.evolve(
                data, scales=(*data.scales, Scale(columns=tuple(names), missing=(code,)))
            )
        else:
            data = attrs.evolve(data, missing=(*data.missing, code))
    if marks := [*(f'"{word}"' for word in sorted(words)), *(f"{code:g}" for code in codes)]:
        said.append(
            f"{joined(marks)} {'is' if len(marks) == 1 else 'are'} taken to mean no answer."
        )
    return data


def _numbers(raw: Raw, data: Data, chosen: Chosen) -> pd.DataFrame:
    table = typed(attrs.evolve(raw, notes=[]), data, {})
    for name in (name for name in (*chosen.items, *chosen.spare) if name in table.unreadable):
        raise DataError(table.unreadable[name])
    numeric = {name: own for name, own in table.columns.items() if name not in table.unreadable}
    return pd.DataFrame(numeric, index=table.rows)


def _with_entity(raw: Raw, data: Data, chosen: Chosen, said: list[str]) -> Data:
    counts, rows = counts_of(raw, Data()), len(raw.rows)
    if data.entity and data.entity != ROW:
        if len(counts[raw.find(data.entity, "entity")]) < rows and not data.repeats:
            said.append(f'The answers are averaged for each value of "{data.entity}".')
            return attrs.evolve(data, repeats="mean")
        return data
    unique = [name for name, own in counts.items() if len(own) == rows and not data.entity]
    named = [
        name
        for name in unique
        if name == chosen.firm
        or (vocabulary.is_word("organisation", name) and not export.holds_addresses(counts[name]))
    ]
    # A long number, such as a student's, would identify a person.
    numbered = [
        name
        for name in unique
        if (vocabulary.is_word("identifier", name) or name.lower().startswith("respond"))
        and all(text.isdigit() and int(text) <= 10 * rows for text in counts[name])
    ]
    entity = next(iter([*named, *numbered]), ROW)
    if chosen.firm and entity != chosen.firm:
        said.append(f'To average the respondents of each firm, add --set "entity={chosen.firm}".')
    return attrs.evolve(data, entity=entity)


def _without(raw: Raw, data: Data, chosen: Chosen, totals: list[str], said: list[str]) -> Data:
    named = raw.present(filter(None, [*data.keys.values(), *data.text, *data.names, chosen.firm]))
    totals = [name for name in totals if name not in named]
    unknown = [name for block in chosen.unknown for name in block]
    kept = {*chosen.items, *chosen.spare, *unknown, *named, *totals}
    private, records = export.left_out(raw, chosen.counts, kept)
    reasons = {
        "they may identify a person": private,
        "they are the survey tool's own records": records,
        "they are totals or means of other columns": totals,
    }
    said += [
        f"These columns are not read, because {why}: {listing((n[:40] for n in names), most=6)}."
        for why, names in reasons.items()
        if names
    ]
    return attrs.evolve(data, ignore=(*data.ignore, *private, *records, *totals))


def _ends(numbers: pd.DataFrame, chosen: Chosen, labels: ValueLabels) -> dict[str, tuple[int, int]]:
    """Plain numbers show only the points that were chosen, so a block's items count together."""
    plain = [name for name in chosen.items if name not in chosen.scales]
    highest, found = numbers[plain].max().max(), {}
    for block in _blocks(chosen):
        seen = numbers[[name for name in block if name in plain] or block].to_numpy()
        low, high = min(np.nanmin(seen), 1), np.nanmax(seen)
        high = highest if high + 1 == highest else high
        for name in block:
            points = [c for c, text in labels.get(name, {}).items() if wordings.place_of(text)]
            points = list(chosen.scales[name].numbers.values()) if name in chosen.scales else points
            points = [*points, *numbers[name].dropna()] if len(points) > 1 else [low, high]
            found[name] = int(min(points)), int(max(points))
    return found


def _descends(name: str, chosen: Chosen, labels: ValueLabels) -> bool:
    scale = chosen.scales.get(name)
    words = (
        {n: text for text, n in scale.numbers.items() if wordings.place_of(text)}
        if scale
        else labels.get(name, {})
    )
    places = [place for code in sorted(words) if (place := wordings.place_of(words[code]))]
    return len(places) > 1 and places[0] > 0 > places[-1]
