"""Notes as a reader meets them: each message once, with its extent, the weightiest first."""

import re
from collections.abc import Iterable, Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.names import joined
from icframe.core.notes import Note
from icframe.core.types import Array

_URGENT = {
    *("data-changed", "shadowed", "outcome-is-input", "shared-inputs", "skipped", "no-such-value"),
    *("group-skipped", "failed-draws", "nothing-varied", "encoding-doubt", "few-matched"),
    *("mixed-year-ends", "possible-total", "rows-apart", "negative-cost", "similar-names"),
    *("split-period", "no-effect", "excludes-nothing", "zero-is-good"),
}
"""Codes of notes that can change what a whole result means."""

_DOUBTS = {"small-sample", "not-converged", "inconsistent", "mixed-scales", "exact-fit"}
"""Codes of notes that change the answer of the one method or analysis that left them."""

_MANY_ROWS, _AFFECTS = 0.25, "This affects"


@attrs.frozen
class Summary:
    """One message, with the methods that left it.

    Attributes
    ----------
    extent
        A sentence on the rows or other places that the message is about; empty if it names none.
    weight
        How much it matters: 2 if it is urgent, else the share of rows that it affects, a half for
        a note on the whole result, and 0 for a routine one.
    warns
        Whether it changes the answer. A note that some methods of several left seldom does.
    """

    code: str
    message: str
    methods: tuple[str, ...]
    extent: str
    weight: float
    warns: bool = False

    def __str__(self) -> str:
        lead = f"{joined(self.methods, most=4)}: " if self.methods else ""
        return f"{lead}{self.message} {self.extent}".strip()


def summarise(notes: Mapping[str, Iterable[Note]], rows: int) -> list[Summary]:
    """The notes of several methods, on data of this many rows. The key "" means no method."""
    found: dict[tuple[str, str], dict[str, list[Note]]] = {}
    for method, own in notes.items():
        for note in own:
            found.setdefault((note.code, note.message), {}).setdefault(method, []).append(note)
    summaries = []
    for (code, message), by_method in found.items():
        routine = all(note.routine for group in by_method.values() for note in group)
        urgent = code in _URGENT and not routine
        # Methods are listed together only where one sentence is true of each of them.
        extents: dict[tuple[str, float], list[str]] = {}
        for method, group in by_method.items():
            extents.setdefault(_extent(group, message, rows), []).append(method)
        for (extent, share), methods in extents.items():
            weight = 2 if urgent else 0 if routine else share
            named = tuple(filter(None, methods))
            widespread = extent.startswith(_AFFECTS) and weight >= _MANY_ROWS
            of_all = len(named) in (0, len(set(notes) - {""}))
            warns = urgent or (of_all and (widespread or code in _DOUBTS))
            summaries.append(Summary(code, message, named, extent, weight, warns))
    return sorted(summaries, key=lambda summary: (not summary.warns, -summary.weight))


def _extent(notes: list[Note], message: str, rows: int) -> tuple[str, float]:
    def labels(key: str) -> Array:
        parts = [np.broadcast_to(np.asarray(getattr(n, key), object), len(n)) for n in notes]
        return np.concatenate(parts)

    columns = [name for name in pd.unique(labels("column")) if name]
    named = all(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", message) for name in columns)
    subject = "" if named else joined(columns, most=3)
    slices = [name for name in pd.unique(labels("slice")) if name]
    places = pd.DataFrame({"entity": labels("entity"), "period": labels("period")})
    places = places[(places["entity"] != "") | (places["period"] != "")].drop_duplicates()
    if slices or not len(places):
        about = " in ".join(filter(None, (subject, joined(slices, most=3) if slices else "")))
        return (f"This concerns {about}." if about else ""), 0.5 if not slices else 0.25
    first = " in ".join(filter(None, places.iloc[0]))
    count = f"{len(places):,} of {rows:,} rows" if len(places) <= rows else f"{len(places):,} rows"
    where = f"{subject} in {count}" if subject else count
    start = f", starting with {first}" if len(places) > 1 else f": {first}"
    return f"{_AFFECTS} {where}{start}.", min(len(places) / rows, 1)
