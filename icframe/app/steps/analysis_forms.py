"""Step 5, continued: adding and editing an analysis of any installed kind."""

from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags

from icframe.app import controls, display, forms, pickers
from icframe.app.steps import analyses, method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.core.contract.registry import registry
from icframe.core.contract.roles import Plugin


def card(space: Workspace) -> Tag:
    """The study's analyses, and the kinds that can be added."""
    labels, editing = space.study.settings.labels, space.choices.editing
    entries = [
        tags.li(
            tags.span(labels.get(name, name), tags.small(plugin.name), title=name),
            controls.button(
                space,
                call(edit_analysis, name),
                "Edit",
                class_="link",
                aria_label=f"Edit {name}",
                data_reveals="editor",
            ),
            controls.button(
                space,
                call(remove_analysis, name),
                "Remove",
                class_="link",
                aria_label=f"Remove {name}",
            ),
        )
        for name, plugin in space.study.analyses.items()
    ]
    kinds = sorted(map(registry().name_of, registry().of_role("analysis")))
    choices = {"": "Choose a kind…"} | {kind: kind for kind in kinds}
    chosen = "" if editing else space.choices.adding or ""
    return display.card(
        "The study's analyses",
        tags.ul(entries, class_="listed"),
        controls.select(
            space, call(choose_kind), "Add an analysis", choices, chosen, data_reveals="editor"
        ),
    )


def editor(space: Workspace) -> TagChild:
    """The form of the analysis that is being edited or added, made from its declared options."""
    name, kind = space.choices.editing, space.choices.adding
    if name and name in space.study.analyses:
        cls: type[Plugin] = type(space.study.analyses[name])
        title, control, table = f"Edit {name}", call(set_analysis, name), _table(space, name)
    elif kind:
        cls = registry().find("analysis", kind)
        title, control, table = f"Add {kind}", call(add_analysis, kind), {}
    else:
        return None
    study, period = space.study, space.study.dataset.keys.get("period")
    boxes = forms.option_boxes(
        cls,
        table,
        controls.typed(space, control),
        columns=method_trials.measured(space),
        categories=[*pickers.categories(study), *filter(None, [period])],
        groups=[name for name in study.tree.top_down()[1:] if name in study.tree.children],
    )
    buttons: list[TagChild] = [
        controls.submit("Apply and run", class_="primary"),
        controls.button(space, call(choose_kind), "Close"),
    ]
    form = controls.form(
        space,
        control,
        display.hint(forms.summary(cls)),
        boxes,
        tags.div(buttons, class_="buttons"),
    )
    return display.card(title, form, id="editor")


def _table(space: Workspace, name: str) -> dict[str, Any]:
    table = space.edited.document["analyses"][name]
    return {"use": table} if isinstance(table, str) else dict(table)


def _apply(space: Workspace, name: str, table: dict[str, Any], values: Mapping[str, Any]) -> None:
    document, cls = space.edited.draft(), registry().find("analysis", table["use"])
    document.setdefault("analyses", {})[name] = forms.read_options(cls, table, values)
    space.edited.change(document)
    space.choices.editing = space.choices.adding = None
    analyses.start(space)


@action
def choose_kind(space: Workspace, kind: str | None) -> None:
    space.choices.editing, space.choices.adding = None, kind


@action
def edit_analysis(space: Workspace, _: None, name: str) -> None:
    space.choices.editing, space.choices.adding = name, None


@action
def set_analysis(space: Workspace, values: Mapping[str, Any], name: str) -> None:
    _apply(space, name, _table(space, name), values)


@action
def add_analysis(space: Workspace, values: Mapping[str, Any], kind: str) -> None:
    taken = space.study.analyses
    names = (kind, *(f"{kind}-{number}" for number in range(2, len(taken) + 2)))
    _apply(space, next(name for name in names if name not in taken), {"use": kind}, values)


@action
def remove_analysis(space: Workspace, _: None, name: str) -> None:
    document = space.edited.draft()
    del document["analyses"][name]
    if not space.study.dataset.has(name):
        document.get("labels", {}).pop(name, None)
    space.edited.change(document)
