"""An evidence workbook, opened so that its hits can be decided one at a time."""

import sys
from pathlib import Path
from typing import NamedTuple

import attrs

from icframe.core.errors import DataError
from icframe.importing.reports import workbook
from icframe.importing.reports.decisions import (
    ACCEPT,
    CODERS,
    REJECT,
    app_file,
    read_decisions,
    record,
    state_of,
)
from icframe.importing.reports.scanning import start_of
from icframe.importing.reports.sheets import rows_of

_NEEDED = ("id", "item", "sentence", *CODERS)


class Shown(NamedTuple):
    """What a coder needs to see of a hit."""

    id: str
    item: str
    firm: str
    year: str
    page: str
    section: str
    sample: str
    found: str
    sentence: str

    @property
    def parts(self) -> tuple[str, str, str]:
        """The sentence's words before the hit, the hit, and the words after it."""
        start = start_of(self.id)
        end = start + len(self.found)
        return self.sentence[:start], self.sentence[start:end], self.sentence[end:]


@attrs.define
class View:
    """Who is deciding, and which hits: "sample", "disputed" or "all", of one item or of any."""

    coder: str = CODERS[0]
    kind: str = "sample"
    item: str = ""
    first: int = 0


def is_evidence(path: Path) -> bool:
    """Whether a file is an evidence workbook, or a coder's copy of one."""
    return path.suffix.lower() == ".xlsx" and workbook.has_headings(path, _NEEDED)


class Review:
    """The hits of a workbook by their ids, and what has been decided about them."""

    def __init__(self, book: Path) -> None:
        self.book, self.view = book.absolute(), View()
        self.hits: dict[str, Shown] = {}
        self._decided: dict[str, dict[str, str]] = {}
        self._in_workbook: dict[tuple[str, str], str] = {}
        self._states: list[tuple[int, int] | None] = []
        self.refresh()

    def refresh(self) -> None:
        """Read the workbook again if an import, Excel or another app has changed anything."""
        states = self._states_now()
        if states != self._states:
            read = read_decisions([self.book])
            self._decided, self._in_workbook = read.rows, read.in_workbook
            self.hits = {
                row["id"]: Shown(*(sys.intern(row.get(name, "")) for name in Shown._fields))
                for place, row in rows_of(self.book, _NEEDED, ("id",))
                if f'sheet "{workbook.SET_ASIDE}"' not in place
            }
            self._states = states

    def decision(self, hit: str, coder: str) -> str:
        """One coder's decision on a hit, or "" if there is none."""
        return self._decided[hit][coder] if hit in self._decided else ""

    def in_view(self) -> list[Shown]:
        """The hits that the view asks for, item by item."""
        hits = [hit for hit in self.hits.values() if self.view.item in ("", hit.item)]
        if self.view.kind == "sample":
            hits = [hit for hit in hits if hit.sample == "yes"]
        elif self.view.kind == "disputed":
            hits = [hit for hit in hits if hit.id in self._decided and self._is_disputed(hit.id)]
        return sorted(hits, key=lambda hit: hit.item)

    def _is_disputed(self, hit: str) -> bool:
        return {self.decision(hit, coder) for coder in CODERS[:2]} == {ACCEPT, REJECT}

    def decide(self, hit: str, coder: str, decision: str) -> None:
        """Keep a decision on the disk. An empty one takes the earlier decision back."""
        self.refresh()
        if hit not in self.hits or coder not in CODERS or decision not in (ACCEPT, REJECT, ""):
            raise DataError(f"that hit is no longer in {self.book.name}. Reload the page.")
        was = self._in_workbook.setdefault((hit, coder), self.decision(hit, coder))
        record(self.book, hit, coder, was, decision)
        self._decided.setdefault(hit, dict.fromkeys(CODERS, ""))[coder] = decision
        self._states[1] = state_of(app_file(self.book))

    def _states_now(self) -> list[tuple[int, int] | None]:
        return [state_of(path) for path in (self.book, app_file(self.book))]
