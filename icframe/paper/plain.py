"""Any table, printed as it is."""

import re
from collections.abc import Collection

import pandas as pd

from icframe.core.contract.labels import Labels
from icframe.core.contract.paper_table import PaperTable
from icframe.core.formatting import fraction
from icframe.files.writing.formats import is_numeric, shown

_MOST_ROWS = 60


def plain_table(
    name: str,
    title: str,
    frame: pd.DataFrame,
    labels: Labels,
    note: str = "",
    fractions: Collection[str] = (),
) -> PaperTable | None:
    """Any table as it is, less its empty columns. `fractions` names those of shares."""
    columns, align = {}, ""
    for heading, column in frame.head(_MOST_ROWS).items():
        bounded = column.dtype.kind == "f" and heading in fractions
        cells = list(map(fraction, column)) if bounded else shown(column)
        if any(cells):
            words = str(heading).replace("_", " ")
            words = labels.phrase(
                "p-value" if words == "p value" else words[:1].upper() + words[1:]
            )
            numeric = is_numeric(column)
            columns[words] = [re.sub("^-", "−", c) if numeric else labels(c) for c in cells]
            align += "r" if numeric else "l"
    if not columns:
        return None
    notes = [note]
    if len(frame) > _MOST_ROWS:
        notes.append(f"The other {len(frame) - _MOST_ROWS:,} rows are in the workbook.")
    rows = list(zip(*columns.values(), strict=True))
    return PaperTable.of(name, title, list(columns), rows, notes, align=align[1:])
