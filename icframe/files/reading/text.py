"""Text files: their separator and their rows."""

import csv
import functools
import io
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core import limits
from icframe.core.errors import DataError
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading.cells import Sheet, as_columns
from icframe.files.reading.content import Content, content_of
from icframe.files.reading.headers import rows_needed
from icframe.files.reading.numerals import read_numeral

_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE = 200_000
_MARK_ROWS = 50
_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
# Before 3.1, pandas' usual conversion could be off in the last digit.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def read(path: Path, source: Source) -> Sheet:
    """The rows of a delimited file."""
    name, content = path.name, content_of(path, source.encoding)
    with content.opened() as file:
        head = file.read(_SAMPLE).decode(errors="ignore")
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head[:200], re.IGNORECASE):
        raise DataError(f"{name} is a web page or XML, not a table. Open it and save it as xlsx.")
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', head[:200], re.IGNORECASE)
    separator = source.separator or (declared[1] if declared else _separator(head))
    if len(separator) != 1 or separator in '"\r\n':
        raise DataError('data.separator must be one character, such as ";" or "\\t".')
    if content.size > limits.CELLS:
        size = sum(part.count(separator.encode()) + part.count(b"\n") for part in content.blocks())
        limits.require_within(size, limits.CELLS, f"the number of cells in {name}", "Split it.")
    if declared:
        rest = b"".join(content.blocks())[len(declared[0].encode()) :]
        content = attrs.evolve(content, origin=rest, start=0, quoted=b'"' in rest)
    detected = {"encoding": content.encoding.removesuffix("-sig"), "separator": separator}
    table = _Delimited(content, head, name, source, detected)
    top = list(itertools.islice(table.rows(), rows_needed(source)))
    message = f"The encoding of {name} is not certain. {content.doubt}"
    notes = [Note("encoding-doubt", message)] if content.doubt else []
    below = functools.partial(table.below, top)
    return Sheet(name=name, top=top, below=below, detected=detected, notes=notes)


def _separator(sample: str) -> str:
    """The one that splits most rows most evenly. A comma is also a decimal mark: it loses ties."""

    def score(separator: str) -> float:
        try:
            lines = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
            rows = [row for row in itertools.islice(lines, 200) if any(row)]
        except csv.Error:
            return 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        quoted = (row for row in rows if '"' in "".join(row))
        torn = sum(any(cell.count('"') % 2 for cell in row) for row in quoted)
        return (2 * widths.total() + max(widths.values(), default=0) - 2 * torn) / max(len(rows), 1)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    return " " if scores[best] < 1 and score(" ") > 2 else best


@attrs.frozen
class _Delimited:
    """A file's text, of which `head` is the start, and how it is divided."""

    content: Content
    head: str
    name: str
    source: Source
    detected: dict[str, Any]

    @property
    def separator(self) -> str:
        return str(self.detected["separator"])

    def _lines(self) -> Iterator[str]:
        with self.content.opened() as file:
            for part in file:
                yield from (line[0].decode() for line in _LINE.finditer(part))

    def rows(self) -> Iterator[list[Any]]:
        lines = self._lines()
        if self.separator == " ":
            lines = (line.strip() + "\n" for line in lines)
        reader = csv.reader(
            itertools.chain(lines, ["\0"]), delimiter=self.separator, skipinitialspace=True
        )
        number = 0
        try:
            for row in reader:
                number += 1
                if row == ["\0"]:
                    return
                yield [cell.strip() for cell in row]
        except csv.Error:
            number += 1
        raise DataError(
            f'{self.name}, row {number}: a quotation mark (") is never closed. Close or remove it.'
        )

    def below(self, top: list[list[Any]], start: int, keep: Collection[int]) -> list[Array]:
        width = len(top[start - 1])
        for number, row in enumerate(self.rows(), 1) if self.separator == " " else ():
            ragged = number > start and 1 < len(row) < width and any(map(read_numeral, row))
            if (
                ragged
                and number not in self.source.skip_rows
                and number <= (self.source.last_row or number)
            ):
                raise DataError(
                    f"{self.name}, row {number} has too few cells, and spaces do not show which is "
                    "empty. Write NA in its place. If the row holds no data, list it in "
                    "data.skip_rows."
                )
        quick = self._quickly(top, start, keep) if self.content.large else None
        return quick or as_columns(list(itertools.islice(self.rows(), start, None)), width)

    def _quickly(
        self, top: list[list[Any]], start: int, keep: Collection[int]
    ) -> list[Array] | None:
        """pandas takes the columns of plain numbers, if the first rows settle the decimal mark."""
        rows = top[start : start + _MARK_ROWS]
        sample = (read_numeral(cell) for row in rows for n, cell in enumerate(row) if n not in keep)
        marks = {numeral.mark for numeral in sample if numeral} - {""}
        mark = self.source.decimal or (min(marks) if len(marks) == 1 else None)
        if mark is None and not marks and self.separator == "," and not self.content.quoted:
            mark = "."
        if mark in (None, self.separator) or self.separator == " " or "\r\r" in self.head:
            return None
        width, origin = max(map(len, top)), self.content.origin
        # Skipping spaces slows pandas down. It matters before a quotation mark, and spares a
        # column whose empty cells are spaces from being read as text.
        spaced = self.content.quoted or f"{self.separator} " in self.head

        def parse(as_text: Collection[int]) -> pd.DataFrame:
            return pd.read_csv(  # type: ignore[no-any-return]
                # pandas reads a file itself on several cores.
                origin if isinstance(origin, Path) else io.BytesIO(origin),
                compression=None,
                sep=self.separator,
                decimal=str(mark),
                header=None,
                names=range(width),
                index_col=False,
                skiprows=start,
                skip_blank_lines=False,
                skipinitialspace=spaced,
                keep_default_na=False,
                na_values=[""],
                dtype=dict.fromkeys(as_text, object),
                **_EXACT,
            )

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", pd.errors.ParserWarning)
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                frame = parse(keep)
                # pandas types a chunk at a time, but a column's format is one decision.
                others = [n for n in range(width) if n not in keep and frame[n].dtype.kind == "O"]
                if any(pd.api.types.infer_dtype(frame[n]) != "string" for n in others):
                    frame = parse([*keep, *others])
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None
        if marks:
            self.detected["decimal"] = mark
        return [_cells(frame[position]) for position in frame]


def _cells(column: "pd.Series[Any]") -> Array:
    if column.dtype.kind in "fiub":
        return column.to_numpy(float)
    texts = column.to_numpy(object, na_value="").tolist()
    return np.fromiter(map(str.strip, texts), object, len(texts))
