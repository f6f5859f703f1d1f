"""Showing results: cards, tables, figures, findings, notes, and the state of a run."""

import base64
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from matplotlib.axes import Axes

from icframe.app import controls
from icframe.app.workspace import Workspace, action, call
from icframe.core.compute.result_base import Tables
from icframe.core.digest import Digest, digest
from icframe.core.names import counted
from icframe.core.note_summary import summarise
from icframe.core.notes import Note
from icframe.report.drawing import drawing_of

ROWS = 100
"""The most rows that a table on the screen shows."""


def card(title: TagChild, *content: TagChild, tools: TagChild = None, **attributes: Any) -> Tag:
    """A titled part of a screen."""
    head = tags.header(tags.h2(title), tags.div(tools, class_="tools") if tools else None)
    return tags.section({"class": "card"}, head, *content, **attributes)


def hint(*text: TagChild) -> Tag:
    """A quiet sentence of guidance."""
    return tags.p(*text, class_="hint")


def folded(key: str, title: TagChild, *content: TagChild, open: bool = False) -> Tag:
    """A part that opens on a click, and stays as the user left it."""
    return tags.details(tags.summary(title), *content, id=controls.identity(key), open=open)


def scrolling(label: str, *content: TagChild) -> Tag:
    """A frame for a large table, which the keyboard can scroll too."""
    return tags.div(*content, class_="scroll", tabindex="0", role="region", aria_label=label)


def cut_short(rows: int, cure: str = "The downloads hold them all.") -> Tag | None:
    """A sentence under a table that has more rows than are shown."""
    return hint(f"These are the first {ROWS} of {rows:,} rows. {cure}") if rows > ROWS else None


@attrs.frozen
class Picture:
    """A figure as an image. Inside an image, no name from the data can act as markup."""

    title: str
    address: str


def draw(figure: Callable[..., Axes], *given: Any, **options: Any) -> Picture | None:
    """One of the report's figures, or None if it has nothing to show."""
    drawing = drawing_of(functools.partial(figure, *given, **options), ["svg"])
    if drawing is None:
        return None
    content = base64.b64encode(drawing.files["svg"]).decode()
    title = drawing.title or figure.__name__.replace("_", " ")
    return Picture(title, f"data:image/svg+xml;base64,{content}")


def picture(drawn: Picture | None) -> Tag | None:
    return tags.figure(tags.img(src=drawn.address, alt=drawn.title)) if drawn else None


def digest_of(result: Tables, rows: int, period: str | None = None) -> Digest:
    """A result's sentences, on data of this many rows."""
    return digest(result.ranked_findings(period), result.notes_by_method, rows)


def answer(said: Digest) -> TagList:
    """The answer, and the warnings that change it."""
    warnings = tags.ul([tags.li(text) for text in said.warnings], class_="warnings")
    return TagList(tags.p(said.answer, class_="answer"), warnings if said.warnings else None)


def details(key: str, said: Digest) -> TagList:
    """The other findings and the notes, folded away."""
    title = f"Details ({len(said.details):,})"
    if said.unshown:
        title = f"{counted(said.unshown, 'more warning')}, and details"
    items = tags.ul([tags.li(text) for text in said.details], class_="findings")
    return TagList(
        folded(f"details {key}", title, items) if said.details else None,
        notes(f"notes {key}", list(map(str, said.notes))),
    )


def note_texts(notes: Mapping[str, Iterable[Note]], rows: int) -> list[str]:
    """Each note once, the weightiest first."""
    return [str(summary) for summary in summarise(notes, rows)]


def notes(key: str, texts: Sequence[str], shown_first: int = 0) -> TagChild:
    """Notes, of which all but the first few are folded away."""
    first, rest = texts[:shown_first], texts[shown_first:]
    title = f"{'More notes' if first else 'Notes'} ({len(rest):,})"
    return TagList(
        tags.ul([tags.li(text) for text in first], class_="notes") if first else None,
        folded(key, title, tags.ul([tags.li(text) for text in rest[:ROWS]], class_="notes"))
        if rest
        else None,
    )


def trouble(space: Workspace, name: str) -> TagChild:
    """Why the latest run of this name gave no result, if it gave none."""
    run = space.runs.latest.get(name)
    if run and run.state == "failed":
        return controls.mistake(space, run.error)
    if run and run.state == "cancelled":
        again = controls.button(space, call(run_again, name), "Run it again", class_="link")
        return tags.div("The run was cancelled. ", again, class_="notice")
    return None


def outcome(space: Workspace, name: str, key: object, show: Callable[[Any], TagChild]) -> Tag:
    """The last good result of a run, marked if it is out of date, under any trouble since."""
    runs, run = space.runs, space.runs.latest.get(name)
    working = bool(run and run.active)
    stale = name in runs.good and not runs.is_current(name, key)
    warning = "This is the last good result. It does not show your latest change."
    body = show(runs.result(name)) if name in runs.good else None
    if body is None and run and working:
        body = tags.p(f"{run.label}…", class_="placeholder")
    return tags.div(
        trouble(space, name),
        tags.p(warning, class_="notice") if stale and not working else None,
        tags.div(body, class_="result stale" if stale else "result", id=f"result-{name}"),
        aria_busy=str(working).lower(),
    )


def period_list(space: Workspace, shown_period: str | None) -> TagChild:
    """The list that chooses the period of every ranking."""
    dataset = space.study.dataset
    labels = [str(label) for label in dataset.timeline.labels[sorted(set(dataset.period.tolist()))]]
    if len(labels) < 2:
        return None
    chosen = space.choices.period or shown_period
    return controls.select(space, call(choose, "period"), "Period", reversed(labels), chosen)


def search_box(space: Workspace) -> Tag:
    """The box that narrows a ranking to some names."""
    attributes = {"placeholder": "Part of a name", "data_live": True}
    box = controls.box(space, call(choose, "search"), space.choices.search, **attributes)
    return controls.labelled("Find", box)


def searched(space: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose entity matches the search."""
    sought = space.choices.search.strip()
    return rows[rows["entity"].str.contains(sought, case=False, regex=False)] if sought else rows


@action
def choose(space: Workspace, value: Any, name: str, *fixed: Any) -> None:
    """Change what is looked at: to the control's value, or to a button's fixed one."""
    setattr(space.choices, name, fixed[0] if fixed else value)


@action
def run_again(space: Workspace, _: None, name: str) -> None:
    run = space.runs.latest[name]
    space.runs.start(attrs.evolve(run, state="waiting", progress=("", None)))
