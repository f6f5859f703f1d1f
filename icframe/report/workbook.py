"""The workbook: a sheet for each table, with numbers as numbers and text as text.

XlsxWriter makes a workbook of empty sheets, and each sheet is then replaced by a full one.
"""

import collections
import contextlib
import io
import itertools
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, Any, Self

import pandas as pd
import xlsxwriter

from icframe.files.writing.columns import Table
from icframe.report.sheet import NUMBER_FORMATS, sheet_xml

_SHEET_ROWS, _SHEET_COLUMNS, _NAME_LENGTH = 1_048_575, 16_384, 31
_BACKLOG = 6
"""The most chunks that may wait to be compressed."""


class Workbook:
    """A workbook for tables whose names are already fit for sheets. Use it in a `with` statement.

    A table that is too large for one sheet takes several. Sheets are compressed in a thread, which
    zlib allows to run beside the rest of the program.
    """

    def __init__(self, tables: Mapping[str, pd.DataFrame], file: IO[bytes]) -> None:
        empty = io.BytesIO()
        book = xlsxwriter.Workbook(empty, {"in_memory": True})
        formats = {kind: book.add_format({"num_format": f}) for kind, f in NUMBER_FORMATS.items()}
        formats["head"] = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        self._paths: dict[tuple[str, int], str] = {}
        for name, table in tables.items():
            for number, part in enumerate(_parts(table)):
                suffix = f" ({number + 1})" if number else ""
                sheet = book.add_worksheet(name[: _NAME_LENGTH - len(suffix)] + suffix)
                sheet.autofilter(0, 0, len(part), part.shape[1] - 1)
                self._paths[name, number] = f"xl/worksheets/sheet{len(self._paths) + 1}.xml"
        # XlsxWriter keeps a format, and gives it a number, only if some cell uses it.
        for sheet in book.worksheets()[:1]:
            for position, style in enumerate(formats.values()):
                sheet.write_blank(0, position, None, style)
        book.close()
        self._styles = {kind: style.xf_index for kind, style in formats.items()}
        self._archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        with zipfile.ZipFile(empty) as parts:
            for path in parts.namelist():
                if path not in self._paths.values():
                    self._archive.writestr(
                        zipfile.ZipInfo(path), parts.read(path), zipfile.ZIP_DEFLATED
                    )
        self._thread = ThreadPoolExecutor(1)
        self._pending = collections.deque[Future[object]]()
        self._sheet: IO[bytes] = io.BytesIO()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._thread.shutdown(cancel_futures=True)
        # After an error the file is of no use, and a second error would only hide the first.
        with contextlib.suppress(OSError):
            self._sheet.close()
        with contextlib.suppress(OSError):
            self._archive.close()

    def fill(self, names: Sequence[str], table: Table) -> None:
        """Fill the sheets of one or more names with the same table."""
        for number, part in enumerate(_parts(table.frame)):
            chunks: Iterable[bytes]
            chunks = sheet_xml(table if part is table.frame else Table(part), self._styles)
            chunks = list(chunks) if len(names) > 1 else chunks
            huge = 60 * part.size + part.memory_usage(deep=True).sum() > 1.5e9
            for name in names:
                self._later(self._begin, self._paths[name, number], bool(huge))
                for chunk in chunks:
                    self._later(lambda text: self._sheet.write(text), chunk)

    def finish(self) -> None:
        """Complete the file, once every table has been filled in."""
        for job in self._pending:
            job.result()
        self._sheet.close()
        self._archive.close()

    def _begin(self, path: str, huge: bool) -> None:
        self._sheet.close()
        self._sheet = self._archive.open(path, "w", force_zip64=huge)

    def _later(self, job: Callable[..., object], *given: Any) -> None:
        try:
            self._pending.append(self._thread.submit(job, *given))
        except RuntimeError:
            # Python takes no more work for threads once the main thread has ended.
            self._thread.shutdown()
            job(*given)
        if len(self._pending) > _BACKLOG:
            self._pending.popleft().result()


def _parts(table: pd.DataFrame) -> list[pd.DataFrame]:
    if len(table) <= _SHEET_ROWS and table.shape[1] <= _SHEET_COLUMNS:
        return [table]
    corners = itertools.product(
        range(0, len(table), _SHEET_ROWS), range(0, table.shape[1], _SHEET_COLUMNS)
    )
    return [table.iloc[r : r + _SHEET_ROWS, c : c + _SHEET_COLUMNS] for r, c in corners]
