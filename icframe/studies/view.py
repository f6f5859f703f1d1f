"""The study as an analysis may see it: its series, their variants and their placebos."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from icframe.core.compute.tree import ROOT
from icframe.core.contract.panel import StudyView
from icframe.core.errors import located
from icframe.core.names import fold
from icframe.core.parallel import Workers
from icframe.core.types import Array
from icframe.files.config.catalog import standard_fields
from icframe.studies.grid import variant_scores
from icframe.studies.lineage import size_column
from icframe.studies.placebo import Placebo
from icframe.studies.series import Series, method_part, on_all_rows


@attrs.define(slots=False)
class AnalysisView(Series, StudyView):
    """Answers the questions that a `Panel` passes on."""

    workers: Workers = attrs.Factory(Workers)
    _placebos: dict[tuple[str, str], Placebo] = attrs.Factory(dict)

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

    def placebo(self, first: str, second: str, seed: Sequence[int]) -> Callable[[str], Array]:
        if (first, second) not in self._placebos:
            if not self.shared(first, second).circular:
                return StudyView.placebo(self, first, second, seed)
            self._placebos[first, second] = Placebo(self, first, second)
        return self._placebos[first, second].draw(seed)
