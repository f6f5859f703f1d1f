"""Step 3: choose an index and its steps. The tree and the ranks have modules of their own."""

import typing
from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags

from icframe.app import controls, display, forms
from icframe.app.document import Document
from icframe.app.steps import method_trials, ranks, tree
from icframe.app.workspace import Workspace, action, call
from icframe.core.compute.method import Method
from icframe.core.contract.declarations import Scope
from icframe.core.errors import StudyError
from icframe.core.names import joined

_STAGES = {"weighter": "Weighter", "aggregator": "Aggregator", "interpreter": "Levels"}
_SCOPES = {
    "pooled": "all rows",
    "period": "each period",
    "peers": "each peer group and period",
    "entity": "each entity's own history",
}


def screen(space: Workspace) -> TagChild:
    method = ranks.chosen_index(space)
    # The ranks come first, because the tree shows the weights that they were computed with.
    results = ranks.card(space, method)
    side = [_method_card(space, method), tree.card(space, method), _steps_card(space, method)]
    return tags.div(
        tags.div(side, class_="side"), tags.div(results, class_="sticky"), class_="columns even"
    )


def _method_card(space: Workspace, method: Method) -> Tag:
    chooser = call(display.choose, "index")
    values = controls.typed(space, call(copy_method))
    copying = controls.form(
        space,
        call(copy_method),
        tags.div(
            controls.entry("name", "Second set of weights", values, placeholder="Name of the copy"),
            controls.submit("Copy as a method"),
            class_="row",
        ),
    )
    removal = controls.button(space, call(remove_method), "Remove this method", class_="link")
    return tags.section(
        tags.div(
            tags.div(
                controls.select(space, chooser, "Method", ranks.indices(space.study), method.name)
            ),
            copying,
            class_="row top",
        ),
        display.hint(method.title, " ", removal if method.name in space.study.methods else None),
        class_="card",
    )


def _steps_card(space: Workspace, method: Method) -> Tag:
    chain = [forms.as_table(step) for step in method.normaliser]
    scopes = {scope: _SCOPES.get(scope, scope) for scope in typing.get_args(Scope)}
    parts: list[TagChild] = [
        controls.select(space, call(set_scope), "Learn scales from", scopes, method.scope)
    ]
    for place in range(-1, len(chain) + 1):
        present = 0 <= place < len(chain)
        label = "Normaliser" if len(chain) == 1 else f"Normaliser {place + 1}"
        if not present:
            label = "Treat the data first" if place < 0 else "Then add a step"
        none = "no further step" if not present else "remove this step" if len(chain) > 1 else ""
        control, table = call(set_normaliser, place), chain[place] if present else {}
        parts.append(forms.plugin_form(space, control, "normaliser", label, table, none))
    for stage, label in _STAGES.items():
        plugin, none = getattr(method, stage), "none" if stage == "interpreter" else ""
        table = forms.as_table(plugin) if plugin else {}
        parts.append(forms.plugin_form(space, call(set_step, stage), stage, label, table, none))
    exceptions = [
        f"{group} has the {stage} {plugin.name}"
        for group, steps in method.nodes.items()
        for stage in _STAGES
        if (plugin := getattr(steps, stage))
    ]
    if exceptions:
        same = controls.button(space, call(clear_nodes), "Use the same everywhere", class_="link")
        text = f"Some groups have steps of their own: {joined(exceptions)}. "
        parts.insert(0, tags.div(text, same, class_="notice"))
    return display.card("Steps", *parts, class_="steps")


def _set(space: Workspace, key: str, value: Any) -> None:
    document, method = space.edited.draft(), ranks.chosen_index(space)
    method_trials.own_table(space.study, document, method.name)[key] = value
    ranks.change(space, document)


@action
def set_scope(space: Workspace, scope: str) -> None:
    _set(space, "scope", scope)


@action
def set_normaliser(space: Workspace, values: Mapping[str, Any], place: int) -> None:
    """Replace one step of the chain. A place outside the chain adds a step at that end."""
    chain = [forms.as_table(step) for step in ranks.chosen_index(space).normaliser]
    table = forms.read_plugin("normaliser", chain[place] if 0 <= place < len(chain) else {}, values)
    chain[max(place, 0) : place + 1] = [table] if table else []
    steps = [forms.as_step(step) for step in chain]
    _set(space, "normaliser", steps[0] if len(steps) == 1 else steps)


@action
def set_step(space: Workspace, values: Mapping[str, Any], stage: str) -> None:
    plugin = getattr(ranks.chosen_index(space), stage)
    table = forms.read_plugin(stage, forms.as_table(plugin) if plugin else {}, values)
    _set(space, stage, forms.as_step(table) if table else False)


@action
def clear_nodes(space: Workspace, _: None) -> None:
    _set(space, "nodes", {})


@action
def copy_method(space: Workspace, values: Mapping[str, str]) -> None:
    """Add a method with the same steps and weights of its own, and pin the original beside it."""
    study, method, document = space.study, ranks.chosen_index(space), space.edited.draft()
    name = forms.new_name(values["name"], [*study.method_names, *study.dataset.columns], "copy")
    if "." in name:
        raise StudyError("a method's name cannot have a full stop, which marks one of its parts.")
    # The copy spells out its steps. With based_on, later changes to the original would reach it.
    table: Document = {
        key: value
        for key, value in method.to_table().items()
        if key not in ("name", "title", "description", "sources", "variant") and value != {}
    }
    table["normaliser"] = [forms.as_step(forms.as_table(step)) for step in method.normaliser]
    for stage in _STAGES:
        if plugin := getattr(method, stage):
            table[stage] = forms.as_step(forms.as_table(plugin))
    table["weights"] = {
        node: tree.declared(study, method, node) for node in study.tree.top_down()[1:]
    }
    document["compare"] = list(dict.fromkeys([*method_trials.compared(study), method.name, name]))
    document.setdefault("methods", {})[name] = table
    ranks.change(space, document)
    ranks.pin_if_ready(space, method.name)
    space.choices.index = name


@action
def remove_method(space: Workspace, _: None) -> None:
    """Remove the study's own table. A catalog method of that name is then as it was published."""
    document, name = space.edited.draft(), ranks.chosen_index(space).name
    table = document["methods"].pop(name)
    if table.get("based_on") != name and name in document.get("compare", ()):
        document["compare"].remove(name)
    space.edited.change(document)
