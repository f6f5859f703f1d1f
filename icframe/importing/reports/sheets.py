"""The rows of a small table of text that a user has typed: a scheme, a list, or decisions."""

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from icframe.core import limits
from icframe.core.errors import DataError
from icframe.core.names import fold, joined, tidy
from icframe.files.reading.encodings import detect_encoding
from icframe.files.reading.workbooks import SIGNATURES

_ESCAPED = re.compile(r"\A'(?=\s*[=+\-@＝])")
_HEADER_ROWS = 20

Row = tuple[str, dict[str, str]]
"""A row's place in words, and its cells by their headings in lower case."""


def rows_of(path: Path, needed: Sequence[str], filled: Sequence[str] = ()) -> Iterator[Row]:
    """The rows of every sheet that has the needed columns.

    With `filled`, only the rows that have something in one of those columns.
    """
    found = False
    with _opening(path):
        for place, rows in _sheets(path, needed):
            names: list[str] = []
            watched: Sequence[int] = ()
            for number, row in enumerate(rows, 1):
                if names:
                    if any(row[n] != "" for n in watched if n < len(row)):
                        yield _named(f"{place}, row {number}", names, row)
                elif set(needed) <= set(headings := [fold(str(cell)) for cell in row]):
                    names, found = headings, True
                    watched = [n for n, name in enumerate(names) if name in filled or not filled]
                    if twice := [name for name in (*needed, *filled) if names.count(name) > 1]:
                        raise DataError(f"{place} has two columns {twice[0]}. Rename one.")
                elif number >= _HEADER_ROWS:
                    break
    if not found:
        raise DataError(
            f"{path.name} needs the columns {joined(needed)}. Put them in its first row."
        )


@contextlib.contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        size = path.stat().st_size
        limits.require_within(
            size, limits.FILE_BYTES, f"the size of {path.name}", "Check the file."
        )
        yield
    except OSError as error:
        raise DataError(f"cannot open {path}: {error.strerror or error}. Check the path.") from None
    except (CalamineError, csv.Error, UnicodeError) as error:
        raise DataError(f"cannot read {path} ({error}). Open it, and save it again.") from None


def _sheets(path: Path, needed: Sequence[str]) -> Iterator[tuple[str, Iterable[Sequence[Any]]]]:
    with path.open("rb") as file:
        is_workbook = file.read(4) in SIGNATURES
        file.seek(0)
        if is_workbook:
            book = CalamineWorkbook.from_filelike(file)
            for title in book.sheet_names:
                sheet = book.get_sheet_by_name(title)
                if sheet.height:
                    yield f'{path.name}, sheet "{title}"', sheet.iter_rows()
                del sheet
            return
        content = file.read()
    encoding, doubt = detect_encoding(content)
    if doubt:
        raise DataError(f'the encoding of {path.name} is in doubt. Save it as "CSV UTF-8".')
    text = content.decode(encoding)
    # Terms hold semicolons, so only the line of headings can show the separator.
    heading = next((line for line in text.splitlines() if needed[-1] in line.lower()), "")
    separator = max(",;\t", key=heading.count)
    yield path.name, csv.reader(io.StringIO(text, newline=""), delimiter=separator)


def _named(place: str, names: list[str], row: Sequence[Any]) -> Row:
    cells = list(map(_text, row))
    if any(cells[len(names) :]):
        raise DataError(
            f"{place} has more cells than there are headings. Put double quotes around any cell "
            "that holds a comma or a semicolon."
        )
    return place, dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _ESCAPED.sub("", "\n".join(map(tidy, str(cell).strip().splitlines())))
