"""A table's typed columns in the order of its file, and the codes of its key columns."""

from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.closing_dates import Dates, dates_of
from icframe.core.data.dataset import as_label, as_labels
from icframe.core.data.periods import Calendar, UnreadablePeriodError
from icframe.core.data.timeline import NO_TIME, Timeline, read_periods
from icframe.core.errors import DataError
from icframe.core.names import match, unknown
from icframe.core.notes import Note
from icframe.core.types import Array


@attrs.frozen(kw_only=True, eq=False)
class RawTable:
    """Columns as they were read, with the row of the file that each row came from."""

    columns: Mapping[str, Array]
    rows: Array
    source: str
    unreadable: Mapping[str, str] = attrs.Factory(dict)
    damaged: tuple[str, ...] = ()
    titles: Mapping[str, str] = attrs.Factory(dict)
    notes: tuple[Note, ...] = ()

    def find(self, name: str, key: str) -> str:
        """The column that the study's `key` names."""
        found = match(name, self.columns)
        if found is None:
            raise DataError(f"{self.source}: {key}: {unknown('column', name, self.columns)}")
        return found

    def take(self, keep: Array) -> Self:
        """The rows where the mask is true."""
        columns = {name: values[keep] for name, values in self.columns.items()}
        return attrs.evolve(self, columns=columns, rows=self.rows[keep])

    def differences(self, first: int, second: int) -> list[str]:
        """The columns in which two rows differ, those of text first."""
        pairs = self.columns.items()
        names = [name for name, cells in pairs if as_label(cells[first]) != as_label(cells[second])]
        return sorted(names, key=lambda name: name not in self.unreadable)

    def cell(self, position: int, column: str) -> str:
        """A cell's place, for a message."""
        return f'{self.source}, row {self.rows[position]}, column "{column}"'


def coded_names(table: RawTable, column: str | None, *, required: bool) -> tuple[Array, Array]:
    """A key column's distinct names in order, and each row's position among them or -1."""
    if column is None:
        return np.array([""], object), np.zeros(len(table.rows), np.intp)
    codes, distinct = pd.factorize(table.columns[column])
    saved = distinct.tolist()
    labels = as_labels(saved)
    # Tidying may have made two names one.
    ordered = sorted(filter(None, labels if labels == saved else set(labels)))
    ordered.sort(key=len if "".join(ordered).isdecimal() else str.casefold)
    if ordered != labels:
        positions = pd.Index(ordered, dtype=object).get_indexer(pd.Index(labels, dtype=object))
        codes = np.append(positions, -1)[codes]
    if required and (codes < 0).any():
        raise DataError(
            f"{table.cell(int(np.argmin(codes)), column)}: the entity is empty. Fill in the cell, "
            'or set data.fill_down = ["' + column + '"] if it repeats the one above.'
        )
    return np.fromiter(ordered, object, len(ordered)), codes


def coded_periods(
    table: RawTable, column: str | None, rules: Calendar, entity: Array
) -> tuple[Timeline, Array, Dates | None]:
    """A key column's timeline, each row's position on it, and its dates if it holds any."""
    if column is None:
        return NO_TIME, np.zeros(len(table.rows), np.intp), None
    codes, distinct = pd.factorize(table.columns[column])
    if (codes < 0).any():
        place = table.cell(int(np.argmin(codes)), column)
        raise DataError(
            f"{place}: the period is empty. Fill in the cell, or list the column in data.fill_down."
        )
    dates = dates_of(list(distinct), codes, entity, rules)
    try:
        timeline, positions = read_periods(
            list(distinct), rules, closing=not dates or dates.closing
        )
    except UnreadablePeriodError as error:
        place = table.cell(int(np.argmax(codes == error.position)), column)
        raise DataError(f"{place}: {error}") from None
    except DataError as error:
        raise DataError(f'{table.source}, column "{column}": {error}') from None
    return timeline, positions[codes], dates
