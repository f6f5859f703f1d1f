"""A table as the XML of one sheet. Built by column, it is many times quicker than by cell."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_range

from icframe.files.writing.columns import Column, Table

NUMBER_FORMATS = {"whole": "#,##0", "fraction": "#,##0.0000", "other": "General"}

_LONGEST_TEXT = 32_767
_NOISE = 1e-13
# XML cannot hold these characters, so Excel writes them as _x0001_ and the like. An underscore that
# would start such a code by chance is written in the same way.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


def sheet_xml(table: Table, styles: Mapping[str, int]) -> Iterator[bytes]:
    """The sheet in chunks, given the workbook's style for "head" and for each number format."""
    area = xl_range(0, 0, len(table.frame), table.frame.shape[1] - 1)
    layouts = [_layout(str(name), series) for name, series in table.frame.items()]
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
        for n, (_, width) in enumerate(layouts, 1)
    )
    yield (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    ).encode()
    yield from _rows(table, [kind for kind, _ in layouts], styles)
    yield f'</sheetData><autoFilter ref="{area}"/></worksheet>'.encode()


def _layout(name: str, series: "pd.Series[Any]") -> tuple[str, int]:
    """Which of NUMBER_FORMATS suits most of a column, and its width in characters."""
    kind = "other"
    if series.dtype.kind in "fiu":
        sizes = np.sort(np.abs(series.dropna().to_numpy(float)))
        if len(sizes):
            size = sizes[len(sizes) // 2]
            whole = size >= 10_000 or series.dtype.kind != "f"
            kind = "whole" if whole else "other" if 0 < size < 0.01 else "fraction"
        # Excel shows #### for a number that does not fit, so the largest must.
        largest = sizes[np.isfinite(sizes)].max(initial=0)
        longest = len(f"-{largest:,.{4 * (kind != 'whole')}f}")
    else:
        longest = max((len(str(v)) for v in Column(series.head(20_000)).values[:200]), default=0)
    return kind, min(max(len(name) + 4, longest + 3, 10), 70)


def _rows(table: Table, kinds: list[str], styles: Mapping[str, int]) -> Iterator[bytes]:
    # A cell's address holds the number of its row. So each cell's text runs from just after that
    # number to just before the next cell's, and a row is its cells joined by its number.
    ends = [f'<c r="{xl_col_to_name(n)}' for n in range(1, len(kinds))] + ["</row>"]
    start = ('<row r="', '"><c r="A')
    names = zip(table.frame.columns, ends, strict=True)
    head = (f'" s="{styles["head"]}"{_text(str(name))}{end}' for name, end in names)
    yield "1".join([*start, *head]).encode()
    first = 2
    for block in table.blocks():
        cells = [
            column.spread(_cells(column, kind, styles, end), f'"/>{end}')
            for column, kind, end in zip(block.columns, kinds, ends, strict=True)
        ]
        count = len(block.frame)
        rows = zip(*([text] * count for text in start), *cells, strict=True)
        yield "".join(map(str.join, map(str, range(first, first + count)), rows)).encode()
        first += count


def _cells(column: Column, kind: str, styles: Mapping[str, int], end: str) -> list[str]:
    if not column.numeric:
        return [f'"{_content(value)}{end}' for value in column.values]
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
