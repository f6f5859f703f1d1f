"""Fields that read a method's scores, such as `hce = "winsorise(vaic.hce, 0.01, 0.99)"`."""

import re
from collections.abc import Collection, Mapping
from typing import TypeVar

import attrs

from icframe.core.compute.result import Result, workings
from icframe.core.data.dataset import Dataset
from icframe.core.data.fields import add_fields, cycle
from icframe.core.data.formulas import Formula
from icframe.core.errors import located
from icframe.core.names import fold
from icframe.studies.contents import StudyContents
from icframe.studies.series import RunMethod, Series, method_part

_Study = TypeVar("_Study", bound=StudyContents)


def reads_methods(
    dataset: Dataset,
    formulas: Mapping[str, Formula],
    reads: Mapping[str, list[str]],
    methods: Collection[str],
) -> dict[str, None]:
    """The fields that read a method, directly or through other fields, in the order of `reads`."""
    fields, waiting = set(map(fold, formulas)), dict[str, None]()
    for name, others in reads.items():
        if any(other in waiting for other in others) or any(
            method_part(column, methods)
            for column in formulas[name].columns
            if fold(column) not in fields and not dataset.has(column)
        ):
            waiting[name] = None
    return waiting


def add_method_fields(
    study: _Study, dataset: Dataset, formulas: Mapping[str, Formula], run: RunMethod
) -> _Study:
    """The study with these fields added to `dataset`. In `study` they are still empty columns."""
    resolver = _Resolver(study, dataset, dict(formulas), run)
    for name in formulas:
        resolver.add(name, [])
    return attrs.evolve(study, dataset=resolver.dataset, methods_in_fields=resolver.results)


@attrs.define(eq=False)
class _Resolver:
    study: StudyContents
    dataset: Dataset
    waiting: dict[str, Formula]
    run: RunMethod
    results: dict[str, Result] = attrs.Factory(dict)

    def add(self, name: str, path: list[str]) -> None:
        """Add one field, after the fields that it reads and those that its methods read."""
        if name in path:
            raise cycle([*path[path.index(name) :], name])
        if name not in self.waiting:
            return
        formula, path = self.waiting[name], [*path, name]
        for other in self._waiting_among(formula.columns):
            if other != name or not self.dataset.has(name):
                self.add(other, path)
        named = [column for column in formula.columns if not self.dataset.has(column)]
        parts = {c: part for c in named if (part := method_part(c, self.study.method_names))}
        for method, _ in parts.values():
            self._prepare(method, [*path, f"method {method}"])
        series = Series(self._as_it_stands(), self.run)
        with located(f"fields.{name}"):
            values = {column: series.scores(*part) for column, part in parts.items()}
        self.dataset = add_fields(self.dataset, {name: formula}, values.get)
        reads = [r for c in formula.columns for r in (series.reads(c) if c in parts else [c])]
        notes = [note for result in series.results.values() for note in workings(result).notes]
        self.dataset = attrs.evolve(
            self.dataset,
            derived={**self.dataset.derived, name: tuple(reads)},
            notes=(*self.dataset.notes, *(attrs.evolve(n, concerns=(name,)) for n in notes)),
        )
        self.results |= series.results
        del self.waiting[name]

    def _prepare(self, name: str, path: list[str]) -> None:
        """Add the waiting fields that a method reads."""
        method, tree = self.study.method(name), self.study.tree
        if method.column and not method.analysis:
            reads = [method.column]
        elif method.valuer is None:
            leaves = tree.only(method.indicators).indicators
            reads = [c for leaf, one in leaves.items() for c in one.reads(leaf)]
        else:
            reads = [w.strip() for n in method.valuer.needs for w in re.split("[|+]", n)]
        while True:
            for field in self._waiting_among(reads):
                self.add(field, path)
            if method.valuer is None:
                return
            # A valuer may read optional columns too, and only a trial run shows which.
            with located(f"fields.{path[-2]}"):
                reads = list(workings(self.run(self._as_it_stands(), method, ())).inputs)
            if not self._waiting_among(reads):
                return

    def _waiting_among(self, columns: Collection[str]) -> list[str]:
        wanted = set(map(fold, columns))
        return [name for name in self.waiting if fold(name) in wanted]

    def _as_it_stands(self) -> StudyContents:
        empty = {n: self.study.dataset.columns[n] for n in self.waiting if not self.dataset.has(n)}
        dataset = attrs.evolve(self.dataset, columns={**self.dataset.columns, **empty})
        return attrs.evolve(self.study, dataset=dataset)
