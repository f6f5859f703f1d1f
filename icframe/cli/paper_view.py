"""The tables of a paper in the terminal."""

import itertools
import textwrap
from collections.abc import Sequence

import pandas as pd

from icframe.cli.terminal import FEW_ROWS, heading, print_table, say, width
from icframe.core.compute.claims import Tested, alike
from icframe.core.contract.paper_table import PaperTable, split_stars
from icframe.core.formatting import number
from icframe.paper.paper import Paper

_ROOM = {"l": 30, "c": 10, "r": 12}


def show(paper: Paper, everything: bool) -> None:
    """Print the claims in one small table, or else each table of the paper with its note."""
    if paper.claims and not everything:
        _print_claims(paper.claims)
        return
    for table in paper.tables if everything else paper.tables[-1:]:
        heading(table.title)
        print_table(_aligned(table), everything=True)
        if table.note:
            say(table.note)


def _print_claims(claims: Sequence[Tested]) -> None:
    """In a narrow terminal the models go unnamed, so that the table stays in one piece."""
    table = _claims(claims)
    shown = table.head(FEW_ROWS)
    widths = [max(len(str(cell)) for cell in [name, *shown[name]]) for name in shown]
    fits = sum(widths) + 2 * (len(widths) - 1) <= width()
    print()
    print_table(table if fits else table.drop(columns="model"), most=FEW_ROWS)
    if not fits and any(first.refitted for first, *_ in alike(claims)[:FEW_ROWS]):
        say("Some estimates are those of the stricter test, and differ from the table of models.")


def _claims(claims: Sequence[Tested]) -> pd.DataFrame:
    """A row for each variable and verdict, with the figures of the first model that gave it."""
    rows = []
    for first, *others in alike(claims):
        estimate, low, high = map(number, first.figures)
        rows.append(
            {
                "outcome": first.outcome,
                "variable": first.variable,
                "verdict": first.verdict.word,
                "estimate": estimate,
                "interval": f"{low} to {high}" if low and high else "",
                "model": first.model + (f" (and {len(others)} more)" if others else ""),
            }
        )
    table = pd.DataFrame(rows)
    table["estimate"] = table["estimate"].str.rjust(int(table["estimate"].str.len().max()))
    return table.drop(columns="outcome") if table["outcome"].nunique() == 1 else table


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
