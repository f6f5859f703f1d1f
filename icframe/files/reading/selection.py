"""The `[data]` keys that choose and complete rows and columns."""

import fnmatch
import re
from collections.abc import Mapping

import attrs
import numpy as np

from icframe.core.data.dataset import as_label
from icframe.core.data.periods import Calendar, parse_all
from icframe.core.errors import DataError
from icframe.core.names import fold, match, tidy, unknown
from icframe.core.notes import Note
from icframe.files.config.settings import Source
from icframe.files.reading.cells import Column, Raw, filled

_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4"}


def select(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """Split Eurostat's joined key column, then apply `fill_down`, `where` and `ignore`."""
    raw = _split_dimensions(raw)
    down = source.fill_down if source.fill_down is not None else _sparse_keys(raw, keys)
    for name in (raw.find(name, "fill_down") for name in down):
        column = raw.columns[name]
        last = np.maximum.accumulate(np.where(filled(column.cells), np.arange(len(raw.rows)), 0))
        raw.columns[name] = attrs.evolve(column, cells=column.cells[last])
    _add_part_of_year(raw, source, keys)
    for name, wanted in source.where.items():
        labels = raw.columns[raw.find(name, "where")].labels()
        kinds, chosen = set(labels), set[str]()
        for value in map(as_label, wanted if isinstance(wanted, tuple) else (wanted,)):
            if not (found := fitting(value, kinds)):
                raise DataError(
                    f"{raw.name}: data.where: {unknown(f'value of {name}', value, sorted(kinds))}"
                )
            chosen |= found
        raw = raw.without(
            np.array([label not in chosen for label in labels], bool),
            "data.where excludes it",
            quote=False,
        )
    ignored = {raw.find(name, "ignore") for name in source.ignore}
    return attrs.evolve(raw, columns={n: c for n, c in raw.columns.items() if n not in ignored})


def fitting(value: str, kinds: set[str]) -> set[str]:
    """The label that a value of `where` names. Failing that, a * in it stands for any text.

    If nothing fits as it is written, dates are tried in the form 2020-12-31.
    """
    if (exact := match(value, kinds)) is not None:
        return {exact}
    pattern = fold(value).replace("[", "[[]").replace("?", "[?]")
    if found := {kind for kind in kinds if fnmatch.fnmatchcase(fold(kind), pattern)}:
        return found
    labels = sorted(kinds - {""})
    try:
        dates = zip(labels, parse_all(labels, Calendar()), strict=True)
    except DataError:
        return set()
    return {k for k, date in dates if date.kind == "day" and fnmatch.fnmatch(date.label, pattern)}


def _sparse_keys(raw: Raw, keys: Mapping[str, str]) -> list[str]:
    """Keys written once at the head of their rows, as merged cells are when saved as text."""
    names = []
    for name in raw.present(keys.values()) if len(keys) > 1 and len(raw.rows) else ():
        cells = raw.columns[name].cells
        has = filled(cells)
        if has[0] and 3 * has.sum() <= 2 * len(has) and len(set(cells[has])) == has.sum():
            names.append(name)
    peers, entity = (
        raw.present([keys[role]] if role in keys else []) for role in ("peers", "entity")
    )
    if peers and entity and entity[0] in names and peers[0] not in names:
        alike = filled(raw.columns[peers[0]].cells) == filled(raw.columns[entity[0]].cells)
        names += peers if alike.all() else []
    if names:
        raw.detected["fill_down"] = names
    raw.notes.extend(
        Note("filled-down", "An empty cell was taken to repeat the one above it.", column=n)
        for n in names
    )
    return names


def _add_part_of_year(raw: Raw, source: Source, keys: Mapping[str, str]) -> None:
    """Join a column of quarters or months on to the column of years."""
    for key, letter, name in (("quarter", "Q", source.quarter), ("month", "M", source.month)):
        if name is not None and "period" in keys:
            years = raw.find(keys["period"], "period")
            parts = raw.columns.pop(raw.find(name, key)).labels()
            numbers = [_ROMAN.get(p.upper().replace("І", "I"), p.lstrip("Qq")) for p in parts]
            cells = raw.columns[years].labels() + letter + np.array(numbers, object)
            raw.columns[years] = attrs.evolve(raw.columns[years], cells=cells)


def _split_dimensions(raw: Raw) -> Raw:
    """A first column such as `unit,geo\\time` holds several keys, joined by commas."""
    name = next(iter(raw.columns), "")
    found = re.fullmatch(r"([\w,]+)\\(?:time|time_period)", name, re.IGNORECASE)
    if not found:
        return raw
    names, column = found[1].split(","), raw.columns[name]
    parts = [as_label(cell).split(",") for cell in column.cells]
    for position, part in enumerate(parts):
        if len(part) != len(names):
            raise DataError(
                f"{raw.name}, {column.place(position)}: expected {len(names)} codes. Correct the "
                "cell."
            )
    split = {
        n: Column(np.array([tidy(p[i]) for p in parts], object), raw.rows, name)
        for i, n in enumerate(names)
    }
    return attrs.evolve(
        raw, columns={**split, **{n: c for n, c in raw.columns.items() if n != name}}
    )
