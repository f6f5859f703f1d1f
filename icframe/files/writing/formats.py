"""A table's cells for reading, and a table as CSV, JSON or Markdown. A user's text stays text."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from icframe.core.formatting import printable
from icframe.files.writing.columns import Column, Table, as_table

_NEEDS_QUOTES = re.compile('[,"\r\n]')
# A spreadsheet would run the first kind as a formula, and read a standard error as negative.
_NOT_TEXT = re.compile(r"\s*[=+\-@＝]|\([\d.,]+\)$")
_MARKDOWN = re.compile(r"[\\`*\[\]|$~!]|(?<![^\W_])_|_(?![^\W_])")
_KEYS = (
    "method",
    "table",
    "entity",
    "period",
    "node",
    "first",
    "second",
    "term",
    "specification",
    "unit",
)


def is_numeric(column: "pd.Series[Any]") -> bool:
    """Whether a column holds numbers."""
    return column.dtype.kind in "fiu"


def shown(column: "pd.Series[Any]") -> list[str]:
    """A column for reading: about four figures, with the same decimals where they suit all."""
    ready = Column(column)
    return ready.spread(ready.readable if ready.numeric else map(printable, ready.readable))


def to_csv(frame: pd.DataFrame) -> str:
    """Full precision, for programs."""
    return frame.to_csv(index=False, lineterminator="\n")


def to_spreadsheet_csv(frame: pd.DataFrame | Table) -> str:
    """The same for opening in a spreadsheet: marked as UTF-8, and with no text run as a formula."""
    return "".join(spreadsheet_chunks(as_table(frame)))


def spreadsheet_chunks(table: Table) -> Iterator[str]:
    """The text of `to_spreadsheet_csv`, a part at a time."""
    # Readers skip an empty line, so a lone empty cell is quoted.
    empty = '""' if table.frame.shape[1] == 1 else ""
    head = ",".join(_csv_field(name, str(name)) for name in table.frame.columns)
    yield f"\ufeff{head or empty}\n"
    for block in table.blocks():
        columns = [
            c.spread(c.exact if c.numeric else map(_csv_field, c.values, c.exact))
            for c in block.columns
        ]
        yield "".join(f"{line or empty}\n" for line in map(",".join, zip(*columns, strict=True)))


def _csv_field(value: Any, text: str) -> str:
    if isinstance(value, str) and _NOT_TEXT.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def to_json(frame: pd.DataFrame) -> str:
    """A list of records at full precision, with null for missing."""
    frame = frame.replace([math.inf, -math.inf], math.nan)
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    lines = (json.dumps(record, ensure_ascii=False, default=str) for record in records)
    return "[\n" + ",\n".join(lines) + "\n]\n"


def to_markdown(frame: pd.DataFrame | Table) -> str:
    """A pipe table."""
    columns = [
        [_markdown_text(c.name), "--:" if c.numeric else ":--", *c.spread(_markdown_values(c))]
        for c in as_table(frame).columns
    ]
    return "".join(f"| {row} |\n" for row in map(" | ".join, zip(*columns, strict=True)))


def _markdown_values(column: Column) -> list[str]:
    if column.numeric:
        return [text.replace("<", "&lt;") for text in column.readable]
    return list(map(_markdown_text, column.readable))


def _markdown_text(text: str) -> str:
    text = _MARKDOWN.sub(r"\\\g<0>", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def leading_keys(frame: pd.DataFrame) -> int:
    """How many of the first columns say which row it is, and so repeat when a table is split."""
    count = next((n for n, name in enumerate(frame.columns) if name not in _KEYS), 1)
    return min(max(count, 1), 3)


def blocks(widths: list[int], keys: int, room: int, gap: int) -> list[list[int]]:
    """Columns in groups that fit the room, each starting with the key columns."""
    groups = [list(range(min(keys + 1, len(widths))))]
    for column in range(keys + 1, len(widths)):
        if sum(widths[n] + gap for n in groups[-1]) + widths[column] > room:
            groups.append(list(range(keys)))
        groups[-1].append(column)
    return groups
