"""The page around the steps: the header, undo, and the progress of long runs."""

from htmltools import HTMLDependency, Tag, TagChild, TagList, head_content, tags

from icframe.app import controls
from icframe.app.runs import Run
from icframe.app.steps import audit, claim, compare, data, index, review, sample, take_away
from icframe.app.worker import in_plain_words
from icframe.app.workspace import Workspace, action, call
from icframe.core import limits

STEPS = {
    "data": ("Data", data.screen),
    "sample": ("Sample", sample.screen),
    "index": ("Index", index.screen),
    "compare": ("Compare", compare.screen),
    "claim": ("Test a claim", claim.screen),
    "take-away": ("Take it away", take_away.screen),
    "audit": ("Audit", audit.screen),
    "review": ("Review hits", review.screen),
}
_UNNUMBERED = ("audit", "review")
_WITHOUT_A_STUDY = ("data", *_UNNUMBERED)


def shell() -> TagList:
    """The document that the browser loads. It holds nothing of the study."""
    head = head_content(
        tags.title("icframe"),
        tags.meta(name="viewport", content="width=device-width, initial-scale=1"),
        tags.link(rel="icon", href="static/icon.svg"),
        tags.link(rel="stylesheet", href="static/app.css"),
        tags.script(src="static/app.js", defer=True),
    )
    body = tags.div(
        tags.div(tags.p("Starting…", class_="placeholder"), id="screen", class_="screen"),
        tags.p(id="message", role="alert", hidden=True),
        id="app",
        lang="en-GB",
        data_upload_limit=str(limits.FILE_BYTES),
    )
    # An empty later version replaces Shiny's spinners, which need an inline script. The page
    # forbids those, and has progress bars of its own.
    return TagList(head, HTMLDependency("shiny-busy-indicators", "9999"), body)


def screen(space: Workspace) -> str:
    """The HTML of the present step. Drawing a step also starts the runs that it shows."""
    try:
        body = STEPS[space.step][1](space)
    except Exception as error:
        body = controls.mistake(space, in_plain_words(error))
    main = tags.main(
        tags.h1(STEPS[space.step][0], class_="unseen"),
        controls.mistake(space, space.drafts.trouble, id="lost") if space.drafts.trouble else None,
        _told(space),
        tags.div(body, id="body"),
        id=f"step-{space.step}",
    )
    runs = tags.div([_progress(space, run) for run in space.runs.active], id="runs", role="status")
    return TagList(_header(space), main, runs).get_html_string()


def _told(space: Workspace) -> Tag | None:
    if not space.told:
        return None
    sentences = [tags.p(text) for text in space.told]
    return tags.div(sentences, class_="notice", role="status", id="told")


def _header(space: Workspace) -> Tag:
    steps = [
        controls.button(
            space,
            call(go_to, name),
            tags.span(str(number), class_="count", aria_hidden="true")
            if name not in _UNNUMBERED
            else None,
            title,
            aria_current="step" if name == space.step else None,
            disabled=name not in _WITHOUT_A_STUDY and not space.is_open,
        )
        for number, (name, (title, _)) in enumerate(STEPS.items(), 1)
        if name != "review" or space.review
    ]
    history: TagChild = None
    if space.is_open:
        history = TagList(
            tags.span(space.study.title, class_="title", title=space.study.title),
            controls.button(space, call(undo), "Undo", disabled=not space.edited.can_undo),
            controls.button(space, call(redo), "Redo", disabled=not space.edited.can_redo),
        )
    return tags.header(
        tags.span(tags.img(src="static/icon.svg", alt=""), "icframe", class_="brand"),
        tags.nav(steps, aria_label="Steps"),
        tags.div(history, class_="history"),
        id="top",
    )


def _progress(space: Workspace, run: Run) -> Tag:
    words, percentage = run.progress
    detail = words if percentage is None else f"{words} {percentage}%"
    return tags.div(
        tags.span(tags.b(run.label), tags.small("Waiting" if run.state == "waiting" else detail)),
        tags.progress(max=100, value=percentage, aria_label=run.label),
        controls.button(space, call(cancel, run.name), "Cancel"),
        id=f"run-{run.name}",
    )


@action
def go_to(space: Workspace, _: None, step: str) -> None:
    if step in STEPS and (space.is_open or step in _WITHOUT_A_STUDY):
        space.step, space.choices.asking_to_save = step, False


@action
def undo(space: Workspace, _: None) -> None:
    space.refusals.clear()
    space.edited.undo()


@action
def redo(space: Workspace, _: None) -> None:
    space.refusals.clear()
    space.edited.redo()


@action
def cancel(space: Workspace, _: None, name: str) -> None:
    space.runs.cancel(name)
