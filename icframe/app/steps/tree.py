"""Step 3, continued: the indicators, their groups and directions, and the sliders for weights."""

import math
from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags

from icframe.app import controls, display, forms, pickers
from icframe.app.document import Document
from icframe.app.steps import method_trials, ranks
from icframe.app.workspace import Workspace, action, call
from icframe.core.compute.method import Method
from icframe.core.compute.tree import ROOT, Tree
from icframe.core.errors import StudyError
from icframe.core.formatting import percent
from icframe.core.names import joined
from icframe.files.config.frameworks import load_framework
from icframe.files.config.method_tables import DEFAULTS
from icframe.studies.study import Study

_USUAL_GROUPS = ("human", "structural", "relational")
_DIRECTIONS = {"+": "more is better", "-": "less is better"}


def declared(study: Study, method: Method, node: str) -> float:
    """The weight that a method is given for an indicator or a group."""
    return method.weights.get(node, study.tree.node(node).weight)


def card(space: Workspace, method: Method) -> Tag:
    study = space.study
    whose = "The sliders set the study's weights, which its other indices share."
    if method.weights:
        whose = f"The sliders set the weights of {method.name} alone."
    if method.weighter.name != DEFAULTS["weighter"]:
        whose += f" The weighter {method.weighter.name} may ignore them."
    groups = [ROOT, *study.tree.children, *_USUAL_GROUPS]
    groups = [name for name in dict.fromkeys(groups) if name not in study.tree.indicators]
    rows = [_row(space, method, node, groups) for node in study.tree.top_down()[1:]]
    return display.card(
        "Indicators and weights",
        display.hint(whose, " A percentage is the share within the group.") if rows else None,
        display.folded(
            "many", "Add, move or remove many at once", _many(space, groups), open=not rows
        ),
        tags.div(rows, class_="tree"),
    )


def _row(space: Workspace, method: Method, node: str, groups: list[str]) -> Tag:
    tree, weight = space.study.tree, declared(space.study, method, node)
    leaf, found = tree.indicators.get(node), space.runs.result(ranks.RANKS)
    share = found.shares.get(node) if found else None
    siblings = [declared(space.study, method, n) for n in tree.children[tree.node(node).group]]
    # The scale suits the group's weights, whether they are written as 0.3, 3 or 30.
    top = 5 if max(siblings) <= 5 else 10 ** math.ceil(math.log10(max(siblings)))
    slider = tags.input(
        controls.wired(space, call(slide_weight, node)),
        type="range",
        min=0,
        max=top,
        step=top / 100,
        value=weight,
        aria_label=f"Weight of {node}",
        disabled=len(siblings) == 1,
        title="A weight counts only against others in its group." if len(siblings) == 1 else None,
    )
    typed = controls.box(
        space, call(type_weight, node), f"{weight:g}", aria_label=f"Exact weight of {node}"
    )
    used = [call(act, node) for act in (slide_weight, type_weight, set_direction, set_group)]
    more: TagChild = None
    if leaf:
        remove = call(remove_indicator, node)
        more = tags.div(
            _bare_list(space, used[2], f"Direction of {node}", _DIRECTIONS, leaf.direction),
            _bare_list(
                space, used[3], f"Group of {node}", {g: f"in {g}" for g in groups}, leaf.group
            ),
            controls.button(space, remove, "Remove", class_="link", aria_label=f"Remove {node}"),
            class_="more",
        )
    about = [tree.node(node).label, leaf.formula if leaf else None]
    return tags.div(
        tags.span(node, class_="name", title="\n".join(filter(None, about)) or node),
        slider,
        typed,
        tags.span("" if share is None else percent(share), class_="share"),
        more,
        [controls.refusal(space, control) for control in used],
        id=controls.identity(f"node {node}"),
        class_="node leaf" if leaf else "node group",
        style=f"--depth: {_depth(tree, node)}",
    )


def _depth(tree: Tree, node: str) -> int:
    parent = tree.node(node).group
    return 0 if parent == ROOT else 1 + _depth(tree, parent)


def _bare_list(
    space: Workspace, control: str, label: str, choices: controls.Options, chosen: str
) -> Tag:
    entries = controls.options(choices, chosen)
    return tags.select(controls.wired(space, control), entries, aria_label=label)


def _many(space: Workspace, groups: list[str]) -> Tag:
    study, values = space.study, controls.typed(space, call(arrange))
    names = {name: f"{name} (in {study.tree.node(name).group})" for name in study.tree.leaves}
    taken = set(study.tree.top_down())
    names |= {name: name for name in pickers.numbers(study) if name not in taken}
    return controls.form(
        space,
        call(arrange),
        controls.ticks("names", "Indicators, then the other columns", names, values, wide=True),
        display.hint(
            "To tick a run of names, click the first, and hold Shift as you click the last."
        ),
        tags.div(
            controls.choice("group", "Group", groups, values),
            controls.entry("new", "Or a new group", values),
            controls.submit("Put in the group", class_="primary"),
            class_="row",
        ),
        tags.div(
            [controls.submit(words.capitalize(), name=sign) for sign, words in _DIRECTIONS.items()],
            controls.submit("Remove from the index", name="remove"),
            class_="buttons",
        ),
    )


def _entry(study: Study, document: Document, node: str) -> dict[str, Any]:
    """The table of an indicator or a group. One that a framework supplies may have none yet."""
    kind = "indicators" if node in study.tree.indicators else "groups"
    table: dict[str, Any] = document.setdefault(kind, {}).setdefault(node, {})
    return table


def _set_weight(space: Workspace, text: str, node: str, gesture: object) -> None:
    weight, document = forms.number(text, "a weight"), space.edited.draft()
    method = ranks.chosen_index(space)
    if weight < 0:
        raise StudyError("a weight must be 0 or more.")
    if method.weights:
        table = method_trials.own_table(space.study, document, method.name)
        table.setdefault("weights", {})[node] = weight
    else:
        _entry(space.study, document, node)["weight"] = weight
    ranks.change(space, document, gesture)


@action
def slide_weight(space: Workspace, text: str, node: str) -> None:
    _set_weight(space, text, node, (ranks.chosen_index(space).name, node))


@action
def type_weight(space: Workspace, text: str, node: str) -> None:
    _set_weight(space, text, node, None)


@action
def set_direction(space: Workspace, direction: str, node: str) -> None:
    document = space.edited.draft()
    _entry(space.study, document, node)["direction"] = direction
    ranks.change(space, document)


@action
def set_group(space: Workspace, group: str, node: str) -> None:
    _move(space, [node], group)


@action
def remove_indicator(space: Workspace, _: None, node: str) -> None:
    _remove(space, [node])


@action
def arrange(space: Workspace, values: Mapping[str, Any]) -> None:
    """Do one thing to all the ticked names, which Undo takes back as one."""
    names, tree = list(values.get("names", ())), space.study.tree
    if not names:
        raise StudyError("tick at least one name.")
    sign = next((sign for sign in _DIRECTIONS if sign in values), None)
    if not (sign or "remove" in values):
        new = values.get("new", "").strip()
        taken = [*tree.indicators, *names]
        _move(space, names, forms.new_name(new, taken, "group") if new else values["group"])
    elif strangers := [name for name in names if name not in tree.indicators]:
        raise StudyError(f"the index does not hold {joined(strangers)}. Put them in a group first.")
    elif sign:
        document = space.edited.draft()
        for name in names:
            _entry(space.study, document, name)["direction"] = sign
        ranks.change(space, document)
    else:
        _remove(space, names)


def _move(space: Workspace, names: list[str], group: str) -> None:
    """Put indicators in a group. A column that is not an indicator yet becomes one."""
    document, tree = space.edited.draft(), space.study.tree
    for name in names:
        document.setdefault("indicators", {}).setdefault(name, {})["group"] = group
    gone = _emptied(tree, names)
    # The new group lives on, and so do the groups above it.
    while group != ROOT:
        gone, group = gone - {group}, tree.node(group).group
    _forget(document, gone)
    ranks.change(space, document)


def _remove(space: Workspace, names: list[str]) -> None:
    document, study = space.edited.draft(), space.study
    for name in names:
        document.get("indicators", {}).pop(name, None)
    adopted = document.get("framework")
    adopted = {"use": adopted} if isinstance(adopted, str) else adopted
    if adopted and (its := [n for n in names if n in load_framework(adopted["use"]).indicators]):
        document["framework"] = {**adopted, "drop": [*adopted.get("drop", ()), *its]}
    _forget(document, {*names, *_emptied(study.tree, names)})
    ranks.change(space, document)


def _emptied(tree: Tree, leaves: list[str]) -> set[str]:
    """The groups in which nothing is left without these indicators."""
    return set(tree.children) - {ROOT, *tree.without(leaves).children}


def _forget(document: Document, nodes: set[str]) -> None:
    """Remove what the study says about nodes that no longer exist."""
    tables = [document.get("groups", {})]
    for method in document.get("methods", {}).values():
        tables += [method.get("weights", {}), method.get("nodes", {})]
    for table in tables:
        for node in nodes & table.keys():
            del table[node]
