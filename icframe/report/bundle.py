"""Writing a report's files into a folder."""

import contextlib
import functools
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO

from icframe.comparison.uncertainty.multiverse import Multiverse
from icframe.core.compute.result import AnalysisResult
from icframe.core.compute.result_base import Tables
from icframe.core.errors import StudyError
from icframe.core.names import unknown
from icframe.core.parallel import progress_bar
from icframe.core.second_core import SecondCore
from icframe.files.writing.replacing import Content, replace_folder, scratch_files
from icframe.report.contents import Contents
from icframe.report.drawing import drawing_of
from icframe.report.gathering import gather
from icframe.report.manuscript import PAPER_FORMATS, paper_files
from icframe.report.page import page
from icframe.report.references import bibtex, citations
from icframe.report.resolved import resolved_files
from icframe.report.table_files import table_files
from icframe.studies.loading import StudyLike, as_study

PAGE = "report.html"
_FIGURE_FORMATS = ("svg", "pdf", "png")
_CELLS_A_FIGURE = 30_000
"""For the progress bar: a figure takes about as long to write as this many cells."""


def write_report(
    result: Tables | Sequence[AnalysisResult],
    folder: str | os.PathLike[str],
    *,
    study: StudyLike | None = None,
    figures: Iterable[str] = (),
    period: str | None = None,
    multiverse: bool | Multiverse = True,
    progress: bool = False,
) -> Path:
    """Write a report: a page, a workbook, tables, figures, the resolved study and BibTeX.

    Parameters
    ----------
    result
        What `compare`, `run`, `analyse`, `multiverse`, `robustness` or `reproduce` gave. A list of
        what `analyse` gave makes the tables of a paper.
    folder
        The folder to write in. It is made if it does not exist. A file in it that you have edited
        is kept under another name, and a warning says which.
    study
        The result's study, or its path or name. Only `run` and `analyse` need it.
    figures
        "pdf" or "png", to have those beside the SVG files.
    period
        The period that the findings and figures show.
    multiverse
        Whether the report of a comparison also runs the multiverse. To show a particular one,
        pass what `icframe.multiverse` gave for the same study.
    progress
        Show a progress bar during a long run.

    Returns
    -------
    pathlib.Path
        The path of the page, report.html.

    Examples
    --------
    >>> import icframe
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(icframe.reproduce("leading-universities"), folder).name
    'report.html'
    """
    for remark in write_folder(result, Path(folder), study, figures, period, multiverse, progress):
        warnings.warn(remark, stacklevel=2)
    return Path(folder, PAGE)


def write_folder(
    result: Tables | Sequence[AnalysisResult],
    folder: Path,
    study: StudyLike | None,
    figures: Iterable[str],
    period: str | None,
    multiverse: bool | Multiverse,
    progress: bool,
) -> list[str]:
    """Write the report, and say what became of each file that the user had edited."""
    kinds = ["svg", *([figures] if isinstance(figures, str) else figures)]
    for kind in kinds:
        if kind not in _FIGURE_FORMATS:
            raise StudyError(unknown("figure format", kind, _FIGURE_FORMATS))
    contents = gather(
        result, None if study is None else as_study(study), period, multiverse, progress
    )
    with scratch_files() as new_file:
        files = _files(contents, kinds, new_file, progress)
        if contents.study:
            files |= resolved_files(contents, contents.study, folder)
        if sources := citations(contents):
            files["references.bib"] = bibtex(sources)
        aside = replace_folder(folder, files, contents.study.files if contents.study else ())
    return [
        f"{path} held changes of yours, so it was kept as {kept.name}."
        for path, kept in aside.items()
    ]


def _files(
    contents: Contents, kinds: list[str], new_file: Callable[[], IO[bytes]], progress: bool
) -> dict[str, Content]:
    """The tables, the figures and the documents that hold them, by name."""
    names, drawings = list(contents.figures), {}
    tasks = [
        functools.partial(
            drawing_of,
            figure,
            dict.fromkeys([*kinds, *(PAPER_FORMATS if name in contents.paper_figures else ())]),
        )
        for name, figure in contents.figures.items()
    ]
    work = sum(table.size for table in contents.tables.values()) + _CELLS_A_FIGURE * len(tasks)
    with contextlib.ExitStack() as stack:
        helper = stack.enter_context(SecondCore(tasks))
        advance = (
            stack.enter_context(progress_bar("Writing the report", work)).update
            if progress
            else lambda done: None
        )
        files = table_files(contents.tables, new_file, advance)
        for number, drawing in helper.answers():
            if drawing:
                drawings[names[number]] = drawing
                files |= {f"figures/{names[number]}.{k}": drawing.files[k] for k in kinds}
            advance(_CELLS_A_FIGURE)
    return {**files, PAGE: page(contents, drawings), **paper_files(contents, drawings)}
