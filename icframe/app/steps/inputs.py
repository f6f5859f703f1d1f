"""Step 1, continued: standard fields, rates, and what each method lacks."""

from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display, forms
from icframe.app.steps import method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.core.contract.registry import registry
from icframe.core.data.formulas import quote
from icframe.core.errors import IcframeError, StudyError
from icframe.drafting.fields import numeric_columns
from icframe.files.config.catalog import standard_fields


def _is_rate(name: str) -> bool:
    return name in standard_fields() and standard_fields()[name].unit == "rate"


def fields_card(space: Workspace) -> Tag:
    """Which column is which standard field."""
    study, fields = space.study, space.study.settings.fields
    columns = {quote(name): name for name in numeric_columns(study.read)}
    own = [name for name in standard_fields() if study.read.has(name) and name not in fields]
    mapped = [
        _mapping(space, name, columns, str(formula))
        for name, formula in fields.items()
        if name in standard_fields() and not _is_rate(name)
    ]
    same = [_mapping(space, name, columns, "") for name in own if not _is_rate(name)]
    free = {"": "Choose…"} | {
        name: name
        for name in sorted(standard_fields())
        if not study.dataset.has(name) and not _is_rate(name)
    }
    values = controls.typed(space, call(add_mapping))
    return display.card(
        "Standard fields",
        display.hint(
            "Valuers such as VAIC read the accounts under these names. Step 2 builds a field by "
            "a formula."
        ),
        tags.div(mapped, class_="pairs"),
        display.folded("same", f"Found by name ({len(same)})", tags.div(same, class_="pairs"))
        if same
        else None,
        controls.form(
            space,
            call(add_mapping),
            tags.div(
                controls.choice("field", "Another field", free, values),
                controls.choice("column", "is the column", {"": "Choose…"} | columns, values),
                controls.submit("Add"),
                class_="row",
            ),
        ),
    )


def _mapping(space: Workspace, name: str, columns: Mapping[str, str], chosen: str) -> Tag:
    unset = "the column of this name" if space.study.read.has(name) else "remove this field"
    choices = {"": unset, **columns}
    return tags.div(
        controls.select(space, call(set_field, name), name, choices, chosen),
        title=standard_fields()[name].description,
    )


def rates_card(space: Workspace) -> TagChild:
    """A box for each rate that the study sets or that some method lacks."""
    fields = space.study.settings.fields
    wanted = {*fields, *(name for one in method_trials.tried(space).values() for name in one.lacks)}
    boxes = [
        tags.div(
            controls.labelled(
                name, controls.box(space, call(set_rate, name), forms.as_text(fields.get(name)))
            ),
            controls.refusal(space, call(set_rate, name)),
            title=field.description,
        )
        for name, field in standard_fields().items()
        if name in wanted and _is_rate(name)
    ]
    advice = "Type a fraction, such as 0.25 for 25%. It serves each method that sets no such rate."
    card = display.card("Rates", display.hint(advice), tags.div(boxes, class_="pairs"))
    return card if boxes else None


def methods_card(space: Workspace) -> Tag:
    """The methods that run, and what stops each of the others."""
    found = method_trials.tried(space)
    able = [tags.li(name, title=one.title) for name, one in found.items() if not one.obstacle]
    unable = [
        tags.tr(tags.th(name, scope="row", title=one.title), tags.td(one.obstacle, class_="wrap"))
        for name, one in sorted(found.items(), key=lambda pair: len(pair[1].lacks) or 99)
        if one.obstacle
    ]
    run = space.runs.latest[method_trials.TRIAL]
    lists = TagList(
        tags.h3(f"Ready to compare ({len(able)})"),
        tags.ul(able, class_="chips", id="ready"),
        tags.h3(f"Not ready ({len(unable)})"),
        tags.table(tags.tbody(unable), id="not-ready"),
    )
    return display.card(
        "Methods",
        display.outcome(space, method_trials.TRIAL, run.key, lambda _: lists),
        _valuer_options(space, found),
        [controls.mistake(space, f"Plugin {who}: {text}") for who, text in registry().faults],
    )


def _valuer_table(space: Workspace, name: str) -> dict[str, Any]:
    try:
        valuer = space.study.method(name).valuer
    except IcframeError:
        # A valuer with a required option is no method until that option is given.
        return {"use": name}
    return forms.as_table(valuer) if valuer else {}


def _valuer_options(space: Workspace, found: Mapping[str, method_trials.Tried]) -> TagChild:
    names = [name for name, one in found.items() if not one.is_index]
    name, form = space.choices.valuer if space.choices.valuer in names else "", None
    if name and (table := _valuer_table(space, name)):
        control, cls = call(set_valuer, name), registry().find("valuer", table["use"])
        boxes = forms.option_boxes(cls, table, controls.typed(space, control))
        form = controls.form(space, control, display.hint(forms.summary(cls)), boxes, at_once=True)
    choices = {"": "Choose…"} | {known: known for known in sorted(names)}
    chooser = controls.select(space, call(display.choose, "valuer"), "Valuer", choices, name)
    return TagList(tags.h3("Options of a valuer"), chooser, form) if names else None


def _set(space: Workspace, name: str, formula: str | float) -> None:
    document = space.edited.draft()
    if formula == "":
        document.get("fields", {}).pop(name, None)
    else:
        document.setdefault("fields", {})[name] = formula
    space.edited.change(document)


@action
def set_field(space: Workspace, formula: str, name: str) -> None:
    _set(space, name, formula)


@action
def add_mapping(space: Workspace, values: Mapping[str, str]) -> None:
    if not (values["field"] and values["column"]):
        raise StudyError("choose both a field and a column.")
    _set(space, values["field"], values["column"])


@action
def set_rate(space: Workspace, text: str, name: str) -> None:
    """Give a rate as a number, or as the column that holds it."""
    text = text.strip()
    if not text or space.study.read.has(text):
        _set(space, name, text and quote(text))
        return
    rate = forms.number(text, name)
    if abs(rate) > 1:
        raise StudyError(f"{name} is a fraction. Write {rate:g}% as {rate / 100:g}.")
    _set(space, name, rate)


@action
def set_valuer(space: Workspace, values: Mapping[str, Any], name: str) -> None:
    document, table = space.edited.draft(), _valuer_table(space, name)
    step = forms.as_step(forms.read_plugin("valuer", table, {**values, "use": table["use"]}))
    method_trials.own_table(space.study, document, name)["valuer"] = step
    space.edited.change(document)
