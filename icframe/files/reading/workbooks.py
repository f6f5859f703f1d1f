"""Excel and OpenDocument workbooks: choosing the sheet, and reading its cells."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from icframe.core.errors import DataError, IcframeError
from icframe.core.names import fold, listing, match, unknown
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading import xlsx
from icframe.files.reading.cells import Sheet, as_columns
from icframe.files.reading.headers import rows_needed
from icframe.files.reading.numerals import looks_numeric

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
ALL = "*"
"""As a sheet's name, every visible sheet that holds a number."""
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(content: bytes, name: str, source: Source, keys: list[str]) -> dict[str, Sheet]:
    """The sheets that are named, else the first that holds a good share of the numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        content, unsaved = xlsx.inspect(content, name) if content[:2] == b"PK" else (content, {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if source.sheet not in (None, (), ALL):
            asked = source.sheet if isinstance(source.sheet, tuple) else [source.sheet or 0]
            names = [_named(one, [sheet.name for sheet in sheets], name) for one in asked]
        loaded = {title: book.get_sheet_by_name(title) for title in names}
        tops = {t: sheet.to_python(skip_empty_area=False, nrows=200) for t, sheet in loaded.items()}
        notes = []
        if source.sheet == ALL:
            names = [t for t in names if _has_numbers(tops[t])]
        if not (source.sheet and names):
            first = _likeliest(tops, keys)
            others = [t for t in names if t != first and _has_numbers(tops[t])]
            message = (
                f'The sheet "{first}" was read, not {listing(others, "or")}. To read another or '
                "several, set data.sheet."
            )
            names, notes = [first], [Note("sheet", message)] if others else []
        return {
            title: _sheet(
                loaded[title],
                f'{name}, sheet "{title}"' if len(sheets) > 1 else name,
                unsaved.get(title, []),
                rows_needed(source),
                notes,
            )
            for title in names
        }
    except (IcframeError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # The reader reports some damage as a panic, not an Exception.
        raise DataError(
            f"cannot read the workbook {name}: {error}. Open it, remove any password, and save it "
            "again as xlsx."
        ) from None


def _sheet(
    sheet: Any, place: str, unsaved: list[tuple[int, int]], top: int, notes: list[Note]
) -> Sheet:
    rows, numbers = _rows(sheet.to_python(skip_empty_area=False), unsaved, top)
    ranges = sheet.merged_cell_ranges or []
    return Sheet(
        name=place,
        top=rows[:top],
        below=lambda start, keep: as_columns(rows[start:], max(map(len, rows))),
        detected={"sheet": sheet.name},
        merged=[(first, last, left) for (first, left), (last, _) in ranges if last > first],
        numbers=numbers,
        uncalculated=unsaved,
        notes=notes,
    )


def _rows(
    cells: list[list[Any]], uncalculated: Iterable[tuple[int, int]], top: int
) -> tuple[list[list[Any]], Array]:
    """The rows and their numbers. Below the `top`, one empty row stands for a run of them."""
    for row, column in uncalculated:
        # A number holds the cell's place, so that its row and column are not taken to be empty.
        cells += [[] for _ in range(row - len(cells))]
        cells[row - 1] += [""] * (column - len(cells[row - 1]))
        cells[row - 1][column - 1] = 0.0
    used = np.array([row.count("") < len(row) for row in cells], bool)
    kept = np.flatnonzero(used | np.roll(used, 1) | (np.arange(len(cells)) < top))
    return [list(map(_cell, cells[row])) for row in kept], kept + 1


def _cell(value: Any) -> Any:
    return (
        value.strip()
        if isinstance(value, str)
        else float(value)
        if isinstance(value, int)
        else value
    )


def _named(sheet: str | int, titles: list[str], name: str) -> str:
    if isinstance(sheet, int) and 1 <= sheet <= len(titles):
        return titles[sheet - 1]
    found = match(str(sheet), titles)
    if found is None:
        raise DataError(f"{name}: data.sheet: {unknown('sheet', str(sheet), titles)}")
    return found


def _has_numbers(rows: list[list[Any]]) -> bool:
    return any(any(map(looks_numeric, row)) for row in rows)


def _likeliest(tops: dict[str, list[list[Any]]], keys: list[str]) -> str:
    """A contents page has a column of numbers at most, and does not name the study's keys."""
    counts = {t: [sum(map(looks_numeric, row)) for row in rows] for t, rows in tops.items()}
    wide = {t: sum(n for n in found if n > 1) + 0.01 * sum(found) for t, found in counts.items()}
    texts = {
        t: {fold(c) for row in rows[:50] for c in row if isinstance(c, str)}
        for t, rows in tops.items()
    }
    named = {t: sum(fold(key) in texts[t] for key in keys) * (wide[t] > 0) for t in tops}
    titles = [title for title in tops if named[title] == max(named.values())]
    return next(title for title in titles if wide[title] >= 0.3 * max(wide[t] for t in titles))
