"""Importing annual reports: the public functions and their result."""

import collections
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import pandas as pd

from icframe.core.compute.result_base import Tables
from icframe.core.errors import DataError, StudyError, argument
from icframe.core.findings import Finding
from icframe.core.formatting import printable
from icframe.core.names import counted, joined, unknown
from icframe.core.parallel import Workers
from icframe.importing.reports import findings, reliability, saving, workbook
from icframe.importing.reports.covers import cover_of, from_name
from icframe.importing.reports.decisions import Decisions, read_decisions
from icframe.importing.reports.extraction import Published
from icframe.importing.reports.finding import Files, cache_folder, find_files
from icframe.importing.reports.listing import Listed, label_of, match_files, read_list, short_names
from icframe.importing.reports.scanning import Scanned, Search, scan
from icframe.importing.reports.schemes import read_scheme
from icframe.importing.reports.sections import LABELS
from icframe.importing.reports.tally import Tally

PathLike: TypeAlias = str | os.PathLike[str]

MISSING, NOT_LISTED, DOUBT = "missing", "not-listed", "doubt"


@attrs.define
class _Log:
    """The rows of the tables `sections` and `notes`, and how many texts came from the cache."""

    sections: list[tuple[Any, ...]] = attrs.Factory(list)
    notes: list[tuple[Any, ...]] = attrs.Factory(list)
    from_cache: int = 0

    def note(self, report: Listed, code: str, message: str) -> None:
        self.notes.append((report.file, report.firm, report.year, code, message))


class ImportedReports(Tables):
    """What annual reports disclose, with the sentence behind every count.

    Attributes
    ----------
    counts : DataFrame
        A row for each report: `firm`, `year`, `words`, `pages`, and the hits of each item, less
        those that were rejected. A report that could not be read has missing counts.
    indices : DataFrame
        A row for each report. `disclosed` is the share of the items that have a hit, `weighted` is
        the score weighted for numbers, and `density` is the hits for each 1,000 words. Each is
        also given by category.
    evidence : DataFrame
        A row for each hit, as in the workbook. Unlike the other tables, it can be very large.
    sections : DataFrame
        The first `page`, `words` and `hits` of each report's sections, and whether each is
        `counted`.
    precision : DataFrame
        For each item, the share of its `reviewed` hits that were `accepted`. `low` and `high`
        give Wilson's 95% interval, if the `basis` is the random sample.
    agreement : DataFrame
        Krippendorff's `alpha` on the hits that both coders judged, in all and for each item.
    scheme : DataFrame
        Each item's category and terms.
    notes : DataFrame
        Each file that has no counts or that needs care, and why.
    findings : DataFrame
        The main points in sentences.

    Examples
    --------
    >>> found = import_reports(
    ...     "examples/reports", "li-pike-haniffa", "examples/reports/reports.csv", jobs=1
    ... )
    >>> found.indices.columns[:6].tolist()
    ['firm', 'year', 'words', 'hits', 'disclosed', 'disclosed_human']
    """

    _tables = (
        *("counts", "indices", "evidence", "sections", "precision", "agreement", "scheme"),
        *("notes", "findings"),
    )

    def __init__(self, tally: Tally, log: _Log, decisions: Decisions, inputs: list[Path]) -> None:
        self._tally, self._log, self._decisions, self._inputs = tally, log, decisions, inputs
        self._names = [item.name for item in tally.scheme.items]

    @functools.cached_property
    def counts(self) -> pd.DataFrame:
        return self._tally.counts_table()

    @functools.cached_property
    def indices(self) -> pd.DataFrame:
        return self._tally.indices_table()

    @functools.cached_property
    def evidence(self) -> pd.DataFrame:
        return pd.DataFrame(self._tally.evidence(), columns=list(workbook.COLUMNS))

    @functools.cached_property
    def sections(self) -> pd.DataFrame:
        columns = ["firm", "year", "section", "page", "words", "hits", "counted"]
        return pd.DataFrame(self._log.sections, columns=columns).astype({"hits": "Int64"})

    @functools.cached_property
    def precision(self) -> pd.DataFrame:
        tally = self._tally
        return reliability.precision_table(self._names, tally.hits, tally.samples, tally.decided)

    @functools.cached_property
    def agreement(self) -> pd.DataFrame:
        return reliability.agreement_table(self._names, self._tally.decided)

    @functools.cached_property
    def scheme(self) -> pd.DataFrame:
        return self._tally.scheme.to_frame()

    @functools.cached_property
    def notes(self) -> pd.DataFrame:
        columns = ["file", "firm", "year", "code", "message"]
        return pd.DataFrame(self._log.notes, columns=columns).astype({"year": "Int64"})

    def _findings(self, period: str | int | None) -> list[Finding]:
        found = [
            *findings.count_findings(self._tally, self.sections),
            *findings.review_findings(self._tally, self._decisions),
            *findings.reliability_findings(self.precision, self.agreement),
        ]
        if kept := self._log.from_cache:
            text = f"The text of {counted(kept, 'report')} was kept from an earlier run."
            found.append(Finding("from-cache", "", text, value=kept, rank="detail"))
        return found

    def save(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the counts as CSV, with the indices, the notes and the evidence beside them.

        Parameters
        ----------
        path : str or Path
            Where the counts go. For "disclosure.csv", the others are "disclosure-indices.csv",
            "disclosure-notes.csv" and "disclosure-evidence.xlsx".
        overwrite : bool, default False
            Replace these files if they exist. A workbook that may hold decisions is replaced only
            if the import has read them.

        Returns
        -------
        list of Path
            The four files, in that order. If the earlier workbook had been edited, the name under
            which it is kept comes last.
        """
        paths = saving.outputs_of(Path(path), overwrite=overwrite)
        tables = (self.counts, self.indices, self.notes)
        return saving.save_import(paths, tables, self._tally, self._decisions, self._inputs)

    @property
    def heading(self) -> str:
        """What the result is, in a few words."""
        return f"Disclosure in {counted(len(self._tally.listed), 'annual report')}"


def import_reports(
    paths: PathLike | Iterable[PathLike],
    scheme: PathLike,
    reports: PathLike,
    *,
    sections: str | Iterable[str] = (),
    without_sections: str | Iterable[str] = (),
    decisions: PathLike | Iterable[PathLike] = (),
    sample: int = 20,
    cache: PathLike | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> ImportedReports:
    """Count a scheme's terms in annual reports, and keep the sentence behind every count.

    A scan, or a file that is locked or damaged, gets missing counts and a row in the table
    `notes`. The other reports are still read.

    Parameters
    ----------
    paths : str, Path or a list of them
        PDF, HTML, inline XBRL and text files, or folders and zip archives of them.
    scheme : str or Path
        A scheme of the catalog, or a spreadsheet with the columns `category`, `item` and `terms`.
    reports : str or Path
        A spreadsheet with the columns `file`, `firm` and `year`. `list_reports` drafts one.
    sections : str or list of str, optional
        Count only in the sections with these labels.
    without_sections : str or list of str, optional
        Leave out the sections with these labels, such as "risk-factors".
    decisions : str, Path or a list of them, optional
        Evidence workbooks in which coders have accepted or rejected hits.
    sample : int, default 20
        How many hits of each item are drawn at random, for coders to review.
    cache : str or Path, optional
        A folder that keeps each report's text, so that a later import need not extract it again.
    jobs : int, default -1
        The number of processes. With -1 there is one for each core, up to eight.
    progress : bool, default False
        Show a bar on standard error.

    Returns
    -------
    ImportedReports

    Examples
    --------
    >>> found = import_reports(
    ...     "examples/reports", "li-pike-haniffa", "examples/reports/reports.csv", jobs=1
    ... )
    >>> found.counts.shape
    (12, 65)
    """
    workers = Workers(jobs=jobs, progress=progress)
    if not isinstance(sample, int) or sample < 1:
        raise StudyError(f"{argument('sample')} must be a whole number, 1 or more.")
    chosen, listed, files = read_scheme(scheme), read_list(Path(reports)), find_files(_many(paths))
    labels = [_labels(given, listed) for given in (sections, without_sections)]
    matched = match_files(listed, files.places)
    if not matched:
        raise DataError(
            f"none of the files that {Path(reports).name} lists, such as {listed[0].file}, is "
            f"under {joined(files.paths, most=3)}. Check the paths, and the column file."
        )
    entered = read_decisions(map(Path, _many(decisions)))
    search = Search(chosen.items, labels[0], labels[1], cache_folder(cache))
    tally, log = Tally(chosen, listed, entered.rows, sample), _Log()
    _note_unmatched(files, listed, matched, log)
    same_bytes: dict[str, list[Listed]] = collections.defaultdict(list)

    def arguments(place: str, file: Published) -> tuple[Any, ...]:
        report, copies = matched[place], same_bytes[file.digest]
        if copies:
            log.note(report, DOUBT, f"It is the same file as {copies[0].file}. Check the download.")
        copies.append(report)
        return search, report.sections, len(copies)

    for place, found in files.read(matched, scan, arguments, workers):
        if isinstance(found, str):
            log.note(matched[place], MISSING, found)
        else:
            _take(matched[place], found, search, tally, log)
    inputs = [*files.paths, Path(reports), *filter(None, [chosen.path])]
    return ImportedReports(tally, log, entered, inputs)


def list_reports(
    paths: PathLike | Iterable[PathLike],
    *,
    cache: PathLike | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> pd.DataFrame:
    """Draft the list of reports that `import_reports` needs. Check every row before you use it.

    Parameters
    ----------
    paths, cache, jobs, progress
        As for `import_reports`.

    Returns
    -------
    pandas.DataFrame
        Each `file`, a guess at its `firm` and fiscal `year`, and the `basis` of the guess.

    Examples
    --------
    >>> list_reports("examples/reports/alder-2023.pdf")[["firm", "year"]].values.tolist()
    [['Alder Mills plc', '2023']]
    """
    files, workers = find_files(_many(paths)), Workers(jobs=jobs, progress=progress)
    places = list(dict.fromkeys([*files.reports, *files.faults]))
    if not places:
        raise DataError(
            f"there is no PDF, HTML or text file under {joined(files.paths, most=3)}. Check the "
            "path."
        )
    folder = cache_folder(cache)
    covers = dict(files.read(files.reports, cover_of, lambda *_: (folder,), workers))
    rows = []
    for place, name in zip(places, short_names(places), strict=True):
        cover = covers.get(place) or files.faults[place]
        if isinstance(cover, str):
            cover = from_name(name)._replace(basis=f"the file's name. {cover}")
        rows.append((printable(name), *cover))
    return pd.DataFrame(rows, columns=["file", "firm", "year", "basis"])


def _many(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _labels(given: str | Iterable[str], listed: Sequence[Listed]) -> tuple[str, ...]:
    known = [*LABELS, *(label for report in listed for _, label in report.sections)]
    labels = tuple(map(label_of, _many(given)))
    for label in labels:
        if label not in known:
            raise StudyError(unknown("section", label, dict.fromkeys(known)))
    return labels


def _note_unmatched(
    files: Files, listed: Sequence[Listed], matched: Mapping[str, Listed], log: _Log
) -> None:
    found = set(matched.values())
    for report in listed:
        if report not in found:
            log.note(report, MISSING, "The file was not found. Check its name in the list.")
    for place in dict.fromkeys([*files.reports, *files.faults]):
        if place not in matched:
            reason = files.faults.get(place, "The list of reports has no row for it.")
            log.notes.append((printable(place), "", None, NOT_LISTED, reason))


def _take(report: Listed, found: Scanned, search: Search, tally: Tally, log: _Log) -> None:
    hits, words = collections.Counter(hit.section for hit in found.hits), 0
    for label, (size, page) in found.sections.items():
        covered = search.covers(label)
        words += size * covered
        own = hits[label] if covered else None
        log.sections.append((report.firm, report.year, label, page, size, own, covered))
    log.from_cache += found.from_cache
    cure = "If it has one, give its pages in the list's column sections."
    if not words:
        log.note(report, MISSING, f"No section that is to be counted was found in it. {cure}")
        return
    tally.add(report, found.hits, words, found.pages)
    absent = [label for label in (*search.sections, *search.without) if label not in found.sections]
    if absent:
        log.note(report, DOUBT, f"No section {joined(absent, 'or')} was found in it. {cure}")
    for remark in found.remarks:
        log.note(report, DOUBT, remark)
