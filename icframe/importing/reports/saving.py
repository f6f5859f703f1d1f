"""Writing an import's files, without ever losing what a coder has entered."""

import itertools
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from icframe.core.errors import OutputError
from icframe.files.config.disclosure_tables import indices_path
from icframe.files.writing.formats import to_spreadsheet_csv
from icframe.files.writing.replacing import Content, scratch_files, write_files
from icframe.importing.reports import workbook
from icframe.importing.reports.decisions import Decisions, app_file, state_of
from icframe.importing.reports.tally import Tally


class Outputs(NamedTuple):
    """The files of one import."""

    counts: Path
    indices: Path
    notes: Path
    evidence: Path


def outputs_of(counts: Path, *, overwrite: bool) -> Outputs:
    """The files that go with a table of counts, refused now if they would be refused later."""
    if counts.suffix.lower() != ".csv":
        raise OutputError(
            f"the counts are written as CSV, so {counts} must end in .csv. Rename it."
        )
    notes, evidence = (f"{counts.stem}-{name}" for name in ("notes.csv", "evidence.xlsx"))
    paths = Outputs(counts, indices_path(counts), *map(counts.with_name, (notes, evidence)))
    for path in paths:
        if not overwrite and os.path.lexists(path):
            raise OutputError(
                f"{path} exists. To count again, add --force (overwrite=True in Python). The "
                f"decisions in {paths.evidence.name} are kept."
            )
    return paths


def save_import(
    paths: Outputs,
    tables: Sequence[pd.DataFrame],
    tally: Tally,
    decisions: Decisions,
    inputs: Iterable[Path],
) -> list[Path]:
    """Write all the files or none. A workbook that was edited is kept too, under a new name."""
    book, pressed = paths.evidence, app_file(paths.evidence)
    leaving: dict[Path, Path | None] = {pressed: None} if pressed.exists() else {}
    if book.exists() and not workbook.is_untouched(book):
        names = (book.with_stem(f"{book.stem}-edited-{n}") for n in itertools.count(1))
        leaving[book] = next(name for name in names if not os.path.lexists(name))
    files: dict[Path, Content] = dict(zip(paths, map(to_spreadsheet_csv, tables), strict=False))
    aside = [[row[name] for name in workbook.COLUMNS] for row in tally.set_aside()]
    with scratch_files() as new_file:
        files[book] = file = new_file()
        workbook.write_workbook(
            file, tally.evidence(), sum(tally.hits), aside, bool(decisions.rows)
        )
        _require_all_read(book, decisions)
        write_files(files, inputs, leaving=leaving)
    decisions.read |= {path.resolve(): state_of(path) for path in (book, pressed)}
    return [*paths, *filter(None, leaving.values())]


def _require_all_read(book: Path, decisions: Decisions) -> None:
    for path in filter(Path.exists, (book, app_file(book))):
        if path.resolve() in decisions.read:
            if decisions.read[path.resolve()] != state_of(path):
                raise OutputError(
                    f"{path} was changed during the import, so nothing was replaced. Run the "
                    "import again."
                )
        elif not book.exists():
            raise OutputError(
                f"{path} holds decisions, but {book.name} is gone. Put the workbook back, or "
                "delete that file."
            )
        elif workbook.holds_entries(path):
            raise OutputError(
                f"{path} may hold decisions that this import has not read, so nothing was "
                f'replaced. Import again with decisions="{book.as_posix()}", or save elsewhere.'
            )
