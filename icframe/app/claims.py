"""Stating a claim again, without losing what the user has changed in its analyses.

The study file alone shows what is the user's own. It is whatever differs from the analyses that
the file's present question would draft.
"""

import re
from collections.abc import Mapping
from typing import Any

from icframe.app.document import Document
from icframe.app.forms import as_text
from icframe.core.data.formulas import unlagged
from icframe.core.errors import StudyError
from icframe.drafting.question import Question, is_of_question
from icframe.studies.study import Study


def held_question(study: Study, document: Document) -> Question:
    """The question that the study holds, or one to start with."""
    tables = document.get("analyses", {})
    held = Question.held_by(study, tables)
    models = {n: t for n, t in tables.items() if is_of_question(n) and t.get("predictors")}
    if held.measures or not models:
        return held
    # One entity has no curve, and a user may remove it. The models then say what was asked.
    first = next(iter(models.values()))
    term, lag = unlagged(first["predictors"][0])
    tails = re.fullmatch(r"winsorise\(.*, (0\.\d+), 0\.\d+\)", term)
    return Question(
        outcome=first["outcome"],
        measures=[name.split("-", 2)[-1] for name in models],
        controls=first.get("controls", []),
        effects=first.get("effects", "none"),
        lag=lag,
        tails=float(tails[1]) if tails else 0,
    )


def _drafted(question: Question, study: Study) -> Document:
    document: Document = {"analyses": {}, "labels": {}, "fields": {}}
    question.put_in(document, study)
    # In a sentence that lists several measures, a comma inside a label would read as a new one.
    for name, label in document["labels"].items():
        document["labels"][name] = re.sub("^(.*), winsorised", r"winsorised \1", label)
    return document


def _as_held(study: Study, document: Document) -> Document:
    try:
        return _drafted(held_question(study, document), study)
    except StudyError:
        return {"analyses": {}, "labels": {}}


def own_changes(study: Study, document: Document) -> dict[str, list[str]]:
    """For each of the claim's analyses that the user has changed, the options that differ."""
    drafted, found = _as_held(study, document)["analyses"], {}
    for name, table in document.get("analyses", {}).items():
        base = drafted.get(name, {})
        if is_of_question(name) and table != base:
            keys = [key for key in {**table, **base} if table.get(key) != base.get(key)]
            texts = [f"{key} = {as_text(table.get(key)) or 'its default'}" for key in keys]
            found[name] = texts if base else ["its measure is no longer ticked"]
    return found


def restate(question: Question, study: Study, document: Document) -> None:
    """Change in the study what the question changes. An analysis goes only if it is as drafted."""
    before, after = _as_held(study, document), _drafted(question, study)
    tables, labels = document.setdefault("analyses", {}), document.setdefault("labels", {})
    for name, old in before["analyses"].items():
        if name not in after["analyses"] and tables.get(name) == old:
            del tables[name]
    for name, new in after["analyses"].items():
        old = before["analyses"].get(name, {})
        tables[name] = _merged(old, tables[name], new) if name in tables else new
    used = {*tables, *(term for name in tables for term in _terms(tables[name]))}
    for name, old in before["labels"].items():
        if name not in used and labels.get(name) == old:
            del labels[name]
    document["labels"] = after["labels"] | labels
    document["fields"] = after["fields"] | document.get("fields", {})


def _terms(table: Any) -> list[str]:
    return list(table.get("predictors", ())) if isinstance(table, Mapping) else []


def _merged(old: Mapping[str, Any], own: Mapping[str, Any], new: Mapping[str, Any]) -> Any:
    """The user's options, with the change from `old` to `new`.

    >>> _merged({"x": ["a"]}, {"x": ["a", "a * b"], "where": "b > 0"}, {"x": ["lag(a)"]})
    {'x': ['lag(a)', 'a * b'], 'where': 'b > 0'}
    """
    merged = dict(own)
    for key, value in new.items():
        was, mine = old.get(key), own.get(key)
        if value == was:
            continue
        if isinstance(value, list) and isinstance(mine, list):
            kept = [item for item in value if item in mine or item not in (was or ())]
            value = kept + [item for item in mine if item not in (*(was or ()), *kept)]
        merged[key] = value
    return merged
