"""One row for each entity and period, as the mean of its rows."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_labels
from icframe.core.data.raw_table import RawTable, coded_names
from icframe.core.names import counted
from icframe.core.notes import Note


def averaged(table: RawTable, keys: Mapping[str, str]) -> RawTable:
    """A column of text keeps a value only where all the rows that have one agree."""
    names = [
        table.find(keys[role], f"data.{role}") for role in ("entity", "period") if role in keys
    ]
    if not names or not len(table.rows):
        return table
    codes = np.array([coded_names(table, name, required=name == names[0])[1] for name in names])
    _, first, group = np.unique(codes, axis=1, return_index=True, return_inverse=True)
    group, columns = group.ravel(), {}
    for name, values in table.columns.items():
        if name in names:
            columns[name] = values[first]
        elif name in table.unreadable:
            texts = pd.Series(as_labels(values), dtype=object).replace("", None).groupby(group)
            columns[name] = np.where(texts.nunique() == 1, texts.first(), None)  # type: ignore[call-overload]
        else:
            columns[name] = pd.Series(values).groupby(group).mean().to_numpy()
    sizes = np.bincount(group)
    message = (
        f"The {counted(len(group), 'row')} of {table.source} are averaged into {len(first):,}, "
        f"each of which is the mean of {sizes.min():,} to {sizes.max():,} rows."
    )
    notes = (*table.notes, Note("averaged", message))
    return attrs.evolve(table, columns=columns, rows=table.rows[first], notes=notes)
