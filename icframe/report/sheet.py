"""A table as the XML of one sheet. Built by column, it is many times quicker than by cell."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_range

from icframe.files.writing.columns import Column, Table

NUMBER_FORMATS = {"whole": "#,##0", "fraction": "#,##0.0000", "other": "General"}

_ROWS_AT_ONCE = 20_000
_LONGEST_TEXT = 32_767
_NOISE = 1e-13
# XML cannot hold these characters, so Excel writes them as _x0001_ and the like. An underscore that
# would start such a code by chance is written in the same way.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


def sheet_xml(table: Table, styles: Mapping[str, int]) -> Iterator[bytes]:
    """The sheet in chunks, given the workbook's style for "head" and for each number format."""
    area = xl_range(0, 0, len(table.frame), len(table.columns) - 1)
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{_width(column)}" customWidth="1"/>'
        for n, column in enumerate(table.columns, 1)
    )
    yield (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    ).encode()
    yield from _rows(table, styles)
    yield f'</sheetData><autoFilter ref="{area}"/></worksheet>'.encode()


def _width(column: Column) -> int:
    """In characters. Excel shows #### for a number that does not fit, so the largest must."""
    if column.numeric:
        largest = column.sizes[np.isfinite(column.sizes)].max(initial=0)
        longest = len(f"-{largest:,.{4 * (_number_format(column) != 'whole')}f}")
    else:
        longest = max((len(str(value)) for value in column.values[:200]), default=0)
    return min(max(len(column.name) + 4, longest + 3, 10), 70)


def _number_format(column: Column) -> str:
    """Which of NUMBER_FORMATS suits most of a column."""
    if not column.numeric or not column.values:
        return "other"
    if column.kind != "f":
        return "whole"
    sizes = np.sort(column.sizes[column.places[column.places >= 0]])
    size = sizes[len(sizes) // 2]
    return "whole" if size >= 10_000 else "other" if 0 < size < 0.01 else "fraction"


def _rows(table: Table, styles: Mapping[str, int]) -> Iterator[bytes]:
    # A cell's address holds the number of its row. So each cell's text runs from just after that
    # number to just before the next cell's, and a row is its cells joined by its number.
    ends = [f'<c r="{xl_col_to_name(n)}' for n in range(1, len(table.columns))] + ["</row>"]
    start = ('<row r="', '"><c r="A')
    columns = list(zip(table.columns, ends, strict=True))
    head = (f'" s="{styles["head"]}"{_text(column.name)}{end}' for column, end in columns)
    yield "1".join([*start, *head]).encode()
    cells = [column.spread(_cells(column, styles, end), f'"/>{end}') for column, end in columns]
    for first in range(0, len(table.frame), _ROWS_AT_ONCE):
        count = min(_ROWS_AT_ONCE, len(table.frame) - first)
        rows = zip(
            *([text] * count for text in start),
            *(texts[first : first + count] for texts in cells),
            strict=True,
        )
        numbers = map(str, range(first + 2, first + 2 + count))
        yield "".join(map(str.join, numbers, rows)).encode()


def _cells(column: Column, styles: Mapping[str, int], end: str) -> list[str]:
    if not column.numeric:
        return [f'"{_content(value)}{end}' for value in column.values]
    kind = _number_format(column)
    before, after = f'" s="{styles[kind]}"><v>', f"</v></c>{end}"
    cells = [f"{before}{text}{after}" for text in column.exact]
    if column.kind == "f":
        # Excel's own format takes over where the column's would show fewer than two digits.
        sizes, least = column.sizes, {"whole": 10, "fraction": 0.001}.get(kind, 0)
        small = (sizes > _NOISE) & (sizes < least) & (sizes != np.floor(sizes))
        for place in np.flatnonzero(small | np.isinf(sizes)):
            cells[place] = f'"{_content(column.values[place])}{end}'
    return cells


def _content(value: Any) -> str:
    if isinstance(value, str):
        return _text(value) if value else "/>"
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v></c>'
    if isinstance(value, int | float | np.integer) and math.isfinite(value):
        return f"><v>{value}</v></c>"
    return _text(str(value))


def _text(text: str) -> str:
    """An inline string, which a spreadsheet never takes for a formula."""
    if len(text) > _LONGEST_TEXT // 2:
        # Excel counts a character such as an emoji twice.
        units = text.encode("utf-16-le", "replace")
        if len(units) > 2 * _LONGEST_TEXT:
            text = units[: 2 * _LONGEST_TEXT - 2].decode("utf-16-le", "ignore") + "…"
    text = _CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{space}>{text}</t></is></c>'
