"""Cutting the named columns of a table out of a sheet."""

import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.data.dataset import as_label
from icframe.core.errors import DataError
from icframe.core.names import match, tidy
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.blocks import read_blocks
from icframe.files.reading.cells import Column, Raw, Sheet, distinct_columns, filled, left_out
from icframe.files.reading.headers import Head, find_header, kind_of, name_columns
from icframe.files.reading.rows import data_rows, is_remark

_MANY = 50


def cut_out(sheet: Sheet, source: Source, keys: Mapping[str, str]) -> Raw:
    """The table inside a sheet."""
    if not any(cell != "" for row in sheet.top for cell in row):
        raise DataError(f"{sheet.name} is empty. Check the file, or set data.sheet.")
    limits.require_within(
        max(map(len, sheet.top)),
        limits.COLUMNS,
        f"the number of columns in {sheet.name}",
        "Split it.",
    )
    header = [n - 1 for n in source.header_rows] or find_header(
        sheet.top, list(keys.values()), sheet.name, source.keep_rows
    )
    start = header[-1] + 1
    if start > len(sheet.top):
        raise DataError(f"{sheet.name} has no row {start}. Correct data.header.")
    heads = name_columns([sheet.top[n] for n in header], max(len(sheet.top[n]) for n in header))
    labels = [*keys.values(), *source.labels]
    cells = sheet.below(
        start,
        [
            n
            for n, head in enumerate(heads)
            if match(head.name, labels)
            or "\\" in head.name
            or vocabulary.holds_codes(head.name)
            or _padded(sheet.top[start:], n)
        ],
    )
    rows = np.arange(len(cells[0])) + start + 1 if sheet.numbers is None else sheet.numbers[start:]
    if len(rows) > _MANY and not any(filled(column[-_MANY:]).any() for column in cells):
        # A spreadsheet may save a million empty rows after the table.
        end = max(np.flatnonzero(filled(column)).max(initial=-1) for column in cells) + 2
        cells, rows = [column[:end] for column in cells], rows[:end]
    for top, bottom, position in sheet.merged:
        first, last = np.searchsorted(rows, [top + 1, bottom + 2])
        if top >= start and position < len(cells) and first < len(rows) and rows[first] == top + 1:
            cells[position][first:last] = cells[position][first]
    notes = list(sheet.notes)
    titles = [(n + 1, row) for n, row in enumerate(sheet.top[:start]) if n not in header]
    if titles:
        above = left_out(sheet.name, "it is above the header", titles)
        notes.append(attrs.evolve(above, routine=True))
    named = _named(sheet.name, heads, cells, rows, notes)
    detected = {
        **sheet.detected,
        "header": header[0] + 1 if len(header) == 1 else [n + 1 for n in header],
    }
    raw = Raw(
        name=sheet.name,
        columns=distinct_columns(named, sheet.name, source),
        rows=rows,
        detected=detected,
        notes=notes,
        ignored=source.ignore,
    )
    raw = raw.without(np.isin(raw.rows, source.skip_rows), "it is in data.skip_rows")
    raw = raw.without(raw.rows > (source.last_row or np.inf), "it is after data.last_row")
    starts = (next(filter(None, map(as_label, row)), "") for row in sheet.top[: header[0]])
    raw = read_blocks(raw, source, labels, [tidy(start) for start in starts if start])
    raw = _without_strays(raw, heads, len(cells), "separator" in sheet.detected, source)
    return data_rows(raw, source, keys, [as_label(cell) for cell in sheet.top[header[-1]]])


def _padded(rows: list[list[Any]], position: int) -> bool:
    """Whether a column has cells such as 010, which are codes."""
    return any(re.match(r"0\d", str(row[position])) for row in rows[:50] if position < len(row))


def _named(
    name: str, heads: list[Head], cells: list[Array], rows: Array, notes: list[Note]
) -> list[tuple[str, Column]]:
    named = []
    for position, column in enumerate(cells):
        label, period, stem, parts = heads[position] if position < len(heads) else Head()
        if vocabulary.ERROR in parts:
            message = f"A column of {name} was left out, because the vendor marks it as an error."
            notes.append(Note("dropped-column", message, column=f"column {position + 1}"))
            continue
        if len(label) <= 1 and position < len(heads) and position:
            marks = {as_label(cell) for cell in column[filled(column)][:1000]}
            lettered = all(re.fullmatch(r"[a-z]{1,2}(?:, ?[a-z]{1,2})*|\*+", m) for m in marks)
            if lettered and (
                not label
                or (
                    label.islower()
                    and 2 * filled(column).sum() < len(column)
                    and heads[position - 1].period
                )
            ):
                if marks:
                    message = f"A column of footnote marks in {name} was left out."
                    notes.append(Note("dropped-column", message, column=f"column {position + 1}"))
                continue
        if label or filled(column).any():
            label = label or f"column {position + 1}"
            named.append((label, Column(column, rows, label, period, stem, position + 1, parts)))
    return named


def _without_strays(
    raw: Raw, heads: list[Head], longest: int, delimited: bool, source: Source
) -> Raw:
    """Deal with cells to the right of the last heading. `longest` is the longest row's length.

    In a text file, a row that is longer than the header has been shifted by a stray separator,
    so its other cells cannot be trusted. Cells under an empty heading shift nothing.
    """
    width = max((n + 1 for n, head in enumerate(heads) if head.name), default=0)
    columns, leading = dict(raw.columns), next(iter(raw.columns.values()), None)
    for name, column in raw.columns.items():
        used = filled(column.cells) if column.number > width else np.empty(0, bool)
        if not used.any() or leading is None:
            continue
        position = int(used.argmax())
        if is_remark(as_label(leading.cells[position])):
            continue
        stray = 2 * used.sum() <= len(used) and kind_of(column.cells[position]) != "text"
        if delimited and (column.number > len(heads) or (stray and longest > len(heads))):
            raise DataError(
                f"{raw.name}, row {raw.rows[position]} has more cells than the header has "
                f'names: "{as_label(column.cells[position])}" is left over. If a cell of that row '
                "holds the separator, put it in quotes. If the extra cell is a remark, add a "
                "heading for its column."
            )
        if stray and not match(name, [*source.ignore, *source.labels]):
            fate = "was left out" if delimited else f'is called "{name}"'
            message = (
                f"Column {column.number} of {raw.name} has no heading and few cells, and {fate}. "
                "If it holds data, give it a heading. If not, check that its rows are not shifted."
            )
            places = np.array([f"row {number}" for number in raw.rows[used]], object)
            raw.notes.append(Note("dropped-column", message, slice=places))
            if delimited:
                del columns[name]
    return attrs.evolve(raw, columns=columns)
