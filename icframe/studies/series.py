"""What a name means where a column, an indicator, a method or a formula may stand."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import TypeAlias

import attrs
import numpy as np

from icframe.core.compute.method import Method
from icframe.core.compute.result import Result, all_notes, workings
from icframe.core.compute.tree import ROOT, Indicator
from icframe.core.data.evaluation import evaluate
from icframe.core.data.formulas import Formula, parse_formula
from icframe.core.errors import StudyError
from icframe.core.names import joined, unknown
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.studies.contents import StudyContents

RunMethod: TypeAlias = Callable[[StudyContents, Method, tuple[str, ...]], Result]
"""Runs a method. It is passed in, because a method's sample may itself come from an analysis."""


def enter(within: tuple[str, ...], name: str) -> tuple[str, ...]:
    """The chain of methods and analyses that wait for each other, with one more at its end."""
    if name in within:
        raise StudyError(f"{name} depends on itself. Take its sample from another analysis.")
    return (*within, name)


def method_part(name: str, methods: Collection[str]) -> tuple[str, str] | None:
    """The method and the node that "vaic" or "vaic.hce" names, or None if it names no method."""
    method, _, node = (name, "", ROOT) if name in methods else name.partition(".")
    return (method, node) if method in methods else None


@attrs.define(slots=False)
class Series:
    """Finds the values behind names, running each method at most once."""

    study: StudyContents
    run: RunMethod
    within: tuple[str, ...] = ()
    results: dict[str, Result] = attrs.Factory(dict)
    _values: dict[str, Array | None] = attrs.Factory(dict)
    _reads: dict[str, tuple[str, ...]] = attrs.Factory(dict)
    _notes: list[Note] = attrs.Factory(list)

    def values(self, name: str) -> Array:
        """The values of anything that can be named, over the study's rows."""
        found = self.lookup(name)
        return self.study.dataset.numbers(name) if found is None else found

    def lookup(self, name: str) -> Array | None:
        """The values of an indicator, a method or a formula; None for a column of the data."""
        if name not in self._values:
            self._values[name] = self._find(name)
        return self._values[name]

    def _find(self, name: str) -> Array | None:
        study, dataset = self.study, self.study.dataset
        leaf, part = study.tree.indicators.get(name), method_part(name, study.method_names)
        reworked = leaf and leaf.formula and leaf.reads(name) != (name,)
        if name in dataset.columns and (name in study.methods or reworked):
            raise StudyError(f'"{name}" is both a column and a method or indicator. Rename one.')
        if leaf:
            self._shadow(name, f"the indicator {name}", part, column=bool(reworked))
            values, notes = study.tree.column(name, dataset)
            self._notes += [*notes, *_untreated(name, leaf)]
            self._reads[name] = leaf.reads(name)
            return values
        if dataset.has(name) and (
            name in dataset.columns or not part or part[0] not in study.methods
        ):
            self._shadow(name, f'the column "{dataset.find(name)}" of the data', part)
            return None
        # "vaic.hce - 1" starts like a method's part, but is a formula.
        if part and (part[1] in study.tree.children or re.fullmatch(r"[\w-]+", part[1])):
            self._shadow(name, f"the method {part[0]}", None, column=True)
            values = self.scores(*part)
            self._reads[name] = self._reads[".".join(part)]
            return values
        return self._formula(name)

    def _shadow(
        self, name: str, meant: str, part: tuple[str, str] | None, *, column: bool = False
    ) -> None:
        """Say which of two things a name was taken to mean, and how to name the other."""
        dataset = self.study.dataset
        if part and name == part[0] and not self._renames(name):
            other = f"the method {name}. To use the method, write {name}.{ROOT}"
        elif column and dataset.has(name):
            other = f'the column "{dataset.find(name)}". To use the column, spell it exactly so'
        else:
            return
        self._notes.append(Note("shadowed", f"{name} means {meant}, not {other}.", column=name))

    def _renames(self, name: str) -> bool:
        """Whether a field is made from the method of its own name, and so hides nothing."""
        text = self.study.fields.get(name)
        return bool(text) and f"{name}.{ROOT}" in parse_formula(str(text)).columns

    def _formula(self, text: str) -> Array:
        dataset = self.study.dataset
        try:
            formula: Formula | None = parse_formula(text)
        except StudyError:
            if any(sign in text for sign in "()`*/<>=\"'"):
                raise
            formula = None
        if formula is None or (formula.columns == (text,) and not dataset.role_of(text)):
            raise self._unknown(text, text)

        def lookup(column: str) -> Array | None:
            known = dataset.has(column) or column in self.study.tree.indicators
            if known or method_part(column, self.study.method_names):
                return self.lookup(column)
            if dataset.role_of(column):
                return None
            raise self._unknown(column, text)

        values, notes = evaluate(formula, dataset, text, lookup)
        self._notes += notes
        keys = [c for c in formula.columns if c not in self._values]
        self._reads[text] = tuple(
            r for c in formula.columns if c not in keys for r in self.reads(c)
        )
        return values

    def _unknown(self, name: str, text: str) -> StudyError:
        study = self.study
        # "weighted-summ" is more likely one misspelt name than a subtraction.
        name = name if any(sign in text for sign in "() `*/+<>=") else text
        hyphenated = [m for m in study.method_names if "-" in m and m in text and name != text]
        if hyphenated:
            return StudyError(
                f'formula "{text}": a hyphen means minus. Write the method as `{hyphenated[0]}`, '
                "in backticks."
            )
        known = [*study.dataset.columns, *study.tree.indicators, *study.method_names]
        return StudyError(unknown("column or method", name, known))

    def scores(self, name: str, node: str) -> Array:
        """One node of a method, over the study's rows."""
        if name not in self.results:
            self.results[name] = self.run(self.study, self.study.method(name), self.within)
        work = workings(self.results[name])
        if node not in work.values:
            raise StudyError(f'method "{name}": {unknown("node", node, work.values)}')
        reads = work.usage.part_columns.get(node, work.inputs) if work.usage else work.inputs
        if work.tree_scores is not None:
            tree = work.tree_scores.plan.tree
            below = [leaf for leaf in tree.top_down(node) if leaf in tree.indicators]
            reads = tuple(c for leaf in below for c in tree.indicators[leaf].reads(leaf))
        self._reads[f"{name}.{node}"] = reads
        return on_all_rows(self.study, self.results[name], work.values[node])

    def reads(self, name: str) -> tuple[str, ...]:
        """The columns and fields that something is computed from."""
        return (name,) if self.lookup(name) is None else self._reads[name]

    def part_named(self, name: str) -> tuple[Result, str] | None:
        """The result and the node, if a name that has been looked up is a method or its part."""
        part = method_part(name, self.results)
        known = part and part[1] in workings(self.results[part[0]]).values
        return (self.results[part[0]], part[1]) if part and known else None

    def notes(self, read: Iterable[str]) -> list[Note]:
        """The notes of the data, and of the formulas and methods that were looked up."""
        columns = [*read, *(column for reads in self._reads.values() for column in reads)]
        methods = [note for result in self.results.values() for note in all_notes(result)]
        # A setting that changes no score is no reason to doubt what is built on those scores.
        methods = [attrs.evolve(n, routine=True) if n.code == "no-effect" else n for n in methods]
        found = [*self._notes, *self.study.dataset.notes_on(columns), *methods]
        return list({id(note): note for note in found}.values())


def _untreated(name: str, leaf: Indicator) -> list[Note]:
    """An indicator's own steps and direction belong to indices, and nothing else applies them."""
    notes = []
    if leaf.normaliser:
        message = (
            f"The raw values of {name} are used here. Its declared treatment "
            f"({joined(step.name for step in leaf.normaliser)}) applies only inside an index. To "
            f"limit outliers here, write a formula such as winsorise({name}, 0.01, 0.99)."
        )
        notes.append(Note("no-effect", message, column=name))
    if leaf.direction == "-":
        message = (
            f'The direction "-" of {name} applies only inside an index. Here a larger value still '
            "means more of it."
        )
        notes.append(Note("no-effect", message, column=name))
    return notes


def on_all_rows(study: StudyContents, result: Result, values: Array, fill: float = np.nan) -> Array:
    """Values over a result's rows, spread over the study's rows where it ran on a sample."""
    whole, part = study.dataset, workings(result).dataset
    if len(part) == len(whole):
        return values
    width = len(whole.timeline.labels)
    spread = np.full(len(whole), fill)
    spread[
        np.searchsorted(whole.entity * width + whole.period, part.entity * width + part.period)
    ] = values
    return spread
