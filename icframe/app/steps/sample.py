"""Step 2: choose the rows of the study, and see how many remain at each step."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from htmltools import Tag, TagChild, tags

from icframe.app import controls, display, forms, pickers
from icframe.app.steps import variables
from icframe.app.workspace import Workspace, action, call
from icframe.core.data.fields import fields_read, parse_fields
from icframe.core.data.formulas import quote
from icframe.core.errors import StudyError
from icframe.core.names import counted, joined
from icframe.studies.method_fields import reads_methods
from icframe.studies.study import Study

_TAILS = {"0.01": "1%", "0.025": "2.5%", "0.05": "5%"}
_TREATMENTS = {"limit": "winsorise them", "drop": "leave their rows out"}
_TESTS = {
    ">": "is above",
    ">=": "is at least",
    "<": "is below",
    "<=": "is at most",
    "==": "is",
    "!=": "is not",
    "known": "has a value",
}
_FEW_CODES = 100
"""A column of whole numbers with at most this many values may hold codes, such as industries."""


def screen(space: Workspace) -> TagChild:
    choosing = display.card(
        "Choose the rows",
        _years(space),
        display.folded("groups", "Industries, or other groups", _groups(space), open=True),
        display.folded("outliers", "Outliers", _outliers(space)),
        display.folded("condition", "A condition, such as positive equity", _condition(space)),
    )
    return tags.div(
        tags.div(choosing, class_="side"),
        tags.div(_steps(space), variables.card(space)),
        class_="columns",
    )


def _steps(space: Workspace) -> Tag:
    study, read = space.study, space.study.read
    steps = [("Rows read from the data", np.ones(len(read), bool))]
    steps += [(step.words, step.rows) for step in study.sample_steps]
    tests = [None] * (len(steps) - len(study.settings.sample)) + [*study.settings.sample.values()]
    rows = []
    for place, ((words, kept), test) in enumerate(zip(steps, tests, strict=True)):
        dropped = f"{steps[place - 1][1].sum() - kept.sum():,}" if place else ""
        counts = (dropped, f"{kept.sum():,}", f"{len(np.unique(read.entity[kept])):,}")
        control = call(remove_step, words if test else None)
        remove = controls.button(
            space, control, "Remove", class_="link", aria_label=f"Remove {words}"
        )
        rows.append(
            tags.tr(
                tags.th(words, tags.small(test, title=test) if test else None, scope="row"),
                [tags.td(count, class_="number") for count in counts],
                tags.td(remove if place else None, class_="number"),
            )
        )
    head = [tags.th(text, class_="number") for text in ("Left out", "Rows", "Entities")]
    size = counted(len(study.dataset), "row")
    notes = [note for note in study.dataset.notes if note.column in study.settings.sample]
    return display.card(
        "The sample",
        tags.p(f"Every score, comparison and model starts from these {size}.", class_="answer"),
        tags.table(
            tags.thead(tags.tr(tags.th("Step"), head, tags.td())), tags.tbody(rows), id="sample"
        ),
        [tags.p(note.message, class_="notice") for note in notes],
        display.hint("A model also leaves out the rows in which one of its variables is missing."),
    )


def _periods(study: Study) -> list[str]:
    return [str(label) for label in study.read.timeline.labels[np.unique(study.read.period)]]


def _years(space: Workspace) -> Tag | None:
    study, control = space.study, call(set_periods)
    if len(periods := _periods(study)) < 2:
        return None
    kept = study.settings.data.periods
    held = set(study.read.period_labels[study.read.in_periods(kept)] if kept else periods)
    first, *_, last = [period for period in periods if period in held] * 2
    values = {"first": first, "last": last} | controls.typed(space, control)
    lists = [
        controls.choice("first", "First period", periods, values),
        controls.choice("last", "Last period", periods, values),
    ]
    return controls.form(space, control, tags.div(lists, class_="row"), at_once=True)


def _testable(study: Study) -> list[str]:
    """Methods run on the sample, so a variable that reads one cannot help to choose it."""
    formulas = parse_fields(study.fields)
    reads = fields_read(study.read, formulas)
    late = reads_methods(study.read, formulas, reads, study.method_names)
    return [name for name in pickers.numbers(study) if name not in late]


def _holds_codes(study: Study, name: str) -> bool:
    values = study.read.columns[name]
    if name in study.read.unreadable or name in study.fields:
        return False
    known = values[~np.isnan(values)]
    return bool((known == known.round()).all()) and 1 < len(pd.unique(known)) <= _FEW_CODES


def _groups(space: Workspace) -> TagChild:
    study = space.study
    codes = [name for name in study.read.columns if _holds_codes(study, name)]
    if not (columns := [*pickers.categories(study), *codes]):
        return display.hint("The table has no column of groups.")
    column = space.choices.category if space.choices.category in columns else columns[0]
    control = call(choose_groups, column)
    counts = pd.Series(study.dataset.labels(column)).value_counts().sort_index()
    groups = {str(name): f"{name or 'no value'} ({rows:,})" for name, rows in counts.items()}
    return tags.div(
        controls.select(space, call(display.choose, "category"), "Column", columns, column),
        controls.form(
            space,
            control,
            controls.ticks(
                "groups",
                "Groups, with their rows",
                groups,
                controls.typed(space, control),
                wide=True,
            ),
            tags.div(
                controls.submit("Leave these out"),
                controls.submit("Keep only these", name="only"),
                class_="buttons",
            ),
        ),
    )


def _outliers(space: Workspace) -> Tag:
    values = controls.typed(space, call(treat_outliers))
    return controls.form(
        space,
        call(treat_outliers),
        controls.ticks("columns", "Variables", pickers.numbers(space.study), values),
        tags.div(
            controls.choice("tail", "In each tail", _TAILS, values),
            controls.choice("treatment", "What to do", _TREATMENTS, values),
            class_="row",
        ),
        display.hint("Winsorising keeps every row, and moves an extreme value in to the limit."),
        controls.submit("Treat the outliers"),
    )


def _condition(space: Workspace) -> Tag:
    values = controls.typed(space, call(add_condition))
    columns = {"": "Choose…"} | {name: name for name in _testable(space.study)}
    return controls.form(
        space,
        call(add_condition),
        controls.choice("column", "Keep the rows in which", columns, values),
        tags.div(
            controls.choice("test", "Test", _TESTS, values),
            controls.entry("number", "Number", values, placeholder="0"),
            class_="row",
        ),
        controls.entry(
            "formula", "Or type a test", values, placeholder="equity > 0 and revenue > 0"
        ),
        controls.submit("Add the condition"),
    )


def _add_step(space: Workspace, words: str, test: str) -> None:
    document = space.edited.draft()
    steps = document.setdefault("sample", {})
    if test in steps.values():
        raise StudyError("the sample has this step already.")
    names = (words, *(f"{words} ({number})" for number in range(2, len(steps) + 2)))
    steps[next(name for name in names if name not in steps)] = test
    space.edited.change(document)


@action
def remove_step(space: Workspace, _: None, words: str | None) -> None:
    """Remove a step of `[sample]`, or with None the choice of periods."""
    document = space.edited.draft()
    del document["data" if words is None else "sample"]["periods" if words is None else words]
    space.edited.change(document)


@action
def set_periods(space: Workspace, values: Mapping[str, str]) -> None:
    document, periods = space.edited.draft(), _periods(space.study)
    first, last = values["first"], values["last"]
    if periods.index(first) > periods.index(last):
        raise StudyError(f"{first} comes after {last}. Choose the other period too.")
    document["data"]["periods"] = [f"{first}..{last}"]
    if (first, last) == (periods[0], periods[-1]):
        del document["data"]["periods"]
    space.edited.change(document)


@action
def choose_groups(space: Workspace, values: Mapping[str, Any], column: str) -> None:
    groups, name, only = list(values.get("groups", ())), quote(column), "only" in values
    if not groups:
        raise StudyError("tick at least one group.")
    texts = ['"' + group.replace('"', '""') + '"' for group in groups]
    if only:
        test = " or ".join(f"{name} == {text}" for text in texts)
    else:
        test = " and ".join(f"{name} != {text}" for text in texts)
        if "" not in groups and (space.study.dataset.labels(column) == "").any():
            # A row without a group is in none of the ticked ones, and so it stays.
            test = f"missing({name}) or ({test})"
    listed = joined((group or "no value" for group in groups), most=4)
    _add_step(space, f"{'Only' if only else 'Without'} {column} {listed}", test)


@action
def treat_outliers(space: Workspace, values: Mapping[str, Any]) -> None:
    columns, tail = list(values.get("columns", ())), float(values["tail"])
    if not columns:
        raise StudyError("tick at least one variable.")
    if values["treatment"] == "limit":
        variables.winsorise(space, columns, tail)
        return
    testable = _testable(space.study)
    if late := [name for name in columns if name not in testable]:
        raise StudyError(
            f"the sample cannot depend on {joined(late)}, because methods run on the sample. "
            "Winsorise instead."
        )
    tests = [
        f"(missing({name}) or {name} == winsorise({name}, {tail:g}, {1 - tail:g}))"
        for name in map(quote, columns)
    ]
    words = f"Without the top and bottom {100 * tail:g}% of {joined(columns, most=4)}"
    _add_step(space, words, " and ".join(tests))


@action
def add_condition(space: Workspace, values: Mapping[str, str]) -> None:
    column, test, formula = values["column"], values["test"], values["formula"].strip()
    if bool(formula) == bool(column):
        raise StudyError("choose a column, or else type a test.")
    if formula:
        _add_step(space, f"Rows where {formula}", formula)
    elif test == "known":
        _add_step(space, f"Rows with a value of {column}", f"not missing({quote(column)})")
    else:
        number = forms.number(values["number"].strip() or "0", "the limit")
        words = f"Rows where {column} {_TESTS[test]} {number}"
        _add_step(space, words, f"{quote(column)} {test} {number}")
