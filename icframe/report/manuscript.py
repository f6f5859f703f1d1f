"""Putting the tables of a paper in a report: on the page, in the workbook, in Word and LaTeX."""

from collections.abc import Mapping

from icframe.files.writing.latex import to_tex
from icframe.files.writing.word import to_word
from icframe.paper.account import account, cited
from icframe.paper.paper import Paper
from icframe.report.contents import Contents, Section
from icframe.report.drawing import Drawing

PAPER_FORMATS = ("png", "pdf")
"""The formats in which Word and LaTeX take a figure."""


def add_paper(contents: Contents, paper: Paper, position: int) -> None:
    """Add the paper's section at `position`. The figures of the sections after it go in too."""
    if not paper.tables:
        return
    contents.paper, contents.account = paper, account(paper) if paper.results else []
    contents.paper_figures = [n for later in contents.sections[position:] for n in later.figures]
    text = "These tables are also in paper.docx, paper.tex and the workbook."
    contents.sections.insert(position, Section("Tables for a paper", text, paper=paper.tables))
    for table in paper.tables:
        contents.add_table(f"paper {table.name}", table.frame)


def paper_files(contents: Contents, drawings: Mapping[str, Drawing]) -> dict[str, str | bytes]:
    """The Word and LaTeX documents by name, with the figures that LaTeX includes."""
    if contents.paper is None:
        return {}
    title, tables = contents.title, contents.paper.tables
    names = [name for name in contents.paper_figures if name in drawings]
    figures = {
        f"figures/paper-{number}.pdf": (drawings[name].title or name, drawings[name].files)
        for number, name in enumerate(names, 1)
    }
    images = [(caption, files["png"]) for caption, files in figures.values()]
    sources = list(map(str, cited(contents.paper))) if contents.account else []
    prose = {"Data and methods": contents.account, "References": sources}
    paths = [(caption, path) for path, (caption, _) in figures.items()]
    return {
        "paper.docx": to_word(title, tables, images, contents.paper.headlines, prose),
        "paper.tex": to_tex(title, tables, paths, prose),
        **{path: files["pdf"] for path, (_, files) in figures.items()},
    }
