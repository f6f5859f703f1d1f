"""A short account of a paper's data and methods, written from what was run."""

import importlib.metadata
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from icframe.core.compute.result import plugins_of
from icframe.core.contract.declarations import Citation
from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Model
from icframe.core.findings import LEVEL
from icframe.core.names import counted, joined, numbered
from icframe.paper.models import Column
from icframe.paper.paper import Paper
from icframe.paper.variables import SAMPLE_COLUMNS, step_words

_ALL = 99


def account(paper: Paper) -> list[str]:
    """Paragraphs on the data, the variables, the models, and the tests behind the claims."""
    paragraphs = (" ".join(part(paper)) for part in (_data, _variables, _models, _tests))
    return [text for text in paragraphs if text]


def cited(paper: Paper) -> list[Citation]:
    """The works that the account cites, in alphabetical order."""
    sources = {*_of_measures(paper), *_of_analyses(paper)}
    return sorted(sources, key=lambda source: str(source).casefold())


def _data(paper: Paper) -> Iterator[str]:
    dataset, labels = paper.study.dataset, paper.labels
    units = labels.entity.lower(), labels.entities.lower()
    text = (
        f"The data hold {counted(len(dataset), 'observation')} of "
        f"{counted(len(np.unique(dataset.entity)), *units)}"
    )
    if dataset.timeline.exists:
        first, *later = dataset.timeline.labels[np.unique(dataset.period)]
        text += f" from {first} to {later[-1]}" if later else f" in {first}"
    yield f"{text}."
    samples = {name: rows for name, rows in paper.samples.items() if set(rows) >= SAMPLE_COLUMNS}
    if not samples:
        return
    name, sample = next(iter(samples.items()))
    subject, last = f"Model {name}" if paper.models else f"The analysis “{name}”", sample.iloc[-1]
    steps = [
        f"{_in_sentence(step_words(step, labels))} (dropping {dropped:,})"
        for step, dropped in zip(sample["step"], sample["dropped"], strict=True)
        if dropped
    ]
    if steps:
        yield (
            f"{subject} keeps {joined(steps, most=_ALL)}, which leaves "
            f"{counted(last['rows'], 'observation')} of {counted(last['entities'], *units)}."
        )
    if any(rows["dropped"].any() for rows in samples.values()):
        yield f"{_table(paper, 'sample-selection')} shows how each sample was selected."
    if any(any(rows.get("differs", ())) for rows in samples.values()):
        yield "Some of the dropped observations differ in the outcome from those that remain."


def _variables(paper: Paper) -> Iterator[str]:
    if paper.definitions:
        yield f"{_table(paper, 'variables')} defines the variables."
    limits: dict[str, list[str]] = {}
    for one in (one for one in paper.definitions if one.limits):
        limits.setdefault(one.limits, []).append(one.label)
    for ends, names in limits.items():
        verb = "is" if len(names) == 1 else "are"
        yield f"{joined(names, most=_ALL)} {verb} winsorised at {ends}."
    if sources := _of_measures(paper):
        yield f"The measures draw on {_in_text(sources)}."


def _models(paper: Paper) -> Iterator[str]:
    labels = paper.labels
    yield from _shared(paper.models, lambda m: _equation(m, labels), "explains", "explain")
    yield from _shared(paper.models, lambda m: _estimation(m, labels), "uses", "use")
    yield from _shared(paper.models, lambda m: _errors(m, labels), "has", "have")


def _shared(
    columns: Sequence[Column], words: Callable[[Model], str], one: str, many: str
) -> Iterator[str]:
    """One sentence for all the models of which the same words are true."""
    numbers: dict[str, list[str]] = {}
    for column in columns:
        if text := words(column.model):
            numbers.setdefault(text, []).append(column.number)
    for text, own in numbers.items():
        yield (
            f"Model {own[0]} {one} {text}."
            if len(own) == 1
            else f"Models {numbered(own)} {many} {text}."
        )


def _equation(model: Model, labels: Labels) -> str:
    def named(*roles: str) -> str:
        terms = (term for term in model.terms if term.role in roles)
        return joined([labels(t.variable or t.name, t.lag) for t in terms], most=_ALL)

    if not (model.outcome and named("predictor")):
        return ""
    held = named("past", "control")
    return f"{labels(model.outcome)} by {named('predictor')}" + (
        f", controlling for {held}" if held else ""
    )


def _estimation(model: Model, labels: Labels) -> str:
    text = _in_sentence(model.estimator)
    if text and model.dummies:
        text += f", with dummies for {joined(map(labels, model.dummies), most=_ALL)}"
    return text


def _errors(model: Model, labels: Labels) -> str:
    text = _in_sentence(model.errors).replace("entity", labels.entity.lower())
    return f"standard errors that are {text}" if text else ""


def _tests(paper: Paper) -> Iterator[str]:
    if any(one.claim.checked for one in paper.claims):
        yield (
            f"An association is claimed only if it passes stricter tests at the {LEVEL:.0%} level, "
            "after allowing for the number of terms tried. No claim shows a cause."
        )
    if any(one.code in ("shared-inputs", "placebo-explains") for one in paper.claims):
        yield (
            "A variable that is computed from the same figures as the outcome can be linked to it "
            "by arithmetic alone, so its significance is not taken as evidence."
        )
    if sources := _of_analyses(paper):
        yield f"The analyses and their diagnostics draw on {_in_text(sources)}."
    yield f"All figures were computed with icframe {importlib.metadata.version('icframe')}."


def _of_measures(paper: Paper) -> list[Citation]:
    own = [source for result in paper.methods for source in result.method.sources]
    plugins = (plugin for result in paper.methods for plugin in plugins_of(result))
    return [*own, *(source for plugin in plugins for source in plugin.sources)]


def _of_analyses(paper: Paper) -> list[Citation]:
    return [source for found in paper.results for source in found.analysis.sources]


def _in_text(sources: Iterable[Citation]) -> str:
    names = []
    for source in sources:
        authors = [name.split(",")[0] for name in source.authors.split(" and ") if name]
        who = f"{authors[0]} et al." if len(authors) > 2 else " and ".join(authors) or source.title
        names.append(f"{who} ({source.year})" if source.year else who)
    return joined(dict.fromkeys(names), most=_ALL)


def _in_sentence(text: str) -> str:
    """A heading's words inside a sentence. An abbreviation or two joined names keep their case."""
    first = text.split(" ")[0]
    return text[:1].lower() + text[1:] if first[1:].islower() else text


def _table(paper: Paper, name: str) -> str:
    return f"Table {[table.name for table in paper.tables].index(name) + 1}"
