"""Tables between a file and numbers. A cell is "" if empty, else text, a float or a date."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, Self

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_label, as_labels
from icframe.core.errors import DataError
from icframe.core.names import listing, match, tidy, unknown
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source


@attrs.frozen(kw_only=True, eq=False)
class Sheet:
    """A file's rows, before anything is known of their meaning.

    Attributes
    ----------
    top
        Its first rows, at least those that any header could be in.
    below
        Gives the columns from some row on, keeping those at some positions as text.
    merged
        Ranges merged down a column, as (first row, last row, column), from 0.
    numbers
        Each row's number in the file, if long runs of empty rows were skipped.
    uncalculated
        The formulas that have no saved value, as (row, column), from 1.
    """

    name: str
    top: list[list[Any]]
    below: Callable[[int, Collection[int]], list[Array]]
    detected: dict[str, Any]
    merged: list[tuple[int, int, int]] = attrs.Factory(list)
    notes: list[Note] = attrs.Factory(list)
    numbers: Array | None = None
    uncalculated: list[tuple[int, int]] = attrs.Factory(list)


def as_columns(rows: list[list[Any]], width: int) -> list[Array]:
    """Rows of any lengths as columns of objects."""
    grid = np.full((len(rows), max([width, *map(len, rows)])), "", object, order="F")
    for number, row in enumerate(rows):
        grid[number, : len(row)] = row
    return list(grid.T)


@attrs.frozen(eq=False)
class Column:
    """Cells, and for each the row and the column of the file that it came from.

    Attributes
    ----------
    cells
        Objects, or floats with NaN for empty where the file's format settles them.
    period
        The period that the heading names, and `stem` the rest of the heading.
    number
        Its place among the file's columns, from 1, if it is one of them.
    parts
        What each row of the header says above it.
    """

    cells: Array
    rows: Array
    heading: Array | str
    period: str = ""
    stem: str = ""
    number: int = 0
    parts: tuple[str, ...] = ()

    def take(self, positions: Array) -> Self:
        """Some of its cells."""
        heading = self.heading if isinstance(self.heading, str) else self.heading[positions]
        return attrs.evolve(
            self, cells=self.cells[positions], rows=self.rows[positions], heading=heading
        )

    def place(self, position: int) -> str:
        """Where a cell was."""
        heading = self.heading if isinstance(self.heading, str) else self.heading[position]
        return f'row {self.rows[position]}, column "{heading}"'

    def labels(self) -> Array:
        """Its cells as tidy text."""
        codes, distinct = pd.factorize(self.cells)
        return np.asarray(np.array([*as_labels(distinct.tolist()), ""], object)[codes])


def filled(cells: Array) -> Array:
    """Which cells are not empty."""
    return np.asarray(cells != "" if cells.dtype == object else cells == cells)


def as_objects(cells: Array) -> Array:
    """A copy of some cells that can also hold text."""
    return np.where(filled(cells), cells.astype(object), "")


@attrs.frozen(kw_only=True, eq=False)
class Raw:
    """Named columns of cells, the guesses made so far, and notes on what was left out."""

    name: str
    columns: dict[str, Column]
    rows: Array
    titles: dict[str, str] = attrs.Factory(dict)
    detected: dict[str, Any] = attrs.Factory(dict)
    notes: list[Note] = attrs.Factory(list)
    ignored: tuple[str, ...] = ()
    """The columns of `data.ignore`. They may name people, so no note quotes them."""

    def find(self, name: str, key: str) -> str:
        """The column that the `[data]` key names."""
        found = match(name, self.columns)
        if found is None:
            raise DataError(f"{self.name}: data.{key}: {unknown('column', name, self.columns)}")
        return found

    def present(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that are columns, as the table spells them."""
        return [found for name in names if (found := match(name, self.columns))]

    def fullness(self) -> Array:
        """How many cells of each row are not empty."""
        count = np.full(len(self.rows), len(self.columns))
        for column in self.columns.values():
            # The least of some numbers is NaN if any is, which is the quickest way to tell.
            if column.cells.dtype == object or np.isnan(column.cells.min(initial=0)):
                count -= ~filled(column.cells)
        return count

    def with_labels(self, name: str, cells: Array) -> Self:
        """The table with one more column, of labels that stood elsewhere in the file."""
        if match(name, self.columns):
            raise DataError(f'{self.name}: "{name}" is a column already. Rename it in the file.')
        return attrs.evolve(self, columns={name: Column(cells, self.rows, name), **self.columns})

    def take(self, positions: Array) -> Self:
        """Some of its rows."""
        columns = {name: column.take(positions) for name, column in self.columns.items()}
        return attrs.evolve(self, columns=columns, rows=self.rows[positions])

    def without(
        self, dropped: Array, why: str, *, quote: bool = True, routine: bool = False
    ) -> Self:
        """The table less some rows, each of which leaves a note."""
        if not dropped.any():
            return self
        gone = self.take(np.flatnonzero(dropped))
        hidden = self.present(self.ignored)
        shown = [c.cells for name, c in gone.columns.items() if quote and name not in hidden]
        cells = zip(*shown, strict=True) if shown else [()] * len(gone.rows)
        note = left_out(self.name, why, zip(gone.rows, cells, strict=False))
        self.notes.append(attrs.evolve(note, routine=routine))
        return self.take(np.flatnonzero(~dropped))


def left_out(name: str, why: str, rows: Iterable[tuple[int, Iterable[Any]]]) -> Note:
    """A note on rows that are not data, quoting the start of each."""
    places = []
    for number, cells in rows:
        start = next((tidy(as_label(cell)) for cell in cells if as_label(cell)), "")
        places.append(f"row {number}: {start[:60]}" if start else f"row {number}")
    return Note(
        "dropped-row",
        f"A row of {name} was left out, because {why}.",
        slice=np.array(places, object),
    )


def distinct_columns(
    named: list[tuple[str, Column]], name: str, source: Source
) -> dict[str, Column]:
    """Columns by name, settling any name that occurs twice as `repeats` says."""
    columns: dict[str, Column] = {}
    for label, column in named:
        if (
            label in columns
            and source.repeats in (None, "mean")
            and not match(label, source.ignore)
        ):
            raise DataError(
                f'{name}: the column name "{label}" occurs twice. Rename one, name all the header '
                "rows in data.header, or set data.repeats to "
                f"{listing(['first', 'last', 'number'], 'or')}."
            )
        unique, number = label, 1
        while source.repeats in ("number", "block") and unique in columns:
            number += 1
            unique = f"{label} {number}"
        if source.repeats != "first" or unique not in columns:
            columns[unique] = attrs.evolve(column, heading=unique)
    return columns
