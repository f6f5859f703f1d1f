"""The chosen figures as two tables: the panel, and the trace of each of its cells."""

import collections
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from icframe.core.compute.result_base import texts
from icframe.core.data.periods import YearRule
from icframe.core.notes import Note
from icframe.files.config.catalog import standard_fields
from icframe.importing.choosing import Firm, Remark, Row
from icframe.importing.screening import screen

Rows = list[tuple[str, str, Row]]
"""Each row of the panel, after the firm's name and id."""

_NAMESAKE = "Another firm has the same name, so the firm's id is added to its name."


def panel_rows(firms: dict[str, Firm], rule: YearRule) -> tuple[Rows, list[Note]]:
    """The rows in order of firm and year, and their notes. This empties `firms`."""
    names = {firm_id: firm.name or firm_id for firm_id, firm in firms.items()}
    uses = collections.Counter(name.casefold() for name in names.values())
    rows: Rows = []
    places: dict[tuple[str, str], list[tuple[str, str, str]]] = {}
    for firm_id in sorted(names, key=lambda key: (names[key].casefold(), key)):
        own, remarks = firms.pop(firm_id).rows(rule)
        remarks += screen(own)
        name = names[firm_id]
        if uses[name.casefold()] > 1:
            name = f"{name} ({firm_id})"
            remarks += [Remark(row.year, "", "same-name", _NAMESAKE) for row in own]
        rows += [(name, firm_id, row) for row in own if row.cells]
        # A note that several cells of a row inherit is given once, at the cell that caused it.
        seen = set()
        for year, field, code, message in remarks:
            key = (year, message, "" if code == "stand-in" else field)
            if key not in seen:
                seen.add(key)
                places.setdefault((code, message), []).append((name, str(year), field))
    notes = [
        Note(code, message, *np.array(found, dtype=object).T)
        for (code, message), found in places.items()
    ]
    return rows, sorted(notes, key=lambda note: (note.code == "stand-in", -len(note)))


def fields_of(rows: Rows) -> list[str]:
    """The fields that have a value anywhere, in the order of the catalog."""
    present = {field for _, _, row in rows for field in row.cells}
    standard = [field for field in standard_fields() if field in present]
    return standard + sorted(present.difference(standard))


def firms_table(rows: Rows) -> pd.DataFrame:
    """A row for each firm and year."""
    columns: dict[str, Any] = {
        "firm": [name for name, _, _ in rows],
        "id": [firm_id for _, firm_id, _ in rows],
        "year": [row.year for _, _, row in rows],
        "period_end": [row.end.isoformat() for _, _, row in rows],
        "currency": [row.currency for _, _, row in rows],
    }
    for field in fields_of(rows):
        cells = (row.cells.get(field) for _, _, row in rows)
        columns[field] = np.array([cell.value if cell else np.nan for cell in cells], dtype=float)
    return pd.DataFrame(columns)


def cells_table(rows: Rows) -> pd.DataFrame:
    """A row for each cell of the panel that has a value."""
    order = fields_of(rows)
    fields = [field for _, _, row in rows for field in order if field in row.cells]
    cells = [row.cells[field] for _, _, row in rows for field in order if field in row.cells]
    of_row = np.repeat(np.arange(len(rows)), [len(row.cells) for _, _, row in rows])
    of_filing, filings = _coded(cell.provenance for cell in cells)
    of_tag, tags = _coded(cell.tag for cell in cells)
    of_field, names = _coded(iter(fields))
    return pd.DataFrame(
        {
            "firm": texts([name for name, _, _ in rows], of_row),
            "id": texts([firm_id for _, firm_id, _ in rows], of_row),
            "year": np.array([row.year for _, _, row in rows])[of_row],
            "field": texts(list(names), of_field),
            "value": np.array([cell.value for cell in cells], dtype=float),
            "tag": texts(list(tags), of_tag),
            "derived": np.array([cell.derived for cell in cells], dtype=bool),
            "filing": texts([one.reference for one in filings], of_filing),
            "filed": texts([str(one.day) if one.dated else "" for one in filings], of_filing),
            "source": texts([one.source for one in filings], of_filing),
            "file": texts([one.file for one in filings], of_filing),
            "other_value": np.array([cell.rival for cell in cells], dtype=float),
        }
    )


def _coded(items: Iterator[Any]) -> tuple[Any, Sequence[Any]]:
    """Each item's position among the distinct items, and those items."""
    codes: dict[Any, int] = {}
    return np.fromiter((codes.setdefault(item, len(codes)) for item in items), int), list(codes)
