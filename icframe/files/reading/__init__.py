"""Reading a table as it was saved.

The steps: a file's cells (`text`, `workbooks`, `frames`), the header and the rows that are data
(`headers`, `body`), one row for each entity and period (`layouts`), then numbers (`columns`)
and the rows that only sum up others (`totals`).
"""

from collections.abc import Mapping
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
from icframe.files.reading.cells import Raw
from icframe.files.reading.columns import typed
from icframe.files.reading.layouts import arrange
from icframe.files.reading.selection import select
from icframe.files.reading.totals import without_totals
from icframe.files.reading.uncalculated import refuse_uncalculated

SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES, *frames.SUFFIXES)


def read_raw(origin: Path | pd.DataFrame, source: Source, keys: Mapping[str, str]) -> Raw:
    """A table's named columns, with every cell still as it was saved."""
    labels = [*keys.values(), *source.labels]
    if isinstance(origin, pd.DataFrame):
        return select(frames.from_frame(origin, "the DataFrame", source, labels), source, keys)
    try:
        size = origin.stat().st_size
        limits.require_within(size, limits.FILE_BYTES, f"the size of {origin.name}", "Split it.")
        if not origin.is_file():
            raise DataError(f"{origin} is not a file. Name the table itself.")
        if origin.suffix.lower() in frames.SUFFIXES:
            return select(frames.read(origin, source, labels), source, keys)
        content = origin.read_bytes()
    except OSError as error:
        raise DataError(f"cannot open {origin}: {error.strerror}. Check the path.") from None
    if content.startswith(workbooks.SIGNATURES):
        sheet = workbooks.read(content, origin.name, source, list(keys.values()))
    else:
        sheet = text.read(content, origin, source)
    try:
        raw = select(cut_out(sheet, source, keys), source, keys)
    except DataError:
        # A heading that is an uncalculated formula is the likeliest cause, and has the true cure.
        refuse_uncalculated(sheet, source.header_rows or None, None)
        raise
    refuse_uncalculated(sheet, np.ravel(raw.detected["header"]).tolist(), raw)
    return raw


def read_table(
    origin: Path | pd.DataFrame, source: Source, keys: Mapping[str, str]
) -> tuple[RawTable, dict[str, Any]]:
    """A table with a row for each entity and period, and the `[data]` keys that were guessed."""
    raw = arrange(read_raw(origin, source, keys), source, keys)
    table = typed(raw, source, keys)
    # Only a sheet is laid out for people. A DataFrame or a Stata file has no totals.
    from_sheet = "header" in raw.detected
    return without_totals(table, source, keys) if from_sheet else table, raw.detected
