"""The study as an analysis may see it: its series, their variants, twins and placebos."""

import functools
from collections.abc import Callable, Mapping, Sequence

import attrs

from icframe.core.compute.tree import ROOT
from icframe.core.contract.panel import SharedInputs, StudyView, Twin
from icframe.core.data.formulas import parse_formula
from icframe.core.errors import located
from icframe.core.names import fold
from icframe.core.parallel import Workers
from icframe.core.types import Array
from icframe.files.config.catalog import standard_fields
from icframe.studies.arithmetic.lineage import Lineage, size_column
from icframe.studies.arithmetic.placebo import Placebo
from icframe.studies.arithmetic.twins import free_twin, steady_twin
from icframe.studies.grid import variant_scores
from icframe.studies.series import Series, method_part, on_all_rows


@attrs.define(slots=False)
class AnalysisView(Series, StudyView):
    """Answers the questions that a `Panel` passes on."""

    workers: Workers = attrs.Factory(Workers)
    _told: set[str] = attrs.Factory(set)
    _placebos: dict[tuple[str, str], Placebo] = attrs.Factory(dict)

    @functools.cached_property
    def lineage(self) -> Lineage:
        return Lineage(self)

    def groups(self) -> Mapping[str, tuple[str, ...]]:
        return self.study.tree.children

    def oriented(self, name: str) -> Array | None:
        leaf = self.study.tree.indicators.get(name)
        if leaf is None or leaf.direction == "+":
            return None
        values = self.values(name)
        # The note that an analysis ignores the direction is not true of this one.
        self._notes = [
            note
            for note in self._notes
            if note.code != "no-effect" or note.column != name or "direction" not in note.message
        ]
        return sum(leaf.goalposts or ()) - values

    def shared(self, first: str, second: str) -> SharedInputs:
        found = self.lineage.shared(first, second)
        inputs, dataset = set(map(fold, found.names)), self.study.dataset
        reads = self.lineage.of(first) | self.lineage.of(second)
        for column in sorted(
            {read.column for read in reads if read.input in inputs - {read.column}}
        ):
            if column not in self._told:
                self._told.add(column)
                self._notes += self.study.origins.notes(dataset.find(column))
        return found

    def parts_of(self, name: str) -> list[str]:
        dataset = self.study.dataset
        text = (self.study.origins.formula(name) or "") if dataset.has(name) else name
        if "*" not in text or name in self.study.tree.indicators:
            return []
        columns = parse_formula(text).columns
        return [
            c
            for c in columns
            if c != name
            and not (dataset.has(c) and dataset.find(c) in dataset.unreadable)
            and not dataset.role_of(c)
        ]

    def twin(self, first: str, second: str, steady: bool) -> Twin:
        return (steady_twin if steady else free_twin)(self.lineage, first, second)

    def size_of(self, name: str) -> str | None:
        size, column = size_column(self.study), self.lookup(name) is None
        part = None if column else method_part(name, self.study.method_names)
        if part and part[0] in self.results:
            money = self.results[part[0]].unit == "money" and part[1] == ROOT
        else:
            field = standard_fields().get(fold(name))
            money = field is not None and field.unit == "money" and fold(name) != fold(size or "")
        return size if money else None

    def variants(self, method: str) -> Mapping[str, Array]:
        self.scores(method, ROOT)
        result = self.results[method]
        with located(f'the variants of "{method}"'):
            found = variant_scores(self.study, result)
        return {name: on_all_rows(self.study, result, values) for name, values in found.items()}

    def placebo(self, first: str, second: str, seed: int | Sequence[int]) -> Callable[[str], Array]:
        if (first, second) not in self._placebos:
            if not self.shared(first, second).circular:
                return StudyView.placebo(self, first, second, seed)
            self._placebos[first, second] = Placebo(self.lineage, first, second)
        return self._placebos[first, second].draw(seed)
