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
from icframe.files.reading.encodings import detect_encoding
from icframe.files.reading.headers import rows_needed
from icframe.files.reading.numerals import read_numeral

LARGE = 500_000
"""Above this many bytes, columns of plain numbers are parsed by pandas."""

_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE = 200_000
_MARK_ROWS = 50
# Before 3.1, pandas' usual conversion could be off in the last digit.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def read(content: bytes, path: Path, source: Source) -> Sheet:
    """The rows of a delimited file."""
    name = path.name
    encoding, doubt = (source.encoding, "") if source.encoding else detect_encoding(content)
    try:
        content = _as_utf8(content, encoding, name)
    except DataError as error:
        raise DataError(
            f"{name} is not {encoding} text. {doubt}" if doubt else str(error)
        ) from None
    head = content[:_SAMPLE].decode(errors="ignore")
    if b"\0" in content:
        raise DataError(
            f"{name} is neither text nor a workbook. Save it as CSV or xlsx, or set data.encoding."
        )
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head[:200], re.IGNORECASE):
        raise DataError(f"{name} is a web page or XML, not a table. Open it and save it as xlsx.")
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', head[:200], re.IGNORECASE)
    separator = source.separator or (declared[1] if declared else _separator(head))
    if len(separator) != 1 or separator in '"\r\n':
        raise DataError('data.separator must be one character, such as ";" or "\\t".')
    if len(content) > limits.CELLS:
        size = content.count(separator.encode()) + content.count(b"\n")
        limits.require_within(size, limits.CELLS, f"the number of cells in {name}", "Split it.")
    if declared:
        content = content[len(declared[0].encode()) :]
    as_saved = encoding in ("utf-8", "utf-8-sig") and not declared
    detected = {"encoding": encoding.removesuffix("-sig"), "separator": separator}
    table = _Delimited(content, name, source, detected, path.absolute() if as_saved else None)
    top = list(itertools.islice(table.rows(), rows_needed(source)))
    notes = [Note("encoding-doubt", f"The encoding of {name} is not certain. {doubt}")] * bool(
        doubt
    )
    below = functools.partial(table.below, top)
    return Sheet(name=name, top=top, below=below, detected=detected, notes=notes)


def _as_utf8(content: bytes, encoding: str, name: str) -> bytes:
    if encoding != "utf-8" or not content.isascii():
        try:
            content = content.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise DataError(
                f'unknown encoding "{encoding}". Set data.encoding to one like "cp1251".'
            ) from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise DataError(
                f"{name}, line {line}: this is not {encoding} text. If the other lines read well, "
                "correct this one. Otherwise set data.encoding."
            ) from None
    return content.removesuffix(b"\x1a")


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
    """`path` is given if pandas can read the file itself, which it does on several cores."""

    content: bytes
    name: str
    source: Source
    detected: dict[str, Any]
    path: Path | None

    @property
    def separator(self) -> str:
        return str(self.detected["separator"])

    def rows(self) -> Iterator[list[Any]]:
        found = re.finditer(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", self.content)
        lines = (line[0].decode() for line in found)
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
        quick = self._quickly(top, start, keep) if len(self.content) > LARGE else None
        return quick or as_columns(list(itertools.islice(self.rows(), start, None)), width)

    def _quickly(
        self, top: list[list[Any]], start: int, keep: Collection[int]
    ) -> list[Array] | None:
        """pandas takes the columns of plain numbers, if the first rows settle the decimal mark."""
        rows = top[start : start + _MARK_ROWS]
        sample = (read_numeral(cell) for row in rows for n, cell in enumerate(row) if n not in keep)
        marks = {numeral.mark for numeral in sample if numeral} - {""}
        mark = self.source.decimal or (min(marks) if len(marks) == 1 else None)
        if mark is None and not marks and self.separator == "," and b'"' not in self.content:
            mark = "."
        if (
            mark in (None, self.separator)
            or self.separator == " "
            or b"\r\r" in self.content[:_SAMPLE]
        ):
            return None
        width = max(map(len, top))

        def parse(as_text: Collection[int]) -> pd.DataFrame:
            return pd.read_csv(  # type: ignore[no-any-return]
                self.path or io.BytesIO(self.content),
                compression=None,
                sep=self.separator,
                decimal=str(mark),
                header=None,
                names=range(width),
                index_col=False,
                skiprows=start,
                skip_blank_lines=False,
                skipinitialspace=True,
                keep_default_na=False,
                na_values=[""],
                dtype=dict.fromkeys(as_text, str),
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
    return np.array(list(map(str.strip, column.to_numpy(object, na_value="").tolist())), object)
