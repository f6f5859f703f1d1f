"""Tables that a click on a heading sorts. All rows are sorted, and then the first are shown."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display
from icframe.app.workspace import Workspace, action, call
from icframe.core.data.denominators import DAGGER, FOOTNOTE
from icframe.files.writing.formats import is_numeric, shown

Cells = Mapping[str, Callable[[pd.DataFrame], Sequence[TagChild]]]
"""For some columns, a function from the rows that are shown to their cells."""


def in_order(space: Workspace, key: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in the order that was asked for. Missing values come last."""
    column, falling = space.choices.orders.get(key, (None, False))
    if column is None or column not in rows:
        return rows

    def sorted_by(values: "pd.Series[Any]") -> "pd.Series[Any]":
        return values.str.casefold() if pd.api.types.is_string_dtype(values) else values

    return rows.sort_values(column, ascending=not falling, kind="stable", key=sorted_by)


def heading(
    space: Workspace, key: str, column: str, text: str, *, number: bool, falling: bool
) -> Tag:
    """A heading that sorts by its column. `falling` is the order that the first click gives."""
    chosen, now = space.choices.orders.get(key, (None, False))
    state = ("descending" if now else "ascending") if chosen == column else None
    button = controls.button(space, call(sort_by, key, column, falling), text, class_="sorter")
    return tags.th(button, class_="number" if number else None, scope="col", aria_sort=state)


def marked(cell: TagChild, tiny: bool) -> TagChild:
    """A cell, with a dagger if its score rests on a tiny denominator."""
    return TagList(cell, tags.span(DAGGER, class_="dagger", title=FOOTNOTE)) if tiny else cell


def footnote(needed: object) -> Tag | None:
    """What the dagger means."""
    return display.hint(FOOTNOTE) if needed else None


def sortable(
    space: Workspace,
    key: str,
    label: str,
    frame: pd.DataFrame,
    cells: Cells | None = None,
    *,
    falling: Collection[str] = (),
    tiny: pd.DataFrame | None = None,
    most: int = display.ROWS,
    cure: str = "Click a heading to sort them.",
) -> TagList:
    """A whole table, whose first column names the rows. Large values lead in `falling`.

    `tiny` has some of the same columns, and marks the cells that rest on a tiny denominator.
    """
    first = in_order(space, key, frame).head(most)
    numbers = [is_numeric(first[name]) for name in first]
    head = [
        heading(space, key, name, name, number=number, falling=name in falling)
        for name, number in zip(first.columns, numbers, strict=True)
    ]
    columns = [cells[n](first) if cells and n in cells else shown(first[n]) for n in first.columns]
    marks = (pd.DataFrame() if tiny is None else tiny).reindex_like(first).eq(True)
    columns = [
        [marked(cell, mark) for cell, mark in zip(column, marks[name], strict=True)]
        for name, column in zip(first.columns, columns, strict=True)
    ]
    body = [
        tags.tr(
            tags.th(name, scope="row"),
            [
                tags.td(c, class_="number" if n else None)
                for c, n in zip(row, numbers[1:], strict=True)
            ],
        )
        for name, *row in zip(*columns, strict=True)
    ]
    table = tags.table(tags.thead(tags.tr(head)), tags.tbody(body), id=key)
    return TagList(
        display.scrolling(label, table),
        footnote(marks.to_numpy().any()),
        display.cut_short(len(frame), cure) if len(frame) > most else None,
    )


@action
def sort_by(space: Workspace, _: None, key: str, column: str, falling: bool) -> None:
    """Sort by a column, or turn the order round if the table is sorted by it already."""
    chosen, now = space.choices.orders.get(key, (None, False))
    space.choices.orders[key] = (column, not now if chosen == column else falling)
