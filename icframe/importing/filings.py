"""Importing public filings, and the result."""

import collections
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from icframe.core.compute.result_base import Tables
from icframe.core.data.periods import YearRule
from icframe.core.errors import DataError, OutputError, StudyError
from icframe.core.findings import Finding
from icframe.core.names import counted, joined, unknown
from icframe.core.notes import Note, notes_table
from icframe.files.writing.formats import to_spreadsheet_csv
from icframe.files.writing.replacing import write_files
from icframe.importing import coverage, tabulating
from icframe.importing.download import download
from icframe.importing.gathering import Gathered, gather
from icframe.importing.screening import BLANKING
from icframe.importing.walking import matching

PathLike = str | os.PathLike[str]


class ImportedFilings(Tables):
    """A panel of firms made from public filings, with the origin of every figure.

    Attributes
    ----------
    firms : DataFrame
        A row for each firm and year: `firm`, `id`, `year`, `period_end` and `currency`, then each
        standard field that has a value anywhere, in whole units of that currency.
    cells : DataFrame
        A row for each figure in `firms`, with its `tag`, `filing` and `file`. `derived` is true
        if the figure was computed from other tags. `other_value` is a different value that
        another filing gives for the same field.
    coverage : DataFrame
        For each field, how many firms, years and rows have a value.
    valuers : DataFrame
        For each valuation method, the rows that have all of its fields, the fields that the panel
        `lacks`, and the `rates` that a study must set.
    skipped : DataFrame
        Each `file` or ticker that was left out in whole or in part, and the `reason`.
    notes : DataFrame
        What a reader should know about particular rows and cells.
    findings : DataFrame
        The main points in sentences.

    Examples
    --------
    >>> import json, pathlib, tempfile
    >>> fact = {"end": "2022-12-31", "form": "10-K", "val": 500, "accn": "1", "filed": "2023-03-01"}
    >>> tags = {"us-gaap": {"Assets": {"units": {"USD": [fact]}}}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "filer.json")
    ...     _ = path.write_text(json.dumps({"cik": 1, "entityName": "Simulated", "facts": tags}))
    ...     import_filings(path).cells["tag"].tolist()
    ['us-gaap:Assets']
    """

    _tables = ("firms", "cells", "coverage", "valuers", "skipped", "notes", "findings")

    def __init__(self, rows: tabulating.Rows, notes: list[Note], gathered: Gathered) -> None:
        self._rows, self._notes, self._gathered = rows, notes, gathered

    @functools.cached_property
    def firms(self) -> pd.DataFrame:
        return tabulating.firms_table(self._rows)

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        return tabulating.cells_table(self._rows)

    @functools.cached_property
    def coverage(self) -> pd.DataFrame:
        return coverage.coverage_table(self.firms)

    @functools.cached_property
    def valuers(self) -> pd.DataFrame:
        return coverage.valuers_table(self.firms)

    @functools.cached_property
    def skipped(self) -> pd.DataFrame:
        return pd.DataFrame(self._gathered.skipped, columns=["file", "reason"], dtype=str)

    @functools.cached_property
    def notes(self) -> pd.DataFrame:
        files = [Note("skipped", reason, entity=file) for file, reason in self._gathered.skipped]
        return notes_table([*files, *self._notes]).drop(columns="slice")

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes on rows and cells, under the key "". The table `notes` adds skipped files."""
        return {"": self._notes}

    def _findings(self, period: str | int | None) -> list[Finding]:
        size, *rest = coverage.panel_findings(self.firms, self.valuers)
        found = [size]
        cells = (cell for _, _, row in self._rows for cell in row.cells.values())
        if restated := sum(cell.rival is not None for cell in cells):
            text = (
                f"Another filing gives a different value for {counted(restated, 'figure')}. "
                "See other_value in the table of cells."
            )
            found.append(Finding("restated", "", text, value=restated))
        blanked = collections.Counter(
            field for note in self._notes if note.code in BLANKING for field in note.column
        )
        if blanked:
            fields = joined(f"{field} ({count:,})" for field, count in blanked.most_common())
            text = f"Figures that cannot be right were left blank: {fields}. The notes say why."
            found.append(Finding("blanked", "", text, value=blanked.total()))
        skipped = [Finding("skipped", f, f"{f}: {reason}") for f, reason in self._gathered.skipped]
        return [*found, *rest, *skipped]

    def save(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the panel as CSV, with the tables of cells and notes beside it.

        Parameters
        ----------
        path : str or Path
            Where the panel goes. For "firms.csv", the others are "firms-cells.csv" and
            "firms-notes.csv".
        overwrite : bool, default False
            Replace these files if they exist. A filing is never replaced.

        Returns
        -------
        list of Path
            The three files, in that order.
        """
        paths = output_paths(Path(path), overwrite=overwrite)
        contents = map(_as_csv, (self.firms, self.cells, self.notes))
        write_files(dict(zip(paths, contents, strict=True)), self._gathered.inputs)
        return paths

    @property
    def heading(self) -> str:
        """What the result is, in a few words."""
        return f"Filings of {counted(self.firms['id'].nunique(), 'firm')}"


def output_paths(panel: Path, *, overwrite: bool) -> list[Path]:
    """The three files of an import, refused now if writing them would be refused later."""
    if panel.suffix.lower() != ".csv":
        raise OutputError(f"the panel is written as CSV, so {panel} must end in .csv. Rename it.")
    paths = [panel, *(panel.with_stem(f"{panel.stem}-{name}") for name in ("cells", "notes"))]
    for path in paths:
        if not overwrite and os.path.lexists(path):
            raise OutputError(
                f"{path} exists. Choose another name, or replace it with --force "
                "(overwrite=True in Python)."
            )
    return paths


def _as_csv(table: pd.DataFrame) -> str:
    """Whole amounts lose their ".0", and each distinct text is checked for formulas only once."""
    kinds = {}
    for name, column in table.items():
        if column.dtype.kind == "f" and (column.dropna() % 1 == 0).all():
            kinds[name] = "Int64"
        elif column.dtype.kind == "O":
            kinds[name] = "category"
    return to_spreadsheet_csv(table.astype(kinds))


def import_filings(
    paths: PathLike | Iterable[PathLike] = (),
    *,
    as_first_filed: bool = False,
    year_rule: YearRule = "end",
    sec: str | Iterable[str] = (),
    contact: str | None = None,
    cache: PathLike = "sec-filings",
    refresh: bool = False,
    progress: bool = False,
) -> ImportedFilings:
    """Turn public filings into a panel with a row for each firm and year.

    It reads the SEC's company facts, reports in xBRL-JSON, the yearly archives of Brazil's CVM,
    and whatever installed sources add. A damaged file is named in the table `skipped`, and the
    other files are kept. A figure that no filing gives is missing, never 0.

    Parameters
    ----------
    paths : str, Path or a list of them
        Files, folders and zip archives. Their kind is recognised from their content. A path that
        does not exist may be a pattern with `*` or `?`.
    as_first_filed : bool, default False
        Take each figure from the first filing that gives it. By default the latest filing wins,
        so restated figures replace the original ones.
    year_rule : {"end", "compustat"}, default "end"
        Under "end", a fiscal year takes the calendar year in which it ends, or the year before if
        it ends on 1 to 7 January. Under "compustat", it takes the year before if it ends in
        January to May.
    sec : str or list of str, optional
        Tickers or CIKs whose company facts are downloaded from the SEC. Without this, nothing
        uses the network.
    contact : str, optional
        Your name and email address, which the SEC requires with every request.
    cache : str or Path, default "sec-filings"
        The folder that keeps downloaded files. A file in it is not downloaded again.
    refresh : bool, default False
        Download files again even if they are in the cache.
    progress : bool, default False
        Show progress on standard error.

    Returns
    -------
    ImportedFilings
        The tables `firms`, `cells`, `coverage`, `valuers`, `skipped`, `notes` and `findings`.

    Raises
    ------
    DataError
        If a path does not exist, a download fails, or no file gives any figure.

    Examples
    --------
    A simulated filer reports its assets for 2022, and restates them a year later.

    >>> import json, pathlib, tempfile
    >>> fact = {"end": "2022-12-31", "form": "10-K"}
    >>> facts = [
    ...     {**fact, "val": 500, "accn": "1", "filed": "2023-03-01"},
    ...     {**fact, "val": 480, "accn": "2", "filed": "2024-03-01"},
    ... ]
    >>> tags = {"us-gaap": {"Assets": {"units": {"USD": facts}}}}
    >>> text = json.dumps({"cik": 1, "entityName": "Simulated Inc.", "facts": tags})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "filer.json").write_text(text)
    ...     result = import_filings(folder)
    >>> result.firms[["firm", "year", "currency", "total_assets"]]
                 firm  year currency  total_assets
    0  Simulated Inc.  2022      USD         480.0
    >>> result.cells[["tag", "filed", "other_value"]]
                  tag       filed  other_value
    0  us-gaap:Assets  2024-03-01        500.0
    """
    given = [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))
    tickers = [sec] if isinstance(sec, str) else list(sec)
    if year_rule not in ("end", "compustat"):
        raise StudyError(unknown("year rule", str(year_rule), ("end", "compustat")))
    if not given and not tickers:
        raise StudyError("name the files, folders or archives to import, or tickers with --sec.")
    given = [path for pattern in given for path in matching(pattern)]
    absent: list[tuple[str, str]] = []
    if tickers:
        fetched, absent = download(
            tickers, contact, Path(cache), refresh=refresh, progress=progress
        )
        given += fetched
    gathered = gather(dict.fromkeys(given), as_first_filed=as_first_filed, progress=progress)
    gathered.skipped[:0] = absent
    rows, notes = tabulating.panel_rows(gathered.firms, year_rule)
    if not rows:
        reasons = [f"\n- {file}: {reason}" for file, reason in gathered.skipped]
        more = f"\n- and {len(reasons) - 10:,} more" if len(reasons) > 10 else ""
        raise DataError(
            "no yearly figures were found. Give SEC company facts, reports in xBRL-JSON, or a DFP "
            f"archive of Brazil's CVM.{''.join(reasons[:10])}{more}"
        )
    return ImportedFilings(rows, notes, gathered)
