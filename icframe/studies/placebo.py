"""A placebo: the data with the inputs that two series share shuffled among the entities.

No real link between the two series can survive the shuffle. Whatever association is left comes
from the arithmetic of their formulas.
"""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from icframe.core.data.fields import add_fields, fields_read, parse_fields
from icframe.core.data.formulas import Formula
from icframe.core.names import fold
from icframe.core.types import Array
from icframe.files.config.catalog import standard_fields
from icframe.studies.contents import StudyContents
from icframe.studies.lineage import family_fields, inputs_behind, size_column
from icframe.studies.method_fields import add_method_fields, reads_methods
from icframe.studies.series import Series


class Placebo:
    """Draws shuffled versions of a study's data. What all draws share is worked out once."""

    def __init__(self, series: Series, first: str, second: str) -> None:
        self._series, study = series, series.study
        dataset, size = study.dataset, size_column(study)
        shared = set(map(fold, series.shared(first, second).names))
        shared = shared - inputs_behind(study, [size] if size else []) or shared
        self._size = dataset.numbers(size) if size and fold(size) not in shared else None
        self._fields, self._columns = family_fields(study), []
        for name in (name for name in dataset.columns if name not in dataset.unreadable):
            field = self._fields.get(fold(name))
            if field and standard_fields()[field].family in shared:
                # A ratio that the study computes from profit is computed again, not shuffled.
                below = dataset.behind([name]) - {fold(name)}
                if name in standard_fields() or not below & set(self._fields):
                    self._columns.append(name)
            elif fold(name) in shared:
                self._columns.append(name)
        self._fixed = {name: self._costs_within(name) for name in self._columns}
        behind = dataset.behind([*series.reads(first), *series.reads(second)])
        used = [name for name in self._columns if fold(name) in behind]
        scale = np.ones(len(dataset)) if self._size is None else self._size
        known = ~np.isnan([dataset.numbers(name) - self._fixed[name] for name in used]).any(axis=0)
        rows = np.flatnonzero(known & (scale > 0))
        self._rows = rows[np.argsort(dataset.period[rows], kind="stable")]
        self._scales = {
            name: scale if self._is_money(name) else scale * 0 + 1 for name in self._columns
        }
        formulas = parse_fields(study.fields)
        reads = fields_read(study.read, formulas)
        shuffled = set(map(fold, self._columns))
        self._stale = {
            name: formulas[name]
            for name in reads
            if name not in self._columns and dataset.behind([name]) & shuffled
        }
        self._late = reads_methods(study.read, formulas, reads, study.method_names)

    def _is_money(self, name: str) -> bool:
        fields = standard_fields()
        if field := self._fields.get(fold(name)):
            return fold(name).replace("_", " ") not in map(fold, fields[field].ratios)
        derived = self._series.study.dataset.derived.items()
        names = [fold(name), *(other for other, reads in derived if reads == (name,))]
        return any(other in fields and fields[other].unit == "money" for other in names)

    def _costs_within(self, name: str) -> Array | float:
        """The part of a figure such as value added that is costs, which its entity keeps."""
        dataset, field = self._series.study.dataset, self._fields.get(fold(name))
        inner = standard_fields()[field].contains if field else ""
        if not inner:
            return 0.0
        family = [n for n, f in standard_fields().items() if f.family and not f.contains]
        profit = next((n for n in (inner, *family) if dataset.has(n)), None)
        if profit is not None:
            return np.asarray(dataset.numbers(name) - dataset.numbers(profit))
        return dataset.numbers("staff_costs") if dataset.has("staff_costs") else 0.0

    def draw(self, seed: Sequence[int]) -> Callable[[str], Array]:
        """One shuffle, as a function from a name to its values."""
        study, rows = self._series.study, self._rows
        order = np.random.default_rng(list(seed)).random(len(rows))
        donors = rows[np.argsort(study.dataset.period[rows] + order)]
        columns = dict(study.dataset.columns)
        for name in self._columns:
            scale, fixed = self._scales[name], self._fixed[name]
            moved = np.full(len(study.dataset), np.nan)
            moved[rows] = (columns[name] - fixed)[donors] / scale[donors] * scale[rows]
            columns[name] = moved + fixed
        shuffled = attrs.evolve(study, dataset=attrs.evolve(study.dataset, columns=columns))
        stale, series = dict(self._stale), Series(shuffled, self._series.run)

        def values(name: str) -> Array:
            behind = study.dataset.behind(self._series.reads(name))
            if needed := {
                field: stale.pop(field) for field in list(stale) if fold(field) in behind
            }:
                series.study = self._refreshed(series.study, needed)
            return series.values(name)

        return values

    def _refreshed(self, study: StudyContents, formulas: dict[str, Formula]) -> StudyContents:
        """The study with these fields computed again."""
        kept = study.settings.data.periods
        columns = {
            name: values for name, values in study.dataset.columns.items() if name not in formulas
        }
        for name in (name for name in formulas if study.read.has(name)):
            # A field that reworks a column of its own name starts from that column again.
            raw = study.read.columns[study.read.find(name)]
            columns[name] = raw if kept is None else raw[study.read.in_periods(kept)]
        plain = {name: one for name, one in formulas.items() if name not in self._late}
        dataset = add_fields(attrs.evolve(study.dataset, columns=columns), plain)
        late = {name: one for name, one in formulas.items() if name in self._late}
        return add_method_fields(study, dataset, late, self._series.run)
