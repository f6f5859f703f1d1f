"""Telling the rows of data from the headings, totals and footers among them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_label
from icframe.core.names import fold
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Column, Raw, filled
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import kind_of
from icframe.files.reading.numerals import is_missing, read_numeral

_HARMLESS = ("it is empty", "it is a footer", "it repeats the header")


def is_remark(text: str) -> bool:
    """Whether a cell starts as a note under a table does."""
    return bool(vocabulary.pattern("remark").match(text.lower()))


def data_rows(raw: Raw, source: Source, keys: Mapping[str, str], header: list[str]) -> Raw:
    """The table less the rows that are not data, each of which leaves a note."""
    labels = raw.present([*keys.values(), *source.labels])
    valued = [c for name, c in raw.columns.items() if name not in labels and holds_numbers(c)]
    count = raw.fullness()
    reasons = {
        "it is empty": _empty(raw, count),
        "the vendor marks it as an error": _errors(raw),
        "it is a footer": _footer(raw, count, valued),
        "it repeats the header": _repeated_header(raw, list(filter(None, header)), valued),
        "it is a heading with no values": _headings(raw, count, valued),
    }
    others = np.logical_or.reduce(list(reasons.values())[:-1])
    raw = _carry_down(raw, reasons["it is a heading with no values"] & ~others, others)
    if source.totals == "drop":
        reasons["it is a total of other rows (see data.totals)"] = _totals(raw, keys, valued)
    numbers, forced = raw.rows, np.isin(raw.rows, source.keep_rows)
    for why, dropped in reasons.items():
        raw = raw.without(
            np.isin(raw.rows, numbers[dropped & ~forced]), why, routine=why in _HARMLESS
        )
    if source.last_row is None and len(raw.rows):
        _note_rows_apart(raw, numbers[count == 0])
    spare = {
        n
        for n, c in raw.columns.items()
        if re.fullmatch(r"column \d+", n) and not filled(c.cells).any()
    }
    return attrs.evolve(raw, columns={n: c for n, c in raw.columns.items() if n not in spare})


def _texts(columns: Iterable[Column], row: int) -> list[str]:
    """A row's cells that are not empty."""
    return [text for column in columns if (text := as_label(column.cells[row]))]


def _empty(raw: Raw, count: Array) -> Array:
    """Rows with nothing in them, or with no name and only missing marks, as in a row of units."""
    empty, columns = count == 0, [column for column in raw.columns.values() if column.number]
    for row in np.flatnonzero(~filled(columns[0].cells) & ~empty).tolist() if columns else ():
        empty[row] = all(is_missing(as_label(column.cells[row])) for column in columns)
    return np.asarray(empty)


def _errors(raw: Raw) -> Array:
    """Rows in which a vendor has put its error mark in place of the name of a series."""
    cells = next(iter(raw.columns.values())).cells
    return cells == vocabulary.ERROR if cells.dtype == object else np.zeros(len(cells), bool)


def _carry_down(raw: Raw, headings: Array, others: Array) -> Raw:
    """Headings that have a column to themselves name the rows under them."""
    for name, column in raw.columns.items() if headings.sum() > 1 else ():
        has = filled(column.cells)
        data = ~headings & ~others
        if has[headings].all() and 4 * has[data].sum() < data.sum():
            last = np.maximum.accumulate(np.where(headings, np.arange(len(has)), -1))
            cells = np.where(has | ~data | (last < 0), column.cells, column.cells[last])
            raw.columns[name] = attrs.evolve(column, cells=cells)
            message = "A name in a row of its own was taken to apply to the rows under it."
            raw.notes.append(Note("filled-down", message, column=name))
    return raw


def _footer(raw: Raw, count: Array, valued: list[Column]) -> Array:
    """After the last number: remarks, and whatever an empty row or a remark sets apart."""
    footer, end = np.zeros(len(count), bool), len(count)
    while valued and end and not {"number", "period"} & set(map(kind_of, _texts(valued, end - 1))):
        end -= 1
    apart = False
    for row in range(end, len(count)):
        texts = _texts(raw.columns.values(), row)
        figures = any(is_missing(text) or text[0].isdigit() for text in _texts(valued, row))
        dated = any(kind_of(text) == "period" for text in texts[:3])
        footer[row] = bool(texts) and (is_remark(texts[0]) or (apart and not figures and not dated))
        apart = apart or footer[row] or not texts
    return footer


def _headings(raw: Raw, count: Array, valued: list[Column]) -> Array:
    """Rows of one cell of text, unless it stands where a number should."""
    columns = list(raw.columns.values())
    headings = (count == 1) & (len(columns) > 1)
    later_values = [column for column in valued if column is not columns[0]]
    for row in np.flatnonzero(headings).tolist():
        headings[row] = kind_of(_texts(columns, row)[0]) == "text" and not _texts(later_values, row)
    return np.asarray(headings)


def _repeated_header(raw: Raw, names: list[str], valued: list[Column]) -> Array:
    """Rows that say the header again, perhaps with other capitals or punctuation."""
    again, wanted = np.zeros(len(raw.rows), bool), list(map(_letters, names))
    lead = raw.columns.get(names[0]) if names else None
    if lead is not None and lead.cells.dtype == object:
        again |= lead.cells == names[0]
    for column in (column for column in valued[:2] if column.cells.dtype == object):
        codes, distinct = pd.factorize(column.cells, use_na_sentinel=False)
        worded = (isinstance(cell, str) and not cell[:1].isdigit() for cell in distinct)
        hits = [n for n, word in enumerate(worded) if word and _letters(distinct[n]) in wanted]
        again |= np.isin(codes, hits)
    for row in np.flatnonzero(again).tolist():
        texts = _texts((c for c in raw.columns.values() if c.number), row)
        again[row] = list(map(_letters, texts)) == wanted
    return again


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def _note_rows_apart(raw: Raw, gaps: Array) -> None:
    """A short block under an empty row is often aggregates, with names like any others."""
    apart = raw.rows > gaps[gaps > raw.rows[0]].min(initial=raw.rows[-1])
    if 0 < 4 * apart.sum() < len(apart):
        message = (
            f"Rows of {raw.name} after an empty row were read as data. If they are totals, set "
            "data.last_row."
        )
        raw.notes.insert(0, Note("rows-apart", message, slice=f"from row {raw.rows[apart][0]}"))


def _totals(raw: Raw, keys: Mapping[str, str], valued: list[Column]) -> Array:
    """Rows whose entity is a word for a total.

    A firm may be called Total or SUM, and a statement's line "Total assets", so such a row has to
    add up, and only the entity's column may have more than the bare word.
    """
    found = np.zeros(len(raw.rows), bool)
    total = rf"\n({vocabulary.pattern('total').pattern}(?::| [^\n]*)?)(?=\n)"
    entity = raw.present([keys["entity"]] if "entity" in keys else [])
    period = raw.present([keys["period"]] if "period" in keys else [])
    for name in dict.fromkeys([*(entity or list(raw.columns)[:2]), *period]):
        column = raw.columns[name]
        lines = _lines(column.cells)
        # Searching text in lower case is several times quicker than ignoring its case.
        if lines.isascii() and not re.search(total, lines.lower()):
            continue
        for label in set(re.findall(total, lines, re.IGNORECASE)):
            rows, bare = (
                column.cells == label,
                len(label.split()) == 1 or fold(label) == "grand total",
            )
            keyless = any(
                not filled(raw.columns[n].cells)[rows].any() for n in raw.present(keys.values())
            )
            firm = fold(label) == "total" or (not rows[-1] and _is_ticker(label, column))
            surely = (bare and not firm) or keyless or not _is_latin(label)
            adds = (_adds_up(column.cells, rows) for column in valued)
            if name in period or ((entity or bare) and (surely or any(adds))):
                found |= rows
    # A spreadsheet's subtotal is called "Oak Total", and has no period.
    for row in np.flatnonzero(~filled(raw.columns[period[0]].cells)) if entity and period else ():
        last = as_label(raw.columns[entity[0]].cells[row]).rpartition(" ")[2]
        found[row] |= vocabulary.is_word("total", last)
    return found


def _lines(cells: Array) -> str:
    """The cells that are text, each between two line breaks."""
    texts = cells.tolist() if cells.dtype == object else []
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":
        texts = [cell for cell in texts if isinstance(cell, str)]
    return "\n" + "\n".join(texts) + "\n"


def _is_ticker(label: str, column: Column) -> bool:
    """Whether a label such as SUM is a few capital letters, among many others that are too."""
    tickers = {text for text in column.labels() if re.fullmatch("[A-Z]{1,4}", text)}
    return label in tickers and len(tickers) > max(20, len(set(column.labels())) / 2)


def _is_latin(label: str) -> bool:
    return unicodedata.name(label[0], "").startswith("LATIN")


def _adds_up(cells: Array, totals: Array) -> bool:
    for mark in ".,":
        numerals = [
            read_numeral(as_label(cell)) if isinstance(cell, str) else None for cell in cells
        ]
        values = np.array(
            [
                n.readings.get(mark, np.nan) if n else c if isinstance(c, float) else np.nan
                for n, c in zip(numerals, cells, strict=True)
            ]
        )
        whole, parts = np.nansum(values[totals]), np.nansum(values[~totals])
        if whole and abs(whole - parts) <= 1e-3 * abs(whole):
            return True
    return False
