"""Reading a table as it was saved.

The steps: a file's cells (`text`, `workbooks`, `frames`), the header and the rows that are data
(`headers`, `body`, `blocks`), keys that stand outside the columns (`keys_elsewhere`), one row
for each entity and period (`layouts`), then numbers (`scales`, `columns`), the rows that only sum
up others (`totals`), and any rows to average (`means`).
"""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from icframe.core import limits
from icframe.core.data.raw_table import RawTable
from icframe.core.errors import DataError
from icframe.files.config.settings import Source
from icframe.files.reading import frames, text, workbooks
from icframe.files.reading.body import cut_out
from icframe.files.reading.cells import Raw, Sheet
from icframe.files.reading.columns import typed
from icframe.files.reading.keys_elsewhere import ROW, headings_down, split_labels, stack
from icframe.files.reading.layouts import arrange
from icframe.files.reading.means import averaged
from icframe.files.reading.selection import select
from icframe.files.reading.totals import without_totals
from icframe.files.reading.uncalculated import refuse_uncalculated

SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES, *frames.SUFFIXES)


def read_raw(origin: Path | pd.DataFrame, source: Source, keys: Mapping[str, str]) -> Raw:
    """A table's named columns, with every cell still as it was saved."""
    labels = [*keys.values(), *source.labels]
    if isinstance(origin, pd.DataFrame):
        return shape(frames.from_frame(origin, "the DataFrame", source, labels), source, keys)
    if origin.suffix.lower() in frames.SUFFIXES:
        with _opening(origin):
            return shape(frames.read(origin, source, labels), source, keys)
    sheets = read_sheets(origin, source, keys)
    header = source.header_rows or None
    try:
        tables = {title: cut_out(sheet, source, keys) for title, sheet in sheets.items()}
        raw = next(iter(tables.values()))
        if source.sheet == workbooks.ALL or (source.sheet and isinstance(source.sheet, tuple)):
            raw = stack(tables, origin.name, source.to_table()["sheet"])
        raw = shape(raw, source, keys)
    except DataError:
        # A heading that is an uncalculated formula is the likeliest cause, and has the true cure.
        for sheet in sheets.values():
            refuse_uncalculated(sheet, header, None)
        raise
    for title, table in tables.items():
        used = raw if len(tables) == 1 and source.layout != "entities-across" else table
        refuse_uncalculated(sheets[title], np.ravel(table.detected["header"]).tolist(), used)
    return raw


def read_sheets(path: Path, source: Source, keys: Mapping[str, str]) -> dict[str, Sheet]:
    """The chosen sheets of a workbook by name, or the one sheet of a text file."""
    with _opening(path):
        with path.open("rb") as file:
            is_workbook = file.read(4) in workbooks.SIGNATURES
        if not is_workbook:
            return {path.stem: text.read(path, source)}
        content = path.read_bytes()
    return workbooks.read(content, path.name, source, list(keys.values()))


@contextlib.contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        size = path.stat().st_size
        limits.require_within(size, limits.FILE_BYTES, f"the size of {path.name}", "Split it.")
        if not path.is_file():
            raise DataError(f"{path} is not a file. Name the table itself.")
        yield
    except OSError as error:
        raise DataError(f"cannot open {path}: {error.strerror}. Check the path.") from None


def shape(raw: Raw, source: Source, keys: Mapping[str, str]) -> Raw:
    """Make a column of each key, and keep the rows and columns that the study chooses."""
    if source.layout == "entities-across":
        raw = headings_down(raw, source, keys)
    if keys.get("entity") == ROW and not raw.present([ROW]):
        raw = raw.with_labels(ROW, raw.rows.astype(str).astype(object))
    return select(split_labels(raw, source, keys), source, keys)


def read_table(
    origin: Path | pd.DataFrame, source: Source, keys: Mapping[str, str]
) -> tuple[RawTable, dict[str, Any]]:
    """A table with a row for each entity and period, and the `[data]` keys that were guessed."""
    raw = arrange(read_raw(origin, source, keys), source, keys)
    table = typed(raw, source, keys)
    # Only a sheet is laid out for people. A DataFrame or a Stata file has no totals.
    from_sheet = isinstance(origin, Path) and origin.suffix.lower() not in frames.SUFFIXES
    table = without_totals(table, source, keys) if from_sheet else table
    return averaged(table, keys) if source.repeats == "mean" else table, raw.detected
