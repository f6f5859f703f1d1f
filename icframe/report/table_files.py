"""Each table of a report as CSV, as Markdown, as LaTeX and as a sheet."""

from collections.abc import Callable, Mapping

import pandas as pd

from icframe.files.writing.columns import Table
from icframe.files.writing.formats import to_markdown, to_spreadsheet_csv
from icframe.files.writing.latex import to_latex
from icframe.report.workbook import Workbook

_TYPESET_ROWS = 5_000


def table_files(
    tables: Mapping[str, pd.DataFrame], book: Workbook, advance: Callable[[int], object]
) -> dict[str, str | bytes]:
    """The files by name. Each table also goes into the workbook, and counts as progress."""
    files: dict[str, str | bytes] = {}
    for names in _alike(tables):
        table, writers = Table(tables[names[0]]), {"csv": to_spreadsheet_csv}
        if len(table.frame) <= _TYPESET_ROWS:
            writers |= {"md": to_markdown, "tex": to_latex}
        book.fill(names, table)
        for kind, write in writers.items():
            paths = [f"tables/{name}.{kind}" for name in names]
            files |= dict.fromkeys(paths, write(table).encode())
        advance(table.frame.size * len(names))
    return files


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
