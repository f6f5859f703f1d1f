"""Guessing a table's fields, indicators and methods again, without losing the user's own work."""

import copy
import tomllib
from collections.abc import Mapping
from typing import Any

import attrs

from icframe.app.document import Document, rewritten
from icframe.app.opening import Origin, Version, open_table, settings_of
from icframe.core.errors import IcframeError
from icframe.core.names import joined
from icframe.files.loading import Loaded
from icframe.studies.study import assemble

Entry = tuple[str, str | None]
"""A table of the study file and one of its keys, or a key of the top level with None."""

_GUESSED = ("fields", "origins")
"""Here a new guess wins, because the old one may turn a sign or a unit that is now right."""


def redraft(text: str, origin: Origin, keys: Mapping[str, Any]) -> tuple[Version, list[str]]:
    """The study with new guesses, and sentences on all that changed. Whatever fits is kept."""
    old = tomllib.loads(text)
    fresh = open_table(origin.tables[old["data"]["file"]], keys)
    new = tomllib.loads(fresh.text)
    new["data"]["file"] = old["data"]["file"]
    before, guessed = _entries(old), _entries(new)
    own = {
        entry: value
        for entry, value in before.items()
        if not (entry in guessed and (entry[0] in _GUESSED or guessed[entry] == value))
    }
    new = _with_what_fits(new, own, fresh.loaded)
    after = _entries(new)
    changes = {
        "are new": [entry for entry in after if entry not in before],
        "were guessed differently": [e for e in before if e in after and after[e] != before[e]],
        "do not fit the table now, and were left out": [e for e in before if e not in after],
    }
    said = [
        f"These {words}: {joined(('.'.join(filter(None, e)) for e in entries), most=999)}."
        for words, entries in changes.items()
        if entries
    ]
    ending = "All your other choices are kept." if said else "Your choices are all kept."
    version = attrs.evolve(fresh, text=rewritten(text, new))
    return version, ["The table was read and guessed again.", *said, ending]


def _entries(document: Document) -> dict[Entry, Any]:
    found: dict[Entry, Any] = {}
    for key, item in document.items():
        if not isinstance(item, dict) or key == "framework":
            found[key, None] = item
        elif key != "data":
            found |= {(key, name): value for name, value in item.items()}
    return found


def _with_what_fits(document: Document, own: dict[Entry, Any], loaded: Loaded) -> Document:
    """One entry may need another, so those that fail are tried again until no more will fit."""
    if whole := _with(document, own, loaded):
        return whole
    waiting, progress = dict(own), True
    while progress:
        progress = False
        for entry in list(waiting):
            if more := _with(document, {entry: waiting[entry]}, loaded):
                document, progress = more, True
                del waiting[entry]
    return document


def _with(document: Document, entries: dict[Entry, Any], loaded: Loaded) -> Document | None:
    document = copy.deepcopy(document)
    for (key, name), value in entries.items():
        if name is None:
            document[key] = value
        else:
            document.setdefault(key, {})[name] = value
    try:
        assemble(settings_of(document), loaded)
    except IcframeError:
        return None
    return document
