"""Step 2, continued: building ratios, lags and other variables, and listing them."""

import ast
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display, forms
from icframe.app.steps import method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.errors import StudyError, located
from icframe.core.formatting import figure
from icframe.core.names import joined
from icframe.files.config.catalog import standard_fields


class Kind(NamedTuple):
    """A kind of variable. In its formula and its name, {0} and {1} stand for the operands."""

    title: str
    operands: tuple[str, ...]
    formula: str
    name: str


_KINDS = {
    "ratio": Kind("A ratio", ("Numerator", "Denominator"), "{0} / {1}", "{0}_to_{1}"),
    "lag": Kind("A lag", ("Variable",), "lag({0}, {periods})", "{0}_lag{periods}"),
    "growth": Kind("Growth since the period before", ("Variable",), "growth({0})", "{0}_growth"),
    "log": Kind("A natural logarithm", ("Variable",), "ln({0})", "ln_{0}"),
    "product": Kind("A product, for a moderator", ("Variable", "Times"), "{0} * {1}", "{0}_x_{1}"),
    "formula": Kind("Any formula", (), "", ""),
}
_DENOMINATORS = {
    "positive": ("only if positive", "max({}, 0)"),
    "any": ("whatever its sign", "{}"),
    "opening": ("one period back, if positive", "max(lag({}, 1), 0)"),
    "average": ("mean of two periods, if positive", "max(({0} + lag({0}, 1)) / 2, 0)"),
}


def _before_winsorising(formula: object) -> str | None:
    """What a formula winsorises, if that is its last step.

    >>> _before_winsorising("winsorise(a / b, 0.01, 0.99)"), _before_winsorising("a / b")
    ('a / b', None)
    """
    found = re.fullmatch(r"winsorise\((.*), [\d.]+, [\d.]+\)", str(formula), re.DOTALL)
    return found[1] if found and isinstance(parse_formula(found[0]).tree, ast.Call) else None


def card(space: Workspace) -> Tag:
    """A form that writes the formula of a new variable, and the variables so far."""
    chosen = space.choices.variable if space.choices.variable in _KINDS else "ratio"
    control, kind = call(add_variable, chosen), _KINDS[chosen]
    values = controls.typed(space, control)
    names = {"": "Choose…"} | {name: name for name in method_trials.measured(space)}
    parts: list[TagChild] = [
        controls.choice(f"operand {place}", label, names, values)
        for place, label in enumerate(kind.operands)
    ]
    if chosen == "ratio":
        ways = {key: words for key, (words, _) in _DENOMINATORS.items()}
        parts.append(controls.choice("denominator", "Take the denominator", ways, values))
    elif chosen == "lag":
        parts.append(controls.choice("periods", "Periods back", "12345", values))
    elif chosen == "formula":
        parts.append(controls.entry("formula", "Formula", values, placeholder="rd_costs / revenue"))
    name = controls.entry("name", "Name", values, placeholder="Optional" if kind.name else None)
    titles = {key: one.title for key, one in _KINDS.items()}
    return display.card(
        "Variables",
        controls.form(space, control, tags.div(parts, name, controls.submit("Add"), class_="row")),
        _listed(space),
        tools=controls.select(space, call(display.choose, "variable"), "Build", titles, chosen),
    )


def _listed(space: Workspace) -> TagChild:
    """The figures beside each formula show a mistake at once."""
    study = space.study
    formulas = {name: parse_formula(str(text)) for name, text in study.settings.fields.items()}
    # Step 1 lists the standard fields that are only a column or a rate.
    names = [
        name
        for name, formula in formulas.items()
        if name not in standard_fields() or (formula.columns and not formula.is_name)
    ]
    if not names:
        text = "The ratios and lags that you build appear here. Every later step offers them."
        return display.hint(text)
    head = [tags.th(text, class_="number") for text in ("Rows", "Lowest", "Median", "Highest")]
    table = tags.table(
        tags.thead(tags.tr(tags.th("Name"), tags.th("Formula"), head, tags.td())),
        tags.tbody([_row(space, name) for name in names]),
        id="variables",
    )
    own = [note for note in study.dataset.notes if note.column in names]
    return TagList(
        display.scrolling("Variables", table),
        display.notes("variable notes", display.note_texts({"": own}, len(study.dataset)), 3),
    )


def _row(space: Workspace, name: str) -> Tag:
    control, values = call(set_formula, name), space.study.dataset.numbers(name)
    known, formula = values[~np.isnan(values)], str(space.study.settings.fields[name])
    figures = map(figure, np.quantile(known, [0, 0.5, 1])) if len(known) else [""] * 3
    box = controls.box(space, control, formula, aria_label=f"Formula of {name}", title=formula)
    remove = controls.button(
        space, call(remove_variable, name), "Remove", class_="link", aria_label=f"Remove {name}"
    )
    return tags.tr(
        tags.th(name, scope="row", title=name),
        tags.td(box, controls.refusal(space, control), class_="formula"),
        [tags.td(text, class_="number") for text in (f"{len(known):,}", *figures)],
        tags.td(remove),
        id=controls.identity(f"variable {name}"),
    )


def winsorise(space: Workspace, names: list[str], tail: float) -> None:
    """Limit these variables under their own names, so that whatever reads them follows."""
    document = space.edited.draft()
    fields = document.setdefault("fields", {})
    if twice := [name for name in names if _before_winsorising(fields.get(name, ""))]:
        raise StudyError(
            f"these are winsorised already: {joined(twice)}. Change their limits under Variables."
        )
    for name in names:
        formula = space.study.fields.get(name, quote(name))
        fields[name] = f"winsorise({formula}, {tail:g}, {1 - tail:g})"
    space.edited.change(document)


@action
def add_variable(space: Workspace, values: Mapping[str, Any], chosen: str) -> None:
    study, kind, document = space.study, _KINDS[chosen], space.edited.draft()
    names = [values[f"operand {place}"] for place in range(len(kind.operands))]
    if not all(names):
        raise StudyError("choose a variable in each list.")
    operands = list(map(quote, names))
    if chosen == "ratio":
        operands[1] = _DENOMINATORS[values["denominator"]][1].format(operands[1])
    periods = int(values.get("periods", 1))
    formula = kind.formula.format(*operands, periods=periods) or values["formula"].strip()
    if not formula:
        raise StudyError("type a formula, such as net_profit / total_assets.")
    suggested = re.sub(r"\W+", "_", kind.name.format(*names, periods=periods)).strip("_")
    taken = [*study.dataset.columns, *study.dataset.keys.values(), *study.tree.top_down()]
    own = values["name"].strip()
    with located(f"fields.{own or suggested}"):
        reads = parse_formula(formula).columns
    if own in reads and own not in study.fields:
        # A formula such as abs(total_costs) may rework the column of its own name.
        taken = [name for name in taken if name != own]
    name = forms.new_name(values["name"] or suggested, [*taken, *study.method_names], "variable")
    document.setdefault("fields", {})[name] = formula
    space.edited.change(document)
    if name in standard_fields():
        space.tell(f"{name} is a standard field, so the valuers now read your formula.")


@action
def set_formula(space: Workspace, formula: str, name: str) -> None:
    document = space.edited.draft()
    document["fields"][name] = formula.strip()
    space.edited.change(document)


@action
def remove_variable(space: Workspace, _: None, name: str) -> None:
    document = space.edited.draft()
    plain = _before_winsorising(document["fields"].pop(name))
    if name in standard_fields() and plain not in (None, name):
        # The field stays mapped to its column, and is only no longer winsorised.
        document["fields"][name] = plain
    space.edited.change(document)
