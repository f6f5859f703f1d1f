"""Step 1, continued: the offer to go on with a draft of an earlier run."""

import time

from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display, drafts
from icframe.app.opening import Version
from icframe.app.runs import Run
from icframe.app.workspace import Workspace, action, call
from icframe.core.names import joined

_SHOWN = 3


def offer(space: Workspace) -> TagChild:
    """The drafts to offer at once: all, or else those of the data that the app was started on."""
    found = space.drafts.earlier
    if space.is_open:
        tables = {path.resolve() for path in space.edited.version.origin.tables.values()}
        found = [d for d in found if tables == {p.resolve() for p in d.origin.tables.values()}]
    return display.card("Unsaved work", _list(space, found), id="drafts") if found else None


def others(space: Workspace) -> TagChild:
    """Every draft, for whoever has a study open and wants another."""
    found = space.drafts.earlier
    shown = space.is_open and found
    return TagList(tags.h3("Unsaved work"), _list(space, found)) if shown else None


def _list(space: Workspace, found: list[drafts.Draft]) -> TagList:
    rows = [_row(space, draft) for draft in found]
    older = tags.ul(rows[_SHOWN:], class_="offers drafts")
    return TagList(
        tags.ul(rows[:_SHOWN], class_="offers drafts"),
        display.folded("older drafts", "Older drafts", older) if rows[_SHOWN:] else None,
    )


def _row(space: Workspace, draft: drafts.Draft) -> Tag:
    name, tables = draft.folder.name, joined(path.name for path in draft.origin.tables.values())
    when = time.strftime("%d %B %Y at %H:%M", time.localtime(draft.changed)).lstrip("0")
    buttons = [
        controls.button(space, call(recover_draft, name), "Continue", class_="primary"),
        controls.button(space, call(display.choose, "deleting", name), "Delete…"),
    ]
    if space.choices.deleting == name:
        buttons = [
            controls.button(space, call(delete_draft, name), "Delete it for good"),
            controls.button(
                space, call(display.choose, "deleting", None), "Keep it", data_takes_focus=True
            ),
        ]
    about = tags.span(tags.b(draft.title), tags.small(f"Changed on {when}. It reads {tables}."))
    return tags.li(about, tags.div(buttons, class_="buttons"))


@action
def recover_draft(space: Workspace, _: None, name: str) -> None:
    draft = space.drafts.find(name)

    def adopt(version: Version) -> None:
        space.show(version)
        if version.loaded.dataset.digest != draft.digest:
            space.tell("The data has changed since this draft was kept, so the results may differ.")
        # The work goes on in a new draft, since another run of the app may still use the old one.
        space.keep_draft()
        if not space.drafts.trouble:
            space.drafts.delete(draft)

    given = (draft, space.new_folder())
    space.runs.start(Run("open", None, "Opening the draft", drafts.recover, given, adopt))


@action
def delete_draft(space: Workspace, _: None, name: str) -> None:
    space.drafts.delete(space.drafts.find(name))
