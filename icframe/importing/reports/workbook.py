"""Writing the evidence workbook, a row at a time.

XlsxWriter makes the headings, widths and lists. The rows are then put into its sheets as XML,
because its own way of writing them takes as long as reading the reports.
"""

import functools
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import xlsxwriter

from icframe.core.formatting import printable
from icframe.importing.reports.scanning import start_of

_WIDTHS = {
    **{"firm": 20, "year": 7, "category": 12, "item": 22, "page": 7, "section": 14},
    **{"sentence": 80, "sample": 10, "coder_1": 10, "coder_2": 10, "final": 8, "comment": 20},
    **{"number": 10, "money": 9, "term": 20, "found": 20, "id": 24},
}
COLUMNS = tuple(_WIDTHS)
SET_ASIDE = "Set aside"
SHEET_ROWS = 200_000
"""Reading decisions back holds one sheet in memory, so a sheet stays well below Excel's limit."""

_SENTENCE, _FIRST_CODER = COLUMNS.index("sentence"), COLUMNS.index("coder_1")
# A spreadsheet program drops the archive's comment when it saves, which shows that it has.
_UNTOUCHED, _UNTOUCHED_AND_BLANK = b"icframe evidence", b"icframe evidence, no entries"
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_BATCH, _START_BYTES = 500, 100_000

Row = Sequence[Any]


def write_workbook(
    file: IO[bytes], hits: Iterable[Row], count: int, set_aside: Sequence[Row], any_entry: bool
) -> None:
    """`hits` gives `count` rows of `COLUMNS`. `set_aside` holds decisions that have no hit now."""
    sizes = [min(SHEET_ROWS, count - start) for start in range(0, count or 1, SHEET_ROWS)]
    titles = ["Hits", *(f"Hits {number + 1}" for number in range(1, len(sizes)))]
    sheets = dict(zip(titles, sizes, strict=True))
    if set_aside:
        sheets[SET_ASIDE] = len(set_aside)
    empty, wrapped = _empty_workbook(sheets)
    paths = {f"xl/worksheets/sheet{n}.xml": size for n, size in enumerate(sheets.values(), 1)}
    rows = itertools.chain(hits, set_aside)
    with (
        zipfile.ZipFile(empty) as parts,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.comment = _UNTOUCHED if any_entry else _UNTOUCHED_AND_BLANK
        for path in parts.namelist():
            if path not in paths:
                archive.writestr(path, parts.read(path))
        for path, size in paths.items():
            with archive.open(path, "w") as sheet:
                for chunk in _filled(parts.read(path).decode(), rows, size, wrapped):
                    sheet.write(chunk.encode())


def is_untouched(path: Path) -> bool:
    """Whether a workbook is still as an import wrote it."""
    return _comment(path) in (_UNTOUCHED, _UNTOUCHED_AND_BLANK)


def holds_entries(path: Path) -> bool:
    """False if a workbook is sure to hold no decision and no comment."""
    return _comment(path) != _UNTOUCHED_AND_BLANK


def has_headings(path: Path, names: Iterable[str]) -> bool:
    """Whether a workbook's first texts include these. Its sheets are not loaded to find out."""
    try:
        with zipfile.ZipFile(path) as archive:
            start = b""
            for part in {"xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"} & {
                *archive.namelist()
            }:
                with archive.open(part) as texts:
                    start += texts.read(_START_BYTES)
    except (OSError, RuntimeError, zlib.error, zipfile.BadZipFile):
        return False
    return all(f">{name}</t>".encode() in start for name in names)


def _comment(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            # A program that kept the comment would still have dated the parts that it changed.
            dates = {part.date_time[0] for part in archive.infolist() if "/sheet" in part.filename}
            return archive.comment if dates == {1980} else b""
    except (OSError, zipfile.BadZipFile):
        return b""


def _empty_workbook(sheets: dict[str, int]) -> tuple[IO[bytes], int]:
    """The workbook with only its headings, and the number of the style of a sentence."""
    empty = io.BytesIO()
    book = xlsxwriter.Workbook(empty, {"in_memory": True})
    head = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
    wrapped = book.add_format({"text_wrap": True})
    choices = {"validate": "list", "source": ["accept", "reject"]}
    for title, size in sheets.items():
        sheet = book.add_worksheet(title)
        for place, width in enumerate(_WIDTHS.values()):
            sheet.set_column(place, place, width, wrapped if place == _SENTENCE else None)
        sheet.write_row(0, 0, COLUMNS, head)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, size, len(COLUMNS) - 1)
        sheet.data_validation(1, _FIRST_CODER, max(size, 1), _FIRST_CODER + 2, choices)
    book.close()
    return empty, int(wrapped.xf_index)


def _filled(sheet: str, rows: Iterator[Row], size: int, wrapped: int) -> Iterator[str]:
    head, end, tail = sheet.partition("</sheetData>")
    yield re.sub(r'(<dimension ref="A1:[A-Z]+)1"', rf'\g<1>{size + 1}"', head)
    numbered = enumerate(itertools.islice(rows, size), 2)
    while batch := list(itertools.islice(numbered, _BATCH)):
        yield "".join([_row(number, row, wrapped) for number, row in batch])
    yield end + tail


def _row(number: int, row: Row, wrapped: int) -> str:
    sentence, (found, hit) = row[_SENTENCE], row[-2:]
    start = start_of(hit)
    end = start + len(found)
    runs = (("", sentence[:start]), ("<rPr><b/></rPr>", sentence[start:end]), ("", sentence[end:]))
    rich = "".join([f"<r>{style}{_text(text)}</r>" for style, text in runs if text])
    return (
        f'<row r="{number}">{"".join(map(_cell, row[:_SENTENCE]))}'
        f'<c s="{wrapped}" t="inlineStr"><is>{rich}</is></c>'
        f"{''.join(map(_cell, row[_SENTENCE + 1 : -1]))}"
        f'<c t="inlineStr"><is>{_text(hit)}</is></c></row>'
    )


@functools.lru_cache(maxsize=4096)
def _cell(value: str | int) -> str:
    if isinstance(value, int):
        return f"<c><v>{value}</v></c>"
    return f'<c t="inlineStr"><is>{_text(value)}</is></c>' if value else "<c/>"


def _text(text: str) -> str:
    text = text if text.isprintable() else printable(text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    text = _LOOKS_ESCAPED.sub("_x005F_", text) if "_x" in text else text
    return f'<t xml:space="preserve">{text}</t>'
