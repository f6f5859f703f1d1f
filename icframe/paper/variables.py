"""The tables that say what was measured, and on which rows."""

import itertools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.contract.labels import Labels
from icframe.core.contract.paper_table import PaperTable
from icframe.core.data.formulas import parse_formula, unlagged
from icframe.core.errors import StudyError
from icframe.core.names import fold, joined, numbered
from icframe.files.config.catalog import standard_fields
from icframe.studies.series import method_part
from icframe.studies.study import Study
from icframe.studies.variants import label

SAMPLE_COLUMNS = {"step", "rows", "entities", "dropped"}
_WINSORISED = re.compile(r"winsorise\((.+),\s*([\d.]+),\s*([\d.]+)\)")
_LOGARITHM = re.compile(r"ln\((.+)\)")


def _is_formula(text: str) -> bool:
    """Whether a piece cut from a formula is whole, and so was not cut across its brackets."""
    try:
        parse_formula(text)
    except StudyError:
        return False
    return True


class _Dictionary:
    """Puts names and formulas into words. `met` gathers the names that need an entry too."""

    def __init__(self, study: Study, results: Iterable[Result]) -> None:
        self._study = study
        self._results = {result.method.name: result for result in results}
        self._formulas = {fold(name): str(text) for name, text in study.fields.items()}
        self._formulas |= {
            fold(name): leaf.formula for name, leaf in study.tree.indicators.items() if leaf.formula
        }
        self._items: set[str] = set()
        self.met: list[str] = []
        self.limits: dict[str, str] = {}

    def define(self, name: str) -> str:
        dataset, tree = self._study.dataset, self._study.tree
        if name in tree.children and not dataset.has(name) and name not in self._results:
            self.met += tree.children[name]
            self._items.update(tree.children[name])
            return f"Measured by {joined(tree.children[name], most=99)}"
        if name in self._items and (wording := tree.node(name).label or dataset.titles.get(name)):
            return wording + " (reversed)" * (tree.indicators[name].direction == "-")
        if fold(name) in self._formulas and not self._is_renaming(name):
            return self._words(self._formulas[fold(name)], name)
        if fold(name) in standard_fields():
            return standard_fields()[fold(name)].description.split(". ")[0].rstrip(".")
        if fold(name) in self._formulas:
            return self._words(self._formulas[fold(name)], name)
        if name in self._study.tree.indicators and not dataset.has(name):
            return self._words(self._study.tree.indicators[name].reads(name)[0], name)
        if dataset.has(name) and not (name in self._results and name not in dataset.columns):
            return f"The column “{dataset.find(name)}” of the data"
        computed = _is_formula(name) and not parse_formula(name).is_name
        return self._method(name) or (self._words(name, name) if computed else "")

    def _is_renaming(self, name: str) -> bool:
        formula = parse_formula(self._formulas[fold(name)])
        return formula.is_name and self._study.read.has(formula.columns[0])

    def _method(self, name: str) -> str:
        part = method_part(name, self._results)
        if not part or part[1] not in workings(self._results[part[0]]).values:
            return ""
        result = self._results[part[0]]
        method, usage = result.method, workings(result).usage
        if usage and part[1] in usage.definitions:
            return usage.definitions[part[1]]
        if method.valuer:
            whole = (method.title or f"The valuer {label(method.valuer)}").rstrip(".")
        elif method.analysis:
            scored = method.column if part[1] == ROOT else part[1]
            return f"The score of {scored} in the analysis “{method.analysis}”"
        elif method.column:
            return f"{'Minus the' if method.direction == '-' else 'The'} column “{method.column}”"
        else:
            tree = self._study.tree.only(method.indicators)
            leaves = [leaf for leaf in tree.top_down(part[1]) if leaf in tree.indicators]
            self.met += leaves[:12]
            return (
                f"Index of {joined(leaves, most=12)} (scaling: {label(method.normaliser)}; "
                f"weights: {label(method.weighter)}; aggregation: {label(method.aggregator)})"
            )
        return whole if part[1] == ROOT else f"The part {part[1]} of: {whole}"

    def _words(self, text: str, owner: str) -> str:
        text = text.strip()
        if (found := _WINSORISED.fullmatch(text)) and _is_formula(found[1]):
            low, high = (f"{100 * float(share):g}%" for share in found.groups()[1:])
            self.limits[owner] = f"{low} and {high}"
            return f"{self._words(found[1], owner)}, winsorised at {low} and {high}"
        if (found := _LOGARITHM.fullmatch(text)) and _is_formula(found[1]):
            inner = self._plain(found[1], owner)
            bare = parse_formula(found[1]).is_name
            return f"Natural logarithm of {inner if bare else f'({inner})'}"
        if meaning := self._method(text.strip("`")):
            return meaning
        plain = self._plain(text, owner)
        first = re.match(r"\w+", text)
        return plain[:1].upper() + plain[1:] if first and first[0] in standard_fields() else plain

    def _plain(self, text: str, owner: str) -> str:
        """A formula with its standard fields spelt as words."""
        for name in parse_formula(text).columns:
            defined = fold(name) in self._formulas and not self._is_renaming(name)
            if fold(name) != fold(owner) and (defined or self._method(name)):
                self.met.append(name)
        return re.sub(
            r"`[^`]*`|\"[^\"]*\"|'[^']*'|[\w.]+",
            lambda found: (
                found[0].replace("_", " ") if found[0] in standard_fields() else found[0].strip("`")
            ),
            text,
        )


class Definition(NamedTuple):
    """A variable's label, its meaning, and any limits at which it is winsorised."""

    label: str
    meaning: str
    limits: str


def definitions(
    names: Iterable[str], study: Study, results: Iterable[Result], labels: Labels
) -> list[Definition]:
    """Each variable in words, followed by any other variable that those words mention."""
    dictionary = _Dictionary(study, results)
    dictionary.met += [unlagged(name)[0] for name in names]
    found: dict[str, Definition] = {}
    # The list grows while it is read, as definitions mention other variables.
    for name in dictionary.met:
        if fold(name) not in found and (meaning := dictionary.define(name)):
            found[fold(name)] = Definition(labels(name), meaning, dictionary.limits.get(name, ""))
    return list(found.values())


def definitions_table(defined: Iterable[Definition], labels: Labels) -> PaperTable | None:
    """Each variable beside its meaning."""
    if not (rows := [(one.label, one.meaning) for one in defined]):
        return None
    head = [labels.phrase("Variable"), labels.phrase("Definition")]
    title = labels.phrase("Definitions of the variables")
    return PaperTable.of("variables", title, head, rows, align="l")


def sample_table(samples: Mapping[str, pd.DataFrame], labels: Labels) -> PaperTable | None:
    """How the rows shrank. Analyses whose rows shrank alike share one panel of the table."""
    panels: dict[tuple[tuple[str, int, int, int, str], ...], list[str]] = {}
    for name, sample in samples.items():
        if set(sample) >= SAMPLE_COLUMNS:
            kept = sample[(sample["dropped"] != 0) | (sample.index == 0)]
            kept = kept[["step", "rows", "entities", "dropped"]].assign(how=kept.get("differs", ""))
            panels.setdefault(tuple(kept.itertuples(index=False, name=None)), []).append(name)
    rows: list[list[str]] = []
    rules = []
    for position, (own, names) in enumerate(panels.items()):
        if len(panels) > 1:
            rules.append(len(rows))
            rows.append([f"{labels.phrase('For')} {numbered(names)}:", "", "", ""])
        # A later panel starts where its steps part from those of the first.
        pairs = zip(own, next(iter(panels)), strict=False)
        same = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))
        if position and same > 1:
            _, count, entities, *_ = own[same - 1]
            rows.append([f"The first {same} steps above", "", f"{count:,}", f"{entities:,}"])
            own = own[same:]
        for text, count, entities, dropped, how in own:
            step = (
                f"{step_words(text, labels)}. † Among those dropped, {how}"
                if how
                else step_words(text, labels)
            )
            rows.append([step, f"{dropped:,}" if dropped else "", f"{count:,}", f"{entities:,}"])
    if not rows:
        return None
    head = [labels.phrase(text) for text in ("Step", "Dropped", "Observations", labels.entities)]
    notes = ["A row that lacks several values is dropped at the first step that it fails."]
    if any(step[-1] for own in panels for step in own):
        notes.append(
            "† The dropped rows differ in the outcome from those that remain, so the sample is "
            "selected on the outcome."
        )
    title = labels.phrase("Sample selection")
    return PaperTable.of("sample-selection", title, head, rows, notes, rules=rules[1:])


def step_words(text: str, labels: Labels) -> str:
    """A step of the sample, with the label of any variable that it names."""
    name = text.removeprefix("Rows with a value of ")
    return labels.phrase(text) if name == text else f"Rows with a value of {labels(name)}"
