"""What a report holds: its findings, figures, tables and methods."""

import functools
import re
from collections.abc import Callable
from typing import Any

import attrs
import pandas as pd
from matplotlib.axes import Axes

from icframe.comparison.line_up import ComparedMethod
from icframe.core.compute.result import AnalysisResult, Result
from icframe.core.compute.result_base import Tables
from icframe.core.contract.declarations import Citation
from icframe.core.contract.paper_table import PaperTable
from icframe.core.contract.roles import Plugin
from icframe.core.findings import Finding
from icframe.core.notes import Note
from icframe.paper.paper import Paper
from icframe.studies.study import Study


@attrs.define(eq=False)
class Section:
    """A heading, what it shows, its figures by name and its tables by caption."""

    title: str
    text: str
    findings: list[str] = attrs.Factory(list)
    figures: dict[str, Callable[[], Axes]] = attrs.Factory(dict)
    tables: dict[str, pd.DataFrame] = attrs.Factory(dict)
    paper: list[PaperTable] = attrs.Factory(list)


@attrs.define(eq=False)
class Contents:
    """Everything that the files of a report are made from. Its first figure opens the page."""

    title: str
    study: Study | None
    period: str | None = None
    question: str = ""
    findings: list[Finding] = attrs.Factory(list)
    sections: list[Section] = attrs.Factory(list)
    tables: dict[str, pd.DataFrame] = attrs.Factory(dict)
    results: list[Result] = attrs.Factory(list)
    analyses: list[AnalysisResult] = attrs.Factory(list)
    compared: list[ComparedMethod] = attrs.Factory(list)
    sources: list[Citation] = attrs.Factory(list)
    variants: list[Plugin] = attrs.Factory(list)
    consensus: pd.DataFrame | None = None
    notes: dict[str, list[Note]] = attrs.Factory(dict)
    settings: dict[str, Any] = attrs.Factory(dict)
    paper: Paper | None = None
    account: list[str] = attrs.Factory(list)
    paper_figures: list[str] = attrs.Factory(list)

    @property
    def figures(self) -> dict[str, Callable[[], Axes]]:
        """The figures of all the sections."""
        return {name: one for section in self.sections for name, one in section.figures.items()}

    @property
    def described(self) -> list[Result]:
        """The report's methods, and any others that its analyses or fields read."""
        read = [result for analysis in self.analyses for result in analysis.methods_used]
        read += self.study.methods_in_fields.values() if self.study else ()
        return list({r.method.name: r for r in (*self.results, *read)}.values())

    def section(self, title: str, text: str) -> Section:
        """Start a section. One that stays empty is not shown."""
        self.sections.append(Section(title, text))
        return self.sections[-1]

    def draw(self, name: str, figure: Callable[..., Axes], *given: Any, **options: Any) -> None:
        """Add a figure to the latest section. It is drawn later, if it has something to show."""
        name = _file_name(name, set(self.figures))
        self.sections[-1].figures[name] = functools.partial(figure, *given, **options)

    def keep(self, prefix: str, result: Tables, skip: tuple[str, ...] = ()) -> None:
        """Add a result's tables to the workbook and the folder of tables."""
        for name in (name for name in result.table_names if name not in skip):
            table = result.findings_in(self.period) if name == "findings" else result.table(name)
            self.add_table(f"{prefix} {name}", table)

    def add_table(self, name: str, table: pd.DataFrame) -> None:
        """Add one table, unless it is empty."""
        if len(table):
            self.tables[_file_name(name, set(self.tables))] = table


def _file_name(name: str, taken: set[str]) -> str:
    """Letters, digits and hyphens only, short enough for a sheet: a name never becomes a path."""
    words = re.findall(r"[^\W_]+", name.lower())
    stem = "-".join(words)
    stem = (
        stem
        if len(stem) <= 27
        else f"{stem[: 26 - len(words[-1][:12])].rstrip('-')}-{words[-1][:12]}"
    )
    candidates = (
        stem if number == 1 else f"{stem}-{number}" for number in range(1, len(taken) + 2)
    )
    return next(candidate for candidate in candidates if candidate not in taken)
