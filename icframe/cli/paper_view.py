"""The tables of a paper in the terminal."""

import itertools
import textwrap

import pandas as pd

from icframe.cli.terminal import heading, print_table, say
from icframe.core.contract.paper_table import PaperTable, split_stars
from icframe.paper.paper import Paper

_DETAILS = ("variables", "model-tests")
_ROOM = {"l": 30, "c": 10, "r": 12}


def show(paper: Paper, everything: bool) -> None:
    """Print each table with its note. The details wait for `--all` or `--table`."""
    say(paper.study.title)
    hidden = [t.name for t in paper.tables if t.name.startswith(_DETAILS) and not everything]
    for table in (table for table in paper.tables if table.name not in hidden):
        heading(table.title)
        print_table(_aligned(table), everything=True)
        if table.note:
            say(table.note)
    heading(
        f"More with --table: {', '.join([*hidden, 'findings'])}. To see one analysis in full, add "
        "--analysis NAME."
    )


def _aligned(table: PaperTable) -> pd.DataFrame:
    """Long words wrap onto further rows, and figures line up whatever their stars."""
    few = len(table.align) <= 4
    rooms = [60 if few and letter == "l" else _ROOM[letter] for letter in table.align]
    rows = [
        line
        for row in table.frame.itertuples(index=False)
        for line in itertools.zip_longest(
            *(
                textwrap.wrap(cell, room, break_long_words=False) or [""]
                for cell, room in zip(row, rooms, strict=True)
            ),
            fillvalue="",
        )
    ]
    columns = {}
    for name, letter, cells in zip(table.frame, table.align, zip(*rows, strict=True), strict=True):
        name, texts = str(name), list(cells)
        if letter == "c" and any(split_stars(cell)[1] for cell in texts):
            name, *texts = map(_hang, [name, *texts])
        if letter != "l":
            width = max(map(len, [name, *texts]))
            name, *texts = (text.rjust(width) for text in [name, *texts])
        columns[name] = texts
    return pd.DataFrame(columns)


def _hang(cell: str) -> str:
    """Leave three places after a figure for its stars or its closing bracket."""
    figure, stars = (cell[:-1], ")") if cell.endswith(")") else split_stars(cell)
    return figure + stars.ljust(3 if figure[-1:].isdigit() else 0)
