"""Models side by side: their coefficients, their tests, and what can be claimed from them."""

import math
import re
import string
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import attrs

from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Claim, Model, ModelTest, Term
from icframe.core.contract.paper_table import PaperTable
from icframe.core.findings import CLAIMS, VERDICTS
from icframe.core.formatting import STARS, fraction, number, probability, stars
from icframe.core.names import joined, numbered

_Row = tuple[str, int]
"""A variable and its lag, or the name of a term that has no variable."""

_Key = TypeVar("_Key")


@attrs.frozen(eq=False)
class Column:
    """One model of the table, with its number, its title and its claims."""

    number: str
    title: str
    model: Model
    claims: Sequence[Claim]

    @property
    def terms(self) -> dict[_Row, Term]:
        """Each term, under the row that prints it."""
        return {(t.variable, t.lag) if t.variable else (t.name, 0): t for t in self.model.terms}

    @property
    def verdicts(self) -> dict[_Row, Claim]:
        """Each claim, under the row of its term."""
        rows = {term.name: row for row, term in self.terms.items()}
        return {rows.get(claim.subject, (claim.subject, 0)): claim for claim in self.claims}


def _heading(
    columns: Sequence[Column], labels: Labels, first: str
) -> tuple[list[str], list[list[str]]]:
    head = [labels.phrase(first), *(column.number for column in columns)]
    rows = [["", *(column.title for column in columns)]]
    if len({column.model.outcome for column in columns}) > 1:
        rows.append([labels.phrase("Outcome"), *(labels(c.model.outcome) for c in columns)])
    return head, rows


def _label(row: _Row, columns: Sequence[Column], labels: Labels) -> str:
    if row[0] in labels.entries:
        return labels(*row)
    for column in (column for column in columns if row in column.terms):
        return " ".join(map(labels, column.terms[row].heading)) or labels(*row)
    claim = next(column.verdicts[row] for column in columns if row in column.verdicts)
    return " ".join(map(labels, claim.heading)) or labels(*row)


def _merged(lists: Iterable[Iterable[_Key]]) -> list[_Key]:
    """A row that a later model adds goes before the row that follows it in that model."""
    order: list[_Key] = []
    for keys in lists:
        position = len(order)
        for key in reversed(list(keys)):
            if key not in order:
                order.insert(position, key)
            position = order.index(key)
    return order


def models_table(columns: Sequence[Column], labels: Labels) -> PaperTable:
    """Estimates with stars over errors in brackets, then effects, counts, fit and tests."""
    head, rows = _heading(columns, labels, "Variable")
    rules, models = [len(rows)], [column.model for column in columns]

    def add(heading: str, cells: Iterable[str]) -> None:
        if any(texts := list(cells)):
            rows.append([heading, *texts])

    def add_term(heading: str, terms: list[Term | None]) -> None:
        add(heading, (number(t.estimate) + stars(t.p_value) if t else "" for t in terms))
        add("", (f"({text})" if t and (text := number(t.std_error)) else "" for t in terms))

    def add_each(phrase: str, cell: Callable[[Model], str]) -> None:
        add(labels.phrase(phrase), map(cell, models))

    own = [{row: t for row, t in c.terms.items() if t.role != "intercept"} for c in columns]
    for row in _merged(own):
        add_term(_label(row, columns, labels), [terms.get(row) for terms in own])
    constants = [next((t for t in m.terms if t.role == "intercept"), None) for m in models]
    add_term(labels.phrase("Constant"), constants)
    rules.append(len(rows))
    add_each(f"{labels.entity} effects", lambda model: labels.phrase(model.entity_effects))
    add_each(f"{labels.period} effects", lambda model: labels.phrase(model.period_effects))
    if any(model.dummies for model in models):
        add_each("Dummies", lambda model: ", ".join(map(labels, model.dummies or ["None"])))
    add_each("Observations", lambda model: _statistic(model.n))
    add_each(labels.entities, lambda model: _statistic(model.entities))
    counts = [
        name for m in models for name, value in m.statistics.items() if isinstance(value, int)
    ]
    for name in dict.fromkeys([*counts, *_merged(model.statistics for model in models)]):
        add(labels.phrase(name), (_statistic(model.statistics.get(name)) for model in models))
    tests = [{test.title: test.p_value for test in m.tests if test.decisive} for m in models]
    for name in _merged(tests):
        add(labels.phrase(f"{name}, p"), (probability(one.get(name, math.nan)) for one in tests))
    title, outcomes = "Regressions", {model.outcome for model in models}
    if len(outcomes) == 1 and models[0].outcome:
        title += f" of {labels(models[0].outcome)}"
    notes = _notes(columns, labels)
    return PaperTable.of("models", labels.phrase(title), head, rows, notes, align="c", rules=rules)


def _statistic(value: float | None) -> str:
    if value is None or isinstance(value, int):
        return "" if value is None else f"{value:,}"
    return number(value, 2) if abs(value) > 1 else fraction(value)


def _labelled(text: str, model: Model, labels: Labels) -> str:
    """A sentence about a model, with labels in place of the names of its variables."""
    variables = {model.outcome, *(term.name for term in model.terms)}
    return re.sub(
        r"[\w.]+", lambda word: labels(word[0]) if word[0] in variables else word[0], text
    )


def _notes(columns: Sequence[Column], labels: Labels) -> list[str]:
    def by_value(opening: str, words: Callable[[Model], str]) -> str:
        numbers: dict[str, list[str]] = {}
        for column in columns:
            text = words(column.model).replace("entity", labels.entity.lower())
            if text := text.replace("period effects", f"{labels.period.lower()} effects"):
                numbers.setdefault(text, []).append(column.number)
        if [len(own) for own in numbers.values()] == [len(columns)]:
            return f"{opening}: {next(iter(numbers))}."
        parts = [f"{numbered(own)} {text}" for text, own in numbers.items()]
        return f"{opening}: {'; '.join(parts)}." if parts else ""

    notes = [
        f"Standard errors are in brackets. {STARS}",
        by_value("Estimator", lambda model: model.estimator),
        by_value("Standard errors", lambda model: model.errors),
        by_value("R²", lambda model: model.r_squared if "R²" in model.statistics else ""),
        *dict.fromkeys(note for column in columns for note in column.model.notes),
        by_value("Instruments", lambda model: _labelled(model.instruments, model, labels)),
    ]
    claims = [pair for column in columns for pair in column.verdicts.items()]
    refused = (row for row, one in claims if one.code == "shared-inputs")
    if shared := dict.fromkeys(_label(row, columns, labels) for row in refused):
        notes.append(
            f"{joined(shared, most=99)} {'shares' if len(shared) == 1 else 'share'} inputs with "
            "the outcome, so such an association may be arithmetic."
        )
    return notes


def model_tests_table(columns: Sequence[Column], labels: Labels) -> PaperTable | None:
    """Each test's statistic, its distribution and its p-value."""
    if not (columns := [column for column in columns if column.model.tests]):
        return None
    head, rows = _heading(columns, labels, "Test")
    rules, own = [len(rows)], [{test.title: test for test in c.model.tests} for c in columns]
    decisive = {name for tests in own for name, test in tests.items() if test.decisive}
    for name in sorted(_merged(own), key=lambda name: name not in decisive):
        tests = [one.get(name) for one in own]
        rows.append([labels.phrase(name), *(number(t.statistic, 2) if t else "" for t in tests)])
        rows.append(["", *(_distribution(test) if test else "" for test in tests)])
        rows.append(["", *(f"[{probability(test.p_value)}]" if test else "" for test in tests)])
    rows = [row for row in rows if any(row)]
    note = "Under each statistic are its degrees of freedom (df), if it has any, and its [p-value]."
    title = labels.phrase("Tests of the models")
    return PaperTable.of("model-tests", title, head, rows, [note], align="c", rules=rules)


def _distribution(test: ModelTest) -> str:
    known = [f"{value:.0f}" for value in (test.df, test.df_denominator) if not math.isnan(value)]
    return f"df {', '.join(known)}" if known else ""


def verdicts_table(columns: Sequence[Column], labels: Labels) -> PaperTable | None:
    """The finding about each term, which rests on stricter tests than the stars do."""
    own = [column.verdicts for column in columns]
    order = dict.fromkeys([*_merged(column.terms for column in columns), *_merged(own)])
    head, rows = _heading(columns, labels, "Variable")
    rules = [len(rows)]
    claims = [claim for found in own for claim in found.values()]
    if not claims:
        return None
    warnings = dict.fromkeys(
        text for claim in claims if claim.code in CLAIMS for text in claim.warnings.values()
    )
    marks = {text: _mark(position) for position, text in enumerate(warnings)}
    for row in (row for row in order if any(row in found for found in own)):
        cells = [found.get(row) for found in own]
        rows.append([_label(row, columns, labels), *(_verdict(claim, labels) for claim in cells)])
        if any(under := [_under(claim, marks) for claim in cells]):
            rows.append(["", *under])
    words = {claim.verdict for claim in claims}
    notes = [f"“{v.word}” {v.meaning}." for v in VERDICTS.values() if v.word in words]
    if any(claim.detectable > 0 for claim in claims):
        notes.append(
            "A [figure] is the smallest coefficient that the sample would probably have found."
        )
    notes += [f"Note {mark}: {text}" for text, mark in marks.items()]
    title = labels.phrase("Which associations pass stricter tests")
    return PaperTable.of("verdicts", title, head, rows, notes, align="c", rules=rules)


def _verdict(claim: Claim | None, labels: Labels) -> str:
    if claim and claim.code in CLAIMS and claim.checked and abs(claim.estimate) > 0:
        return f"{labels.phrase(claim.verdict)} ({'+' if claim.estimate > 0 else '−'})"
    return labels.phrase(claim.verdict) if claim else ""


def _mark(position: int) -> str:
    return string.ascii_lowercase[position % 26] * (position // 26 + 1)


def _under(claim: Claim | None, marks: Mapping[str, str]) -> str:
    """What a verdict must be read with: its warnings, or how much it rules out."""
    if claim and claim.code in CLAIMS and claim.warnings:
        return f"see {', '.join(marks[text] for text in claim.warnings.values())}"
    return f"[{number(claim.detectable)}]" if claim and claim.detectable > 0 else ""
