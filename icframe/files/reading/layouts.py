"""Bringing any layout to a row for each entity and period."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.core import limits
from icframe.core.data.periods import parse_period
from icframe.core.errors import DataError
from icframe.core.names import fold, listing
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Column, Raw, as_objects, distinct_columns
from icframe.files.reading.columns import holds_numbers


def arrange(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """Reshape as `layout` says or, without it, as the keys show that the table must be."""
    layout, value = source.layout, source.value
    if layout == "transposed":
        return _transposed(raw, source, keys)
    undated = "period" in keys and not raw.present([keys["period"]])
    across = layout == "periods-across" or (layout is None and undated and bool(dated_columns(raw)))
    if across:
        raw, value = _melt(raw, keys, source)
    index = raw.present(keys[role] for role in ("entity", "period") if role in keys)
    variable = [raw.find(name, "variable") for name in source.variables]
    if layout == "entities-across":
        value = value or "value"
    if not variable and layout != "rows" and index and (value or not across):
        value = value or guess_value(raw, index, keys)
        variable = guess_variable(raw, index, value) if value else []
    if layout == "variables-down" and not variable:
        raise DataError(
            f"{raw.name}: name the column that says which variable a row holds (data.variable), "
            "and the column of values (data.value)."
        )
    if variable:
        value = (
            raw.find(value, "value")
            if value
            else guess_value(raw, [*index, *variable], keys, sure=True)
        )
        if value is None:
            numeric = [n for n, c in raw.columns.items() if n not in index and holds_numbers(c)]
            raise DataError(
                f"{raw.name}: name the column of values in data.value, such as "
                f"{listing(numeric, 'or', most=3)}."
            )
        raw.detected.update(
            {"variable": variable[0] if len(variable) == 1 else variable}
            | ({} if across else {"value": value})
        )
        raw = _pivot(raw, index, variable, value, source)
    elif source.repeats not in (None, "block", "mean") and index:
        raw = _settle_rows(raw, index, source)
    found = "periods-across" if across else "variables-down" if variable else "rows"
    raw.detected["layout"] = layout if layout == "entities-across" else found
    return raw


def dated_columns(raw: Raw) -> list[str]:
    """The columns that are one thing in several periods, if they are most of the numbers."""
    stems = Counter(column.stem for column in raw.columns.values() if column.period)
    dated = [n for n, c in raw.columns.items() if c.period and (stems[c.stem] > 1 or not c.stem)]
    taken = set(dated)
    taken |= {name for name in raw.columns if vocabulary.is_word("trailing", name)}
    others = sum(holds_numbers(c) for name, c in raw.columns.items() if name not in taken)
    return dated if len(dated) >= min(others, 3) else []


def split_periods(raw: Raw) -> list[str]:
    """Columns such as "2021 restated" that stand in for a period among bare ones such as 2020."""
    dated = {name: column for name, column in raw.columns.items() if column.period}
    bare = {column.period for column in dated.values() if not column.stem}
    stems = Counter(column.stem for column in dated.values())
    odd = [n for n, c in dated.items() if c.period not in bare and 2 * stems[c.stem] <= len(bare)]
    return odd if len(odd) == len(dated) - stems[""] else []


def _melt(raw: Raw, keys: Mapping[str, str], source: Source) -> tuple[Raw, str | None]:
    """Periods across become periods down. Also gives the value column, if there is just one."""
    if (twice := split_periods(raw)) and source.repeats in ("first", "last"):
        bare = {name: attrs.evolve(raw.columns[name], stem="") for name in twice}
        raw = attrs.evolve(raw, columns=raw.columns | bare)
    elif twice:
        message = (
            f"{listing(twice)} were read as variables of their own. If they fill a gap among the "
            'other periods, set data.repeats to "first" or "last".'
        )
        raw.notes.append(Note("split-period", message))
    found = _by_stem(raw, source)
    periods = {
        key: raw.columns[name].period for names in found.values() for key, name in names.items()
    }
    if "-1" in periods.values():
        message = (
            "The periods count back from each entity's latest year, which is 0. That year may "
            "differ between entities. To compare them in the same year, export the years by number."
        )
        raw.notes.append(Note("relative-periods", message))
    count = len(raw.rows)
    melted = {raw.columns[name].stem for names in found.values() for name in names.values()}
    others = {n: c for n, c in raw.columns.items() if not (c.period and c.stem in melted)}
    for name in [n for n in others if vocabulary.is_word("trailing", n)]:
        if "entity" not in keys:
            del others[name]
            message = f'The column "{name}" was left out, since it overlaps the latest year.'
            raw.notes.append(Note("dropped-column", message, column=name))
    long = attrs.evolve(raw, columns=others).take(np.tile(np.arange(count), len(periods)))
    when = np.array(list(periods.values()), object).repeat(count)
    added = [(keys.get("period", "period"), Column(when, long.rows, when))]
    for stem, names in found.items():
        cells, headings = np.full((len(periods), count), "", object), when.reshape(-1, count).copy()
        for position, key in enumerate(periods):
            if key in names:
                own = raw.columns[names[key]].cells
                cells[position], headings[position] = as_objects(own), names[key]
        added.append(
            (stem or source.value or "value", Column(cells.ravel(), long.rows, headings.ravel()))
        )
    for name, column in added:
        if name in long.columns:
            raise DataError(
                f'{raw.name}: "{name}" is a column already. Rename it, or list it in data.ignore.'
            )
        long.columns[name] = column
    return long, added[1][0] if len(found) == 1 else None


def _by_stem(raw: Raw, source: Source) -> dict[str, dict[object, str]]:
    """The column that holds each variable in each period."""
    dated = [name for name, column in raw.columns.items() if column.period]
    if not dated or not len(raw.rows):
        raise DataError(
            f"{raw.name}: no values stand under a period. Correct data.layout or data.header."
        )
    found: dict[str, dict[object, str]] = {}
    for name in dated:
        column = raw.columns[name]
        try:
            key: object = parse_period(column.period)[:2]
        except DataError:
            key = column.period
        names = found.setdefault(column.stem, {})
        if key in names and source.repeats not in ("first", "last"):
            raise DataError(
                f'{raw.name}: columns "{names[key]}" and "{name}" are one variable in one period. '
                'List one in data.ignore, or set data.repeats to "first" or "last".'
            )
        if key not in names or source.repeats == "last":
            names[key] = name
    return found


def row_codes(raw: Raw, names: Sequence[str]) -> Array:
    """A number for each distinct combination of some columns' cells, in order of appearance."""
    codes = np.zeros(len(raw.rows), np.int64)
    for name in names:
        own, distinct = pd.factorize(raw.columns[name].labels())
        codes = pd.factorize(codes * len(distinct) + own)[0]
    return codes


def _varying(raw: Raw, index: Sequence[str]) -> list[str]:
    """The columns that differ among the rows of one key; none unless keys repeat as a rule."""
    enough = 2 * len(raw.rows) // 3 + 1
    if any(len(set(raw.columns[n].cells[:enough].tolist())) == enough for n in index):
        return []
    codes = row_codes(raw, index)
    count = codes.max(initial=-1) + 1
    if not count or 3 * count > 2 * len(codes):
        return []
    first = np.unique(codes, return_index=True)[1][codes]
    labels = {name: column.labels() for name, column in raw.columns.items() if name not in index}
    return [name for name, own in labels.items() if (own != own[first]).any()]


def guess_value(
    raw: Raw, index: Sequence[str], keys: Mapping[str, str], *, sure: bool = False
) -> str | None:
    """The one column of values in a table that has a row for each variable."""
    taken = [*index, *raw.present(keys.values())]
    names = [name for name in (raw.columns if sure else _varying(raw, index)) if name not in taken]
    numeric = [name for name in names if holds_numbers(raw.columns[name])]
    called = [name for name in numeric if vocabulary.is_word("value", name)]
    plain = [name for name in numeric if not re.search(r"code|код", fold(name))]
    return next((found[0] for found in (called, plain) if len(found) == 1), None)


def guess_variable(raw: Raw, index: Sequence[str], value: str) -> list[str]:
    """The column, or failing that the columns, that tell apart the rows of one key."""
    names = [name for name in _varying(raw, index) if name != value]
    keys = row_codes(raw, index).max(initial=0) + 1
    # A variable recurs from key to key; a remark or a serial number does not.
    names = [
        n for n in names if keys == 1 or 3 * (row_codes(raw, [n]).max() + 1) <= 2 * len(raw.rows)
    ]
    if len(index) > 1 and (entities := row_codes(raw, index[:1]).max() + 1) > 2:
        # Nor does a firm's code, which would give each firm a column of its own.
        owned = {n: row_codes(raw, [index[0], n]).max() == row_codes(raw, [n]).max() for n in names}
        names = [n for n in names if not owned[n] or row_codes(raw, [n]).max() + 1 < entities]
    names.sort(
        key=lambda n: (holds_numbers(raw.columns[n]), not vocabulary.mentions("variable", n))
    )
    told = {name: row_codes(raw, [*index, name]).max() for name in names}
    best = max(told, key=lambda name: told[name], default=None)
    if best is None or told[best] + 1 == len(raw.rows):
        return [best] if best else []
    chosen = [best]
    for name in (name for name in names if not holds_numbers(raw.columns[name]) and name != best):
        if row_codes(raw, [*index, *chosen, name]).max() > row_codes(raw, [*index, *chosen]).max():
            chosen.append(name)
    complete = row_codes(raw, [*index, *chosen]).max() + 1 == len(raw.rows)
    return [name for name in raw.columns if name in chosen] if complete else [best]


def _pivot(
    raw: Raw, index: Sequence[str], variable: Sequence[str], value: str, source: Source
) -> Raw:
    parts = zip(*(raw.columns[name].labels() for name in variable), strict=True)
    labels = np.array([" ".join(filter(None, part)) for part in parts], object)
    if source.repeats == "block" and (labels == "").any():
        raw, labels = raw.without(labels == "", "its line has no name"), labels[labels != ""]
    if (labels == "").any():
        place = raw.columns[variable[0]].place(int(np.argmax(labels == "")))
        raise DataError(
            f"{raw.name}, {place}: the variable is not named. Fill in the cell. If the row "
            "holds no data, list it in data.skip_rows."
        )
    keys = row_codes(raw, index)
    labels, keep = _settle_repeats(raw, keys, _one_spelling(keys, labels), source)
    first = np.unique(keys, return_index=True)[1]
    codes, names = pd.factorize(labels)
    limits.require_within(
        len(first) * len(names),
        limits.CELLS,
        f"the number of cells in {raw.name} once reshaped",
        "Check data.variable.",
    )
    spare = [
        n
        for n, c in raw.columns.items()
        if n not in (*index, *variable, value) and (c.labels() != c.labels()[first][keys]).any()
    ]
    if spare:
        raw.notes.append(
            Note(
                "dropped-column",
                f"These columns of {raw.name} describe variables, and were left out: "
                f"{listing(spare)}.",
            )
        )
    wide = attrs.evolve(
        raw, columns={n: c for n, c in raw.columns.items() if n not in (*spare, *variable, value)}
    ).take(first)
    origin = np.full((len(names), len(first)), -1)
    origin[codes[keep], keys[keep]] = np.flatnonzero(keep)
    for name, positions in zip(names, origin, strict=True):
        if name in wide.columns:
            raise DataError(
                f'{raw.name}: "{name}" is both a variable and a column. List the column in '
                "data.ignore."
            )
        column = raw.columns[value].take(positions)
        blank = "" if column.cells.dtype == object else np.nan
        wide.columns[name] = attrs.evolve(
            column, cells=np.where(positions < 0, blank, column.cells)
        )
    return wide


def _one_spelling(keys: Array, labels: Array) -> Array:
    """Names such as "Total Assets" and "Total assets" are one variable, unless a key has both."""
    codes, names = pd.factorize(labels)
    kinds = pd.factorize(np.array([fold(name) for name in names], object))[0]
    if len(set(kinds)) == len(names):
        return labels
    rows = pd.DataFrame({"key": keys, "kind": kinds[codes], "code": codes}).drop_duplicates()
    both = np.isin(kinds, rows["kind"][rows.duplicated(["key", "kind"])])
    first = np.unique(kinds, return_index=True)[1]
    return np.asarray(np.where(both, names, names[first[kinds]])[codes])


def _settle_repeats(raw: Raw, keys: Array, labels: Array, source: Source) -> tuple[Array, Array]:
    """Each row's variable, and which rows to use, where a label occurs twice for one key."""
    groups = pd.DataFrame({"key": keys, "label": labels}).groupby(["key", "label"], sort=False)
    turn = groups.cumcount(ascending=source.repeats != "last").to_numpy()
    if turn.any() and source.repeats in (None, "mean"):
        second = int(np.argmax(turn > 0))
        first = int(np.argmax((keys == keys[second]) & (labels == labels[second])))
        raise DataError(
            f"{raw.name}, rows {raw.rows[first]} and {raw.rows[second]}: the label "
            f'"{labels[second]}" '
            "occurs twice for one entity and period. Name a column that tells them apart in "
            'data.variable or data.where, or set data.repeats to "first", "last" or "number".'
        )
    if source.repeats in ("number", "block"):
        return np.array(
            [f"{a} {n + 1}" if n else a for a, n in zip(labels, turn, strict=True)], object
        ), turn >= 0
    raw.without(turn > 0, "its label occurs twice (see data.repeats)", quote=False)
    return labels, turn == 0


def _settle_rows(raw: Raw, index: Sequence[str], source: Source) -> Raw:
    """Apply `repeats` to rows that have the same entity and period."""
    column = raw.columns[index[0]]
    labels, keep = _settle_repeats(raw, row_codes(raw, index[1:]), column.labels(), source)
    raw.columns[index[0]] = attrs.evolve(column, cells=labels)
    return raw.take(np.flatnonzero(keep))


def _transposed(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """Entities across, and a row for each variable."""
    label = (
        raw.find(source.variables[0], "variable") if source.variables else next(iter(raw.columns))
    )
    others = {name: c for name, c in raw.columns.items() if name != label and holds_numbers(c)}
    if not others:
        raise DataError(f"{raw.name}: no column holds numbers. Correct data.layout or data.header.")
    headings = np.array(list(others), object)
    grid = np.array([as_objects(c.cells) for c in others.values()], object)
    named = [(keys.get("entity", "entity"), Column(headings, np.full(len(headings), 1), headings))]
    for position, name in enumerate(raw.columns[label].labels()):
        named.append(
            (name, Column(grid[:, position], np.full(len(headings), raw.rows[position]), headings))
        )
    columns = distinct_columns(named, raw.name, source)
    columns = {name: attrs.evolve(column, heading=headings) for name, column in columns.items()}
    raw.detected["layout"] = "transposed"
    return attrs.evolve(raw, columns=columns, rows=np.arange(len(headings)) + 1)
