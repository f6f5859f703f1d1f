"""Computing a study's series again, after some of its columns have been given other values."""

from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from icframe.core.data.fields import add_fields, fields_read, parse_fields
from icframe.core.data.formulas import Formula
from icframe.core.names import fold
from icframe.core.types import Array
from icframe.studies.contents import StudyContents
from icframe.studies.method_fields import add_method_fields, reads_methods
from icframe.studies.series import Series


def costs_within(study: StudyContents, column: str) -> Array | float:
    """The part of a figure such as value added that is costs, and so no part of its profit."""
    origins, field = study.origins, study.origins.standard(column)
    if not (field and field.contains):
        return 0.0
    for name in (field.contains, "pretax_profit", "net_profit"):
        if (profit := origins.values(name)) is not None:
            return np.asarray(study.dataset.numbers(column) - profit)
    staff = origins.values("staff_costs")
    return 0.0 if staff is None else staff


def is_money(study: StudyContents, column: str) -> bool:
    """Whether a column is known to be a sum of money."""
    field = study.origins.standard(column)
    return field is not None and field.unit == "money"


class Reworking:
    """Replaces the same columns any number of times. What depends on them is worked out once."""

    def __init__(self, series: Series, columns: Collection[str]) -> None:
        self._series, study = series, series.study
        formulas, replaced = parse_fields(study.fields), set(map(fold, columns))
        reads = fields_read(study.read, formulas)
        self._stale = {
            name: formulas[name]
            for name in reads
            if fold(name) not in replaced and study.dataset.behind([name]) & replaced
        }
        self._late = reads_methods(study.read, formulas, reads, study.method_names)

    def with_values(self, columns: Mapping[str, Array]) -> Callable[[str], Array]:
        """A function from a name to its values, where the columns hold these."""
        study = self._series.study
        dataset = attrs.evolve(study.dataset, columns={**study.dataset.columns, **columns})
        stale, series = (
            dict(self._stale),
            Series(attrs.evolve(study, dataset=dataset), self._series.run),
        )

        def values(name: str) -> Array:
            behind = study.dataset.behind(self._series.reads(name))
            if needed := {key: stale.pop(key) for key in list(stale) if fold(key) in behind}:
                series.study = self._refreshed(series.study, needed)
            return series.values(name)

        return values

    def _refreshed(self, study: StudyContents, formulas: dict[str, Formula]) -> StudyContents:
        """The study with these fields computed again."""
        columns = {
            name: values for name, values in study.dataset.columns.items() if name not in formulas
        }
        for name in (name for name in formulas if study.read.has(name)):
            # A field that reworks a column of its own name starts from that column again.
            raw = study.read.columns[study.read.find(name)]
            columns[name] = raw[study.sample_steps[-1].rows] if study.sample_steps else raw
        plain = {name: one for name, one in formulas.items() if name not in self._late}
        dataset = add_fields(attrs.evolve(study.dataset, columns=columns), plain)
        late = {name: one for name, one in formulas.items() if name in self._late}
        return add_method_fields(study, dataset, late, self._series.run)
