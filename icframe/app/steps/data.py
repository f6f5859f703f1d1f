"""Step 1: open a table, filings or a study, and see and correct how the table was read."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display, forms, opening, redrafting
from icframe.app.document import rewritten
from icframe.app.runs import Run
from icframe.app.steps import inputs, recovery
from icframe.app.workspace import Workspace, action, call
from icframe.core.data.dataset import Dataset
from icframe.core.errors import IcframeError, StudyError
from icframe.core.names import counted
from icframe.files.config import catalog
from icframe.files.config.settings import Data
from icframe.files.writing.formats import is_numeric, shown

UPLOAD = "upload"
"""The control under which a refused upload is reported."""

_KEYS = {"entity": "Entity", "period": "Period", "peers": "Peer group"}
_PATHS = ("file", "join", "sha256")
_PAGE, _COLUMNS = 8, 100


def screen(space: Workspace) -> TagChild:
    if not space.is_open:
        return tags.div(
            tags.h2("Measure intellectual capital by many methods"),
            tags.p(
                "Start with your own data, or with a study from the catalog. Nothing that you open "
                "leaves this computer.",
                class_="lead",
            ),
            recovery.offer(space),
            _sources(space),
            class_="welcome",
        )
    side = TagList(_reading(space), inputs.fields_card(space), inputs.rates_card(space))
    in_trouble = space.unread or UPLOAD in space.refusals or display.trouble(space, "open")
    another = display.folded(
        f"another {bool(in_trouble)}", "Open other data", _sources(space), open=bool(in_trouble)
    )
    results = TagList(
        recovery.offer(space),
        tags.div(another, class_="card", id="another"),
        _table(space),
        inputs.methods_card(space),
    )
    return tags.div(tags.div(side, class_="side"), tags.div(results), class_="columns")


def _sources(space: Workspace) -> TagList:
    drop = tags.label(
        tags.input(type="file", multiple=True, id="upload", class_="unseen"),
        tags.b("Drop files here, or choose them"),
        tags.span(
            "A table from Excel, Stata, SPSS or CSV; filings; study.zip; or a study with its tables"
        ),
        class_="drop",
    )
    run, retry = space.runs.latest.get("open"), None
    if space.unread and run and run.state == "failed":
        control = call(read_again)
        boxes = forms.option_boxes(Data, {}, controls.typed(space, control), _PATHS)
        retry = display.folded(
            "retry",
            f"Say how {space.unread.name} should be read",
            display.hint("Where a message names a key such as data.decimal, set decimal here."),
            controls.form(space, control, controls.submit("Try again", class_="primary"), boxes),
        )
    studies = [
        controls.button(space, call(open_catalog, name), tags.b(name), tags.span(_title(entry)))
        for name, entry in catalog.entries("study").items()
    ]
    return TagList(
        drop,
        controls.refusal(space, UPLOAD),
        display.trouble(space, "open"),
        retry,
        recovery.others(space),
        tags.h3("Studies in the catalog"),
        tags.div(studies, class_="catalog"),
    )


def _title(entry: catalog.Entry) -> str:
    try:
        return str(entry.read().get("title", ""))
    except IcframeError:
        return ""


def _reading(space: Workspace) -> Tag:
    control, dataset = call(set_reading), space.study.read
    table, typed = space.edited.document.get("data", {}), controls.typed(space, control)
    columns = {name: name for name in [*dataset.keys.values(), *dataset.columns]}
    values = {key: table.get(key, "") for key in _KEYS} | typed
    boxes = forms.option_boxes(Data, table, typed, (*_PATHS, *_KEYS), space.study.detected)
    # A table with years across has periods, though no column holds them.
    unset = {key: "from the layout" for key in dataset.keys if key not in table}
    lists = [
        controls.choice(key, label, {"": unset.get(key, "none")} | columns, values)
        for key, label in _KEYS.items()
    ]
    again = controls.submit(
        "Apply and guess again",
        name="afresh",
        title="Guess the fields, indicators and methods again, as for another sheet. Your own "
        "choices stay wherever they still fit.",
    )
    return display.card(
        "Rows",
        controls.form(
            space,
            control,
            tags.div(
                lists,
                class_="row",
            ),
            display.folded("reading", "How the file is read", boxes),
            tags.div(
                controls.submit("Apply", class_="primary"),
                None if table.get("join") else again,
                class_="buttons",
            ),
        ),
        display.trouble(space, "reread"),
    )


def _gaps(dataset: Dataset) -> dict[str, Any]:
    """Each column's empty cells."""
    return {
        name: pd.isna(values) | (values == "") if values.dtype == object else np.isnan(values)
        for name, values in dataset.columns.items()
    }


def _table(space: Workspace) -> Tag:
    study, choices = space.study, space.choices
    dataset, gaps = study.dataset, _gaps(study.dataset)
    incomplete = np.any([np.zeros(len(dataset), bool), *gaps.values()], axis=0)
    rows = np.flatnonzero(incomplete) if choices.only_gaps else np.arange(len(dataset))
    first = choices.first_row if choices.first_row < len(rows) else 0
    frame = dataset.take(np.isin(np.arange(len(dataset)), rows[first : first + _PAGE])).to_frame()
    frame = frame.drop(columns=[key for key in ("entity", "period") if key not in dataset.keys])
    names = list(frame.columns[:_COLUMNS])
    head = [_heading(name, frame[name], gaps.get(name), dataset) for name in names]
    kinds = ["number" if is_numeric(frame[name]) else None for name in names]
    body = [
        tags.tr(
            [
                tags.td(cell, class_=kind) if cell else tags.td("missing", class_="gap")
                for cell, kind in zip(row, kinds, strict=True)
            ]
        )
        for row in zip(*(shown(frame[name]) for name in names), strict=True)
    ]
    last = min(first + _PAGE, len(rows))
    said = [space.without_folder(text) for text in space.edited.version.said]
    notes = display.note_texts({"": [*dataset.notes, *study.notes]}, len(dataset))
    return display.card(
        "The table as it was understood",
        tags.p(dataset.summary()),
        display.scrolling("The table", tags.table(tags.thead(tags.tr(head)), tags.tbody(body))),
        display.hint(f"These are the first {_COLUMNS} of {frame.shape[1]:,} columns.")
        if frame.shape[1] > _COLUMNS
        else None,
        tags.div(
            controls.tick(
                space,
                call(show_gaps),
                f"Only rows with a missing value ({incomplete.sum():,})",
                choices.only_gaps,
            ),
            tags.span(f"Rows {min(first + 1, last):,} to {last:,} of {len(rows):,}", class_="hint"),
            controls.button(space, call(turn_page, -1), "Previous", disabled=first == 0),
            controls.button(space, call(turn_page, 1), "Next", disabled=last == len(rows)),
            class_="pager",
        ),
        _listed("What was guessed when the data was opened", said),
        _listed("What a reader should know", list(study.settings.caveats)),
        display.notes("data notes", notes, 2),
    )


def _heading(name: str, column: "pd.Series[Any]", gaps: Any, dataset: Dataset) -> Tag:
    missing = 0 if gaps is None else int(gaps.sum())
    under = f"{missing:,} missing" if missing else "complete"
    if gaps is None:
        under = dataset.keys.get(name, "peer group")
    return tags.th(
        name,
        tags.small(under, class_="some-missing" if missing else None),
        class_="number" if is_numeric(column) else None,
        scope="col",
    )


def _listed(title: str, texts: list[str]) -> TagChild:
    items = tags.ul([tags.li(text) for text in texts], class_="plain")
    heading = f"{title} ({counted(len(texts), 'point')})"
    return display.folded(title, heading, items, open=len(texts) < 6) if texts else None


@action
def open_catalog(space: Workspace, _: None, name: str) -> None:
    space.open(opening.open_catalog, name)


@action
def read_again(space: Workspace, values: Mapping[str, Any]) -> None:
    """Draft a study for a table that could not be read, with the keys that the user gave."""
    if space.unread is None:
        raise StudyError("there is no table to read again. Choose a file.")
    keys = forms.read_options(Data, {}, values, _PATHS)
    Data.from_table(keys)
    space.open(opening.open_table, space.unread, keys, table=space.unread)
    space.keep_typed(call(read_again), values)


@action
def set_reading(space: Workspace, values: Mapping[str, Any]) -> None:
    """Read the table again under other `[data]` keys. The study changes only if that succeeds."""
    document, origin = space.edited.draft(), space.edited.version.origin
    table, text = forms.read_options(Data, document["data"], values, _PATHS), space.text
    Data.from_table(table)

    def adopt(read: opening.Version) -> None:
        # The user may have changed other parts of the study while the table was being read.
        if space.edited.version.origin is not origin:
            return
        latest = rewritten(space.text, {**space.edited.draft(), "data": table})
        space.show(attrs.evolve(space.edited.version, text=latest, loaded=read.loaded))

    def adopt_guesses(found: tuple[opening.Version, list[str]]) -> None:
        if space.text != text:
            raise StudyError("you changed the study while the table was read. Press Apply again.")
        version, said = found
        space.show(attrs.evolve(version, origin=origin))
        space.tell(*said)

    if "afresh" in values:
        # A key column that the user has left as it was is guessed again too.
        kept = [key for key in _KEYS if table.get(key) == document["data"].get(key)]
        keys = {key: item for key, item in table.items() if key not in (*_PATHS, *kept)}
        keys |= {key: "" for key in _KEYS if key not in kept and key not in table}
        given: tuple[Any, ...] = (text, origin, keys)
        run = Run("reread", None, "Reading the data", redrafting.redraft, given, adopt_guesses)
    else:
        given = (rewritten(space.text, {**document, "data": table}), origin)
        run = Run("reread", None, "Reading the data", opening.read_version, given, adopt)
    space.runs.start(run)
    space.keep_typed(call(set_reading), values)


@action
def show_gaps(space: Workspace, ticked: bool) -> None:
    space.choices.only_gaps, space.choices.first_row = bool(ticked), 0


@action
def turn_page(space: Workspace, _: None, pages: int) -> None:
    space.choices.first_row = max(space.choices.first_row + pages * _PAGE, 0)
