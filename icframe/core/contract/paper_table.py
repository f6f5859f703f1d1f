"""A table as a paper prints it."""

import re
from collections.abc import Sequence
from typing import Self

import attrs
import pandas as pd

from icframe.core.formatting import printable


def _printable_frame(frame: pd.DataFrame) -> pd.DataFrame:
    cells = [[printable(str(cell)) for cell in row] for row in frame.to_numpy(object)]
    head = [printable(str(name)) for name in frame.columns]
    return pd.DataFrame(cells, frame.index, head, dtype=object)


@attrs.frozen(eq=False)
class PaperTable:
    """A table that is ready to print. `PaperTable.of` makes one from rows of text.

    Attributes
    ----------
    name : str
        A short name, such as "models".
    title : str
        The caption.
    frame : pandas.DataFrame
        The cells, all as text.
    note : str
        What is printed under the table.
    align : str
        One letter for each column: l for left, c for centre or r for right.
    rules : tuple of int
        The positions of the rows that have a line above them.

    Examples
    --------
    >>> PaperTable.of("means", "Means", ["Variable", "Mean"], [["ROA", "0.081"]]).align
    'lr'
    """

    name: str
    title: str = attrs.field(converter=printable)
    frame: pd.DataFrame = attrs.field(converter=_printable_frame)
    note: str = attrs.field(default="", converter=printable)
    align: str = ""
    rules: tuple[int, ...] = ()

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        head: Sequence[str],
        rows: Sequence[Sequence[str]],
        notes: Sequence[str] = (),
        *,
        align: str = "r",
        rules: Sequence[int] = (),
    ) -> Self:
        """A table of rows of text. Its first column is set left, and the others follow `align`."""
        frame = pd.DataFrame([list(row) for row in rows], columns=list(head), dtype=object)
        letters = "l" + (align if len(align) > 1 else align * (len(head) - 1))
        return cls(name, title, frame, " ".join(filter(None, notes)), letters, tuple(rules))


def split_stars(cell: str) -> tuple[str, str]:
    """A figure and its stars. Any other cell has none."""
    found = re.fullmatch(r"(−?\d[\d.,e+-]*)(\*{1,3})", cell)
    return (found[1], found[2]) if found else (cell, "")
