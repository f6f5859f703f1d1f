"""Guessing whether the sheets of a workbook are parts of one table, and what their names are."""

import contextlib
from pathlib import Path
from typing import Any

import attrs

from icframe.core.errors import DataError
from icframe.core.names import counted, fold, listing
from icframe.drafting.keys import are_variables, guess_columns
from icframe.files.config.settings import Data, Join
from icframe.files.config.vocabularies import vocabularies
from icframe.files.reading import read_sheets, vocabulary, workbooks
from icframe.files.reading.body import cut_out
from icframe.files.reading.cells import Raw, Sheet
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import is_period
from icframe.files.reading.keys_elsewhere import SHEET


def guess_sheets(path: Path, given: Data, said: list[str]) -> Data:
    """`given` with the sheets that belong together, if there are several."""
    if path.suffix.lower() not in workbooks.SUFFIXES:
        return given
    sheets = read_sheets(path, attrs.evolve(given, sheet=workbooks.ALL), {})
    if len(sheets) < 2:
        return given
    found = _together(sheets, given, said)
    chosen = found.sheet if isinstance(found.sheet, tuple) else (found.sheet,)
    used = [*chosen, *(entry.sheet for entry in found.join if isinstance(entry, Join))]
    # If none is chosen here, the reader chooses one and leaves a note.
    if found.sheet not in (None, workbooks.ALL) and (rest := [t for t in sheets if t not in used]):
        said.append(
            f"These sheets hold numbers too, but are not read: {listing(rest)}. To choose the "
            "sheets yourself, set data.sheet."
        )
    return found


def _together(sheets: dict[str, Sheet], given: Data, said: list[str]) -> Data:
    if raw_data := [one.sheet for one in vocabularies() if one.sheet in sheets]:
        return attrs.evolve(given, sheet=raw_data[0])
    tables: dict[str, Raw] = {}
    for title, sheet in sheets.items():
        with contextlib.suppress(DataError):
            raw = cut_out(sheet, given, given.keys)
            tables |= {title: raw} if len(raw.rows) and not raw.present([SHEET]) else {}
    # A cover or a summary may come before the sheets that are alike.
    for title, raw in list(tables.items())[:4]:
        own = [name for name, other in tables.items() if _alike(raw, other)]
        if len(own) > 1 and (len(own) > len(tables) / 2 or title == next(iter(tables))):
            changes, meaning = _meaning({name: tables[name] for name in own}, given)
            if not meaning:
                break
            said.append(
                f"{counted(len(own), 'sheet')} are read as one table, and taken to be {meaning}: "
                f"{listing(own, most=3)}. To read one sheet only, add --set sheet=NAME."
            )
            chosen = workbooks.ALL if len(own) == len(sheets) else tuple(own)
            return attrs.evolve(given, sheet=chosen, **changes)
    return _joined(tables, given, said) if tables else given


def _overlap(first: set[Any], second: set[Any]) -> float:
    return len(first & second) / max(min(len(first), len(second)), 1)


def _alike(first: Raw, second: Raw) -> bool:
    """Whether two sheets have much the same columns of numbers."""
    ours, theirs = (
        {fold(name) for name, column in list(raw.columns.items())[1:] if holds_numbers(column)}
        for raw in (first, second)
    )
    return len(ours & theirs) > 0.6 * max(len(ours), len(theirs))


def _rows(raw: Raw, names: list[str]) -> set[tuple[str, ...]]:
    columns = raw.present(names) or list(raw.columns)[:1]
    return set(zip(*(raw.columns[name].labels() for name in columns), strict=True))


def _guess(raw: Raw, given: Data) -> Data | None:
    with contextlib.suppress(DataError):
        return guess_columns(raw, given)
    return None


def _meaning(tables: dict[str, Raw], given: Data) -> tuple[dict[str, Any], str]:
    """The keys that say what the sheets' names are, and that in words. Copies have no meaning."""
    first, *others = tables.values()
    if (found := _guess(first, given)) is None:
        return {}, ""
    keys = [*filter(None, [found.entity, found.period]), *found.variables]
    shared = [_overlap(_rows(first, keys), _rows(raw, keys)) for raw in others]
    again = sum(share > 0.6 for share in shared) > len(shared) / 2
    named = not any(vocabulary.is_word("unnamed_sheet", title) for title in tables)
    headings = [name for name, column in first.columns.items() if holds_numbers(column)]
    if all(map(is_period, tables)) and found.entity and not found.period:
        return {"period": SHEET}, "periods"
    if found.entity and not any(shared):
        return {"entity": found.entity} if _one_name_each(tables, found) else {}, "its parts"
    if found.variable and not again:
        parts = not any(vocabulary.mentions("relative", title) for title in tables)
        changes = {"entity": found.entity or "", "variable": found.variable}
        return changes, "one firm's statements" * parts
    if not named:
        return {}, ""
    if found.entity:
        bare = all(
            first.columns[n].period and not first.columns[n].stem for n in headings if n not in keys
        )
        alone = len(_rows(first, [found.entity])) == len(first.rows)
        return ({"variable": SHEET}, "variables") if bare and alone else ({}, "")
    if not found.variable and are_variables(tables) and not are_variables(headings):
        across = {"layout": "entities-across", "entity": "heading 1", "period": found.period}
        return across | {"variable": SHEET}, "variables, with the entities across the top"
    if are_variables(tables):
        return {}, ""
    return {"entity": SHEET, "variable": found.variable}, "entities"


def _one_name_each(tables: dict[str, Raw], found: Data) -> bool:
    return all(len(_rows(raw, [str(found.entity)])) == 1 for raw in tables.values())


def _joined(tables: dict[str, Raw], given: Data, said: list[str]) -> Data:
    """Sheets that each hold other variables of the same entities and periods."""
    (title, first), *others = tables.items()
    found = _guess(first, given)
    if not (found and found.entity and found.period) or given.join:
        return given
    keys, joins = [found.entity, found.period], []
    taken = {fold(name) for name in first.columns}
    for name, raw in others if len(first.present(keys)) == 2 else ():
        again = [n for n in raw.columns if fold(n) in taken and n not in raw.present(keys)]
        whole = len(raw.present(keys)) == 2 and len(_rows(raw, keys)) == len(raw.rows)
        copy = any(holds_numbers(raw.columns[n]) and not vocabulary.holds_codes(n) for n in again)
        if whole and not copy and _overlap(_rows(first, keys), _rows(raw, keys)) > 0.6:
            joins.append(Join(file=str(given.file), sheet=name, ignore=tuple(again), how="outer"))
            taken |= {fold(n) for n in raw.columns}
    if not joins:
        return given
    names = listing([str(join.sheet) for join in joins], most=3)
    said.append(f'The columns of {names} are joined to those of the sheet "{title}".')
    return attrs.evolve(given, sheet=title, join=tuple(joins))
