"""Each table of a report as CSV, as Markdown, as LaTeX and as a sheet."""

from collections.abc import Callable, Mapping
from typing import IO

import pandas as pd

from icframe.files.writing.columns import Table
from icframe.files.writing.formats import spreadsheet_chunks, to_markdown
from icframe.files.writing.latex import to_latex
from icframe.files.writing.replacing import Content
from icframe.report.workbook import Workbook

_TYPESET_ROWS = 5_000


def table_files(
    tables: Mapping[str, pd.DataFrame],
    new_file: Callable[[], IO[bytes]],
    advance: Callable[[int], object],
) -> dict[str, Content]:
    """The files by name, with the workbook. Each table counts as progress."""
    workbook = new_file()
    files: dict[str, Content] = {}
    with Workbook(tables, workbook) as book:
        for names in _alike(tables):
            table, csv = Table(tables[names[0]]), new_file()
            book.fill(names, table)
            for chunk in spreadsheet_chunks(table):
                csv.write(chunk.encode())
            kinds: dict[str, Content] = {"csv": csv}
            if len(table.frame) <= _TYPESET_ROWS:
                kinds |= {"md": to_markdown(table), "tex": to_latex(table)}
            files |= {f"tables/{name}.{kind}": kinds[kind] for kind in kinds for name in names}
            advance(table.frame.size * len(names))
        book.finish()
    return files | {"results.xlsx": workbook}


def _alike(tables: Mapping[str, pd.DataFrame]) -> list[list[str]]:
    """Names grouped by equal tables, since methods often share their normalised indicators."""
    groups: dict[tuple[object, ...], list[list[str]]] = {}
    for name, table in tables.items():
        similar = groups.setdefault((len(table), *table.columns), [])
        equal = next((names for names in similar if table.equals(tables[names[0]])), None)
        if equal is None:
            similar.append([name])
        else:
            equal.append(name)
    return [names for similar in groups.values() for names in similar]
