"""A result as a reader meets it: the answer, what changes the answer, and then the rest."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from icframe.core.findings import Finding
from icframe.core.note_summary import Summary, summarise
from icframe.core.notes import Note

_SAID_BY_FINDINGS = {
    *("shared-inputs", "absorbed", "failed-draws", "nothing-varied", "partly-ranked"),
    "pulls-against",
}
"""Codes of notes that say no more than the findings of the same code."""

_WARNINGS = 4


@attrs.frozen
class Digest:
    """The sentences of a result, each said once. `notes` are those that are no warning."""

    answer: str
    warnings: list[str]
    details: list[str]
    notes: list[Summary]
    unshown: int
    """How many further warnings stand first among the details."""


def digest(findings: Sequence[Finding], notes: Mapping[str, Iterable[Note]], rows: int) -> Digest:
    """Sort ranked findings, and the notes on data of so many rows, by how much they matter."""
    said = {finding.code for finding in findings}.intersection(_SAID_BY_FINDINGS)
    told = " ".join(finding.text for finding in findings)
    fresh = [n for n in summarise(notes, rows) if n.code not in said and n.message not in told]
    warnings = [(one.code, one.text) for one in findings if one.rank == "warning"]
    warnings += [(note.code, str(note)) for note in fresh if note.warns]
    # One warning of each kind comes first, so that variants of one do not crowd the others out.
    firsts = dict(reversed(warnings))
    shown = [text for code, text in warnings if firsts[code] == text][:_WARNINGS]
    later = [text for _, text in warnings if text not in shown]
    return Digest(
        " ".join(one.text for one in findings if one.rank == "answer"),
        shown,
        [*later, *(one.text for one in findings if one.rank == "detail")],
        [note for note in fresh if not note.warns],
        len(later),
    )
