"""From cells to numbers, with the format decided by the whole column and file."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_label
from icframe.core.data.raw_table import RawTable
from icframe.core.errors import DataError
from icframe.core.names import fold
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Column, Raw, filled
from icframe.files.reading.numerals import Numeral, is_missing, looks_numeric, read_numeral
from icframe.files.reading.scales import with_scales

_SAMPLE = 200


def holds_numbers(column: Column) -> bool:
    """Whether at least half of a column's cells that say anything are numbers, by a sample."""
    if column.cells.dtype != object:
        return bool(filled(column.cells[:_SAMPLE]).any() or filled(column.cells).any())
    cells = column.cells[filled(column.cells)]
    cells = cells[:: max(len(cells) // _SAMPLE, 1)]
    said = [cell for cell in cells if not (isinstance(cell, str) and is_missing(cell))]
    return len(cells) > 0 and 2 * sum(map(looks_numeric, said)) >= len(said)


@attrs.frozen(eq=False)
class _Parsed:
    """A column's distinct cells: a Numeral, NaN for a missing mark, or None if unreadable."""

    codes: Array
    distinct: Array
    meanings: list[Numeral | float | None]
    counts: Array

    @property
    def numeric(self) -> bool:
        unreadable = sum(n for m, n in zip(self.meanings, self.counts, strict=True) if m is None)
        numbers = sum(
            n for m, n in zip(self.meanings, self.counts, strict=True) if isinstance(m, Numeral)
        )
        return bool(numbers >= unreadable)

    def votes(self, trait: str) -> Counter[str]:
        """How many cells show each decimal mark, or each unit."""
        found: Counter[str] = Counter()
        for meaning, count in zip(self.meanings, self.counts.tolist(), strict=True):
            if isinstance(meaning, Numeral) and (shown := getattr(meaning, trait)):
                found[shown] += count
        return found

    def first(self, position: int) -> int:
        return int(np.argmax(self.codes == position))


def _parse(column: Column, marks: set[str]) -> _Parsed:
    codes, distinct = pd.factorize(column.cells, use_na_sentinel=False)
    return _Parsed(
        codes, distinct, [_meaning(cell, marks) for cell in distinct], np.bincount(codes)
    )


def _meaning(cell: Any, marks: set[str]) -> Numeral | float | None:
    if marks and fold(as_label(cell)) in marks:
        return np.nan
    if isinstance(cell, int | float):
        return (
            np.nan
            if cell != cell
            else Numeral(dict.fromkeys(".,", float(cell)))
            if np.isfinite(float(cell))
            else None
        )
    if not isinstance(cell, str):
        return None
    return read_numeral(cell) or (np.nan if is_missing(cell) else None)


def typed(raw: Raw, source: Source, keys: Mapping[str, str]) -> RawTable:
    """Numbers where a column holds them, else text with the reason why it is no number."""
    labels = {
        *raw.present([*keys.values(), *source.names]),
        *(raw.find(name, "text") for name in source.text),
    }
    raw = with_scales(raw, source, labels) if source.scales else raw
    marks = {fold(as_label(mark)) for mark in source.missing}
    codes = [
        float(n.readings.get(source.decimal or ".", np.nan))
        for m in marks
        if (n := read_numeral(m))
    ]
    parsed = {
        name: _parse(column, marks)
        for name, column in raw.columns.items()
        if name not in labels and (column.cells.dtype == object or np.isinf(column.cells).any())
    }
    shown = {
        name: one.votes("mark")
        for name, one in parsed.items()
        if one.numeric and not vocabulary.holds_codes(name)
    }
    in_file = {votes.most_common(1)[0][0] for votes in shown.values() if votes}
    if "decimal" in raw.detected:
        in_file.add(raw.detected["decimal"])
    columns, unreadable, damaged = {}, {}, []
    for name, column in raw.columns.items():
        if name in labels:
            columns[name] = _text(column)
            unreadable[name] = f'{raw.name}: column "{name}" holds names, not numbers. Use another.'
            continue
        values = column.cells
        if name in parsed:
            try:
                values = _numbers(
                    raw, name, parsed[name], source.decimal or _mark(raw, parsed[name], in_file)
                )
            except DataError as error:
                columns[name], unreadable[name] = _text(column), f"{raw.name}, {error}"
                damaged += [name] if parsed[name].numeric else []
                continue
        columns[name] = np.where(np.isin(values, codes), np.nan, values) if codes else values
    if len(in_file) == 1:
        raw.detected["decimal"] = next(iter(in_file))
    return RawTable(
        columns=columns,
        rows=raw.rows,
        source=raw.name,
        unreadable=unreadable,
        damaged=tuple(damaged),
        titles={name: raw.titles[name] for name in columns if raw.titles.get(name)},
        notes=tuple(raw.notes),
    )


def _text(column: Column) -> Array:
    cells = column.cells.astype(object)
    cells[~filled(column.cells)] = None
    return cells


def _mark(raw: Raw, parsed: _Parsed, in_file: set[str]) -> str | None:
    """The column's own evidence, else that of the rest of the file, else that of the separator.

    Reading 1,125 as a thousand and more needs better evidence than one stray 3.5.
    """
    own, separator = parsed.votes("mark"), raw.detected.get("separator")
    mark = own.most_common(1)[0][0] if own else next(iter(in_file)) if len(in_file) == 1 else None
    if mark is None:
        commas = any("," in cell for cell in parsed.distinct if isinstance(cell, str))
        return "." if separator == "," and not in_file and not commas else None
    other = "," if mark == "." else "."
    holders = [
        (m, n)
        for c, m, n in zip(parsed.distinct, parsed.meanings, parsed.counts, strict=True)
        if isinstance(c, str) and other in c and isinstance(m, Numeral)
    ]
    doubtful = sum(count for numeral, count in holders if numeral.ambiguous)
    proven = any(numeral.mark == mark for numeral, _ in holders)
    weak = 0 < 2 * own[mark] <= doubtful or (separator, mark) == (";", ".")
    return None if doubtful and weak and not proven else mark


def _numbers(raw: Raw, name: str, parsed: _Parsed, mark: str | None) -> Array:
    column, units = raw.columns[name], parsed.votes("unit")
    unit = units.most_common(1)[0][0] if units else ""
    values, flagged = np.full(len(parsed.distinct), np.nan), []
    numeric = parsed.numeric
    for position, meaning in enumerate(parsed.meanings):
        if isinstance(meaning, float):
            continue
        problem = _problem(meaning, mark, unit) if meaning is None or numeric else ""
        if problem or meaning is None:
            place, text = column.place(parsed.first(position)), as_label(parsed.distinct[position])
            raise DataError(f'{place}: cannot read "{text[:80]}" as a number{problem}')
        values[position] = _value(meaning, mark)
        flagged += [position] if meaning.flagged else []
    if flagged:
        rows = column.rows[np.isin(parsed.codes, flagged)]
        message = f"A flag or footnote mark after a number in {raw.name} was ignored."
        raw.notes.append(
            Note(
                "flagged", message, column=name, slice=np.array([f"row {n}" for n in rows], object)
            )
        )
    return np.asarray(values[parsed.codes])


def _value(numeral: Numeral, mark: str | None) -> float:
    return numeral.readings.get(mark or numeral.mark or ".", np.nan)


def _problem(numeral: Numeral | None, mark: str | None, unit: str) -> str:
    if numeral is None:
        return ". Correct the cell, or add it to data.missing; list a column of text in data.text."
    if mark is None and numeral.ambiguous:
        small, large = sorted(numeral.readings.values(), key=abs)
        return (
            f": it is ambiguous, {small:.12g} or {large:.12g}, and the rest of the file does not "
            'show which. Set data.decimal to "." or ",".'
        )
    if mark is not None and mark not in numeral.readings:
        return f' when the decimal mark is "{mark}". Correct the cell, or set data.decimal.'
    unsigned = unit == "%" and not numeral.unit and abs(_value(numeral, mark)) > 1
    if unsigned or numeral.unit not in ("", unit):
        return f" in a column whose other cells are in {unit}. Write them all the same way."
    return ""
