"""What coders have decided about hits: in the evidence workbook, in its copies, and in the app.

The app never writes the workbook, which may be open in Excel. It adds lines to a file beside it,
and the next import moves them into the workbook.
"""

import csv
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs

from icframe.core.errors import DataError, OutputError
from icframe.core.names import fold
from icframe.importing.reports import workbook
from icframe.importing.reports.sheets import rows_of

ACCEPT, REJECT = "accept", "reject"
CODERS = ("coder_1", "coder_2", "final")
_WORDS = {
    "": "",
    **dict.fromkeys((ACCEPT, "accepted", "yes", "y", "1", "true"), ACCEPT),
    **dict.fromkeys((REJECT, "rejected", "no", "n", "0", "false"), REJECT),
}
_APP_COLUMNS = ("id", "coder", "was", "decision")

Cells = dict[str, str]
"""A row of the workbook, by its headings."""


@attrs.define
class Decisions:
    """The rows on which anything was entered, by the id of the hit.

    Attributes
    ----------
    read
        The state of each file when it was read, by its full path.
    in_workbook
        For each hit and coder that the app has a decision on, what the workbook's own cell holds.
    clashes
        The hits that were decided one way in the app, and then the other way in the workbook.
    """

    rows: dict[str, Cells] = attrs.Factory(dict)
    read: dict[Path, tuple[int, int] | None] = attrs.Factory(dict)
    in_workbook: dict[tuple[str, str], str] = attrs.Factory(dict)
    clashes: int = 0


def verdict(row: Mapping[str, str]) -> str:
    """The final decision, or else the one that no coder disputes. Otherwise it is empty."""
    made = {row["coder_1"], row["coder_2"]} - {""}
    return row["final"] or (made.pop() if len(made) == 1 else "")


def app_file(book: Path) -> Path:
    """Where the app keeps its decisions on a workbook."""
    return book.with_name(f"{book.stem}-app.csv")


def state_of(path: Path) -> tuple[int, int] | None:
    """What tells whether a file has changed. It is None if there is no such file."""
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_size, found.st_mtime_ns


def read_decisions(books: Iterable[Path]) -> Decisions:
    """The decisions in several copies of a workbook, which may not contradict each other."""
    decisions, places = Decisions(), dict[tuple[str, str], str]()
    for book in books:
        decisions.read |= {path.resolve(): state_of(path) for path in (book, app_file(book))}
        for place, row in _of_one(book, decisions):
            kept = decisions.rows.setdefault(row["id"], row)
            for coder in (coder for coder in CODERS if row[coder]):
                first = places.setdefault((row["id"], coder), place)
                if kept[coder] not in ("", row[coder]):
                    raise DataError(
                        f"{place}: {coder} is {row[coder]}, but it is {kept[coder]} for the same "
                        f"hit in {first}. Make them agree. A second coder uses the column coder_2."
                    )
                kept[coder] = row[coder]
            _add_comment(kept, row["comment"])
    return decisions


def _of_one(book: Path, decisions: Decisions) -> list[tuple[str, Cells]]:
    rows = []
    if workbook.holds_entries(book):
        for place, cells in rows_of(book, ("id", *CODERS), (*CODERS, "comment")):
            row = dict.fromkeys(workbook.COLUMNS, "") | cells
            if not row["id"]:
                raise DataError(
                    f"{place} has no id, so it is no hit of the import. Delete the row. To count "
                    "a sentence that was missed, add a term to the scheme."
                )
            rows.append((place, row | {name: _decision(place, name, row[name]) for name in CODERS}))
    by_id = {row["id"]: row for _, row in rows}
    if app_file(book).exists():
        lines = rows_of(app_file(book), _APP_COLUMNS)
        last = {(line["id"], line["coder"]): (place, line) for place, line in lines}
        for (hit, coder), (place, line) in last.items():
            if coder not in CODERS:
                raise DataError(f'{place}: "{coder}" is no coder. Delete the row.')
            new = _decision(place, "decision", line["decision"])
            if hit not in by_id:
                by_id[hit] = dict.fromkeys(workbook.COLUMNS, "") | {"id": hit}
                rows.append((place, by_id[hit]))
            decisions.in_workbook[hit, coder] = by_id[hit][coder]
            if by_id[hit][coder] in ("", new, line["was"]):
                by_id[hit][coder] = new
            elif new:
                _add_comment(by_id[hit], f"In the app, {coder} chose {new}.")
                decisions.clashes += 1
    return [(place, row) for place, row in rows if any(row[n] for n in (*CODERS, "comment"))]


def _decision(place: str, column: str, text: str) -> str:
    if fold(text) not in _WORDS:
        raise DataError(
            f'{place}, column "{column}": cannot read "{text}" as a decision. Write accept or '
            "reject, and put any remark under comment."
        )
    return _WORDS[fold(text)]


def _add_comment(row: Cells, text: str) -> None:
    if " ".join(text.split()) not in " ".join(row["comment"].split()):
        row["comment"] = f"{row['comment']} {text}".strip()


def record(book: Path, hit: str, coder: str, was: str, decision: str) -> None:
    """Keep on the disk, at once, a decision made in the app. `was` is the workbook's cell."""
    path = app_file(book)
    try:
        with path.open("a", encoding="utf-8", newline="") as file:
            lines = [] if file.tell() else [_APP_COLUMNS]
            csv.writer(file).writerows([*lines, (hit, coder, was, decision)])
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OutputError(
            f"the decision was not saved, because {path.name} cannot be written: {error.strerror}. "
            "Close that file if it is open."
        ) from None
