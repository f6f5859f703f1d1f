"""Blocks that are stacked in one sheet, each under a title or a header of its own."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np

from icframe.core.data.dataset import as_label
from icframe.core.data.periods import Period, parse_period
from icframe.core.errors import DataError
from icframe.core.names import match, tidy
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Column, Raw, as_objects, filled
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import is_period, kind_of
from icframe.files.reading.numerals import read_numeral
from icframe.files.reading.rows import is_remark

BLOCK = "block"
"""The column that holds the title of each row's block, if a key names it."""

_DAYS = {"year": 365, "half": 182, "quarter": 91, "month": 30, "day": 1}


def read_blocks(raw: Raw, source: Source, labels: list[str], above: list[str]) -> Raw:
    """Put each block's figures under their own periods, and name its rows if the study asks.

    `above` holds the lines above the first header.
    """
    as_column = bool(match(BLOCK, labels)) and not raw.present([BLOCK])
    dated = sum(bool(c.period) and not c.stem for c in raw.columns.values()) > 1
    if not (as_column or dated or source.repeats == "block") or not len(raw.rows):
        return raw
    count = raw.fullness()
    headers = dict(_headers(raw, count)) if dated else {}
    if as_column or source.repeats == "block":
        asides = _asides(raw, count, above) if as_column else set()
        title = next((line for line in reversed(above) if line not in asides), "")
        titles, relative = _titles(raw, count, list(headers), title, asides)
        if not as_column:
            _name_after_block(raw, source, titles, relative)
    dropped, again = np.zeros(len(count), bool), np.isin(np.arange(len(count)), list(headers))
    for row, end in zip(headers, [*headers, len(count)][1:], strict=True):
        dropped[row + 1 : end] = not _align(raw, headers[row], slice(row + 1, end))
    if as_column:
        lines = next(iter(raw.columns.values())).labels()
        again |= (count == 1) & ((lines == titles) | np.isin(lines, list(asides)))
        raw.columns[BLOCK] = Column(np.where(count > 1, titles, ""), raw.rows, BLOCK)
    gone = raw.rows[dropped & (count > 0)]
    raw = raw.without(again, "it is the title or the header of a block", routine=True)
    return raw.without(np.isin(raw.rows, gone), "its block has another kind of period")


def _headers(raw: Raw, count: Array) -> Iterator[tuple[int, dict[str, Period]]]:
    """The rows that start a block with periods of its own, and each column's period there."""
    first = next(iter(raw.columns))
    starts = np.append(False, count[:-1] <= 1) | (raw.columns[first].cells == first)
    for row in np.flatnonzero(starts & (count > 1)).tolist():
        cells = {name: column.cells[row] for name, column in raw.columns.items()}
        if cells[first] == first:
            cells = {name: _as_year(cell) for name, cell in cells.items()}
        kinds = [kind_of(cell) for name, cell in cells.items() if raw.columns[name].period]
        if "number" not in kinds and kinds.count("period") > 1:
            periods = {n: _period(c) for n, c in cells.items() if as_label(c) and is_period(c)}
            steps = np.diff([_DAYS[p.kind] * p.ordinal for p in periods.values()])
            # Amounts such as 1990 and 2040 look like years, but do not run in small steps.
            if len(set(np.sign(steps))) == 1 and 0 < np.median(np.abs(steps)) < 400:
                yield row, periods


def _as_year(cell: object) -> object:
    """A year that has taken the format of the amounts around it, as "2,020" has."""
    numeral = read_numeral(cell) if isinstance(cell, str) else None
    return next(filter(is_period, numeral.readings.values()), cell) if numeral else cell


def _period(cell: object) -> Period:
    try:
        return parse_period(cell, date_order="dmy")
    except DataError:
        return parse_period(cell, date_order="mdy")


def _keyed(periods: dict[str, Period]) -> tuple[bool, dict[object, str]]:
    """Whether periods are a year apart, and each one's column, by its year if they are."""
    days = np.sort([_DAYS[period.kind] * period.ordinal for period in periods.values()])
    yearly = bool(np.median(np.diff(days)) > 300)
    years: dict[object, str] = {
        year[0]: n for n, p in periods.items() if (year := re.search(r"\d{4}", p.label))
    }
    if yearly and len(years) == len(periods):
        return True, years
    return yearly, {period[:2]: name for name, period in periods.items()}


def _align(raw: Raw, periods: dict[str, Period], rows: slice) -> bool:
    """Move a block's cells to the columns of their periods, if those are of the header's kind."""
    own = {n: _period(c.period) for n, c in raw.columns.items() if c.period and not c.stem}
    (yearly, places), (also_yearly, sources) = _keyed(own), _keyed(periods)
    if yearly != also_yearly:
        return False
    moving = {key: as_objects(raw.columns[name].cells[rows]) for key, name in sources.items()}
    for name in {*own, *periods}:
        raw.columns[name] = attrs.evolve(
            raw.columns[name], cells=as_objects(raw.columns[name].cells)
        )
        raw.columns[name].cells[rows] = ""
    for key, cells in moving.items():
        name = places.get(key, periods[sources[key]].label)
        blank = Column(np.full(len(raw.rows), "", object), raw.rows, name, name)
        raw.columns.setdefault(name, blank).cells[rows] = cells
    return True


def _asides(raw: Raw, count: Array, above: list[str]) -> set[str]:
    """Lines under a title that name no block: remarks, and those that follow several titles."""
    lines = next(iter(raw.columns.values())).labels()
    alone = (count == 1) & (lines != "")
    under = np.flatnonzero(alone[1:] & alone[:-1])
    pairs = {*itertools.pairwise(above), *zip(lines[under], lines[under + 1], strict=True)}
    follows = Counter(lower for _, lower in pairs)
    return {line for line, titles in follows.items() if titles > 1 or is_remark(line)}


def _titles(
    raw: Raw, count: Array, headers: list[int], title: str, asides: set[str]
) -> tuple[Array, Array]:
    """Each row's nearest title, and whether its block holds shares or changes."""
    corner, first = next(iter(raw.columns.items()))
    titles, relative = (
        np.full(len(count), title or corner, object),
        np.zeros(len(count), bool),
    )
    # Where the rows are periods, a year by itself is a row without figures, and no title.
    kinds = (
        ["text"] if kind_of(first.cells[np.argmax(count > 1)]) == "period" else ["text", "period"]
    )
    for row in sorted({*np.flatnonzero(count == 1).tolist(), *headers}):
        cells = (
            [first.cells[row]] if row in headers else [c.cells[row] for c in raw.columns.values()]
        )
        text = tidy("".join(map(as_label, cells)))
        under_title = row > 0 and count[row - 1] == 1
        if kind_of(text) in kinds and text != corner and text not in asides:
            titles[row:] = titles[row] if row in headers and under_title else text
        # A line that merely has no figures, such as "Tax %", does not start a block.
        if row in headers or row == 0 or count[row - 1] == 0:
            carried = under_title and relative[row]
            relative[row:] = carried or vocabulary.mentions("relative", text)
    return titles, relative


def _name_after_block(raw: Raw, source: Source, titles: Array, relative: Array) -> None:
    """Add the block's title to a line whose name is taken, or which is not the amount it names."""
    texts = (name for name, column in raw.columns.items() if not holds_numbers(column))
    name = next(iter(raw.present(source.variables) or texts), None)
    if name is None:
        return
    labels, seen = raw.columns[name].labels(), set()
    valued = np.logical_or.reduce([filled(c.cells) for n, c in raw.columns.items() if n != name])
    for row in np.flatnonzero(valued & (labels != "")).tolist():
        if labels[row] in seen or relative[row]:
            labels[row] = f"{labels[row]} [{titles[row]}]"
        seen.add(labels[row])
    raw.columns[name] = attrs.evolve(raw.columns[name], cells=labels)
