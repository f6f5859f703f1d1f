"""A placebo: the data with the inputs that two series share shuffled among the entities.

No real link between the two series can survive the shuffle. Whatever association is left comes
from the arithmetic of their formulas.
"""

from collections.abc import Callable, Sequence

import numpy as np

from icframe.core.errors import CannotRunError
from icframe.core.names import fold
from icframe.core.types import Array
from icframe.studies.arithmetic.lineage import Lineage, size_column
from icframe.studies.arithmetic.reworking import Reworking, costs_within, is_money
from icframe.studies.arithmetic.twins import is_opaque


class Placebo:
    """Draws shuffled versions of a study's data. What all draws share is worked out once."""

    def __init__(self, lineage: Lineage, first: str, second: str) -> None:
        self._study = study = lineage.series.study
        dataset, size = study.dataset, size_column(study)
        shared = set(map(fold, lineage.shared(first, second).names))
        shared = shared - {fold(size or ""), study.origins.field_of(size or "")} or shared
        if "profit" in shared:
            # Costs that moved with the profit would take their real link with it along.
            fields = (
                study.origins.standard(r.column) for r in lineage.of(first) | lineage.of(second)
            )
            shared -= {cost for field in fields if field for cost in field.costs}
        for read in lineage.of(first):
            # Moved as a whole with the outcome, such a column would keep its real links too.
            if read.input in shared and read.input != read.column and is_opaque(study, read.column):
                raise CannotRunError(f"{first} cannot be computed again from shuffled inputs.")
        numeric = [name for name in dataset.columns if name not in dataset.unreadable]
        carriers = {
            r.column for name in numeric for r in lineage.of_column(name) if r.input in shared
        }
        self._columns = [
            n for n in numeric if fold(n) in carriers and (n != size or fold(n) in shared)
        ]
        sized = size is not None and size not in self._columns
        scale = dataset.numbers(str(size)) if sized else np.ones(len(dataset))
        self._fixed = {name: costs_within(study, name) for name in self._columns}
        self._scales = {n: scale if is_money(study, n) else scale * 0 + 1 for n in self._columns}
        behind = {read.column for read in lineage.of(first) | lineage.of(second)}
        used = [name for name in self._columns if fold(name) in behind]
        known = ~np.isnan([dataset.numbers(name) - self._fixed[name] for name in used]).any(axis=0)
        rows = np.flatnonzero(known & (scale > 0))
        self._rows = rows[np.argsort(dataset.period[rows], kind="stable")]
        self._reworking = Reworking(lineage.series, self._columns)

    def draw(self, seed: int | Sequence[int]) -> Callable[[str], Array]:
        """One shuffle, as a function from a name to its values."""
        dataset, rows, columns = self._study.dataset, self._rows, {}
        order = np.random.default_rng(np.atleast_1d(seed).tolist()).random(len(rows))
        donors = rows[np.argsort(dataset.period[rows] + order)]
        for name in self._columns:
            scale, fixed = self._scales[name], self._fixed[name]
            moved = np.full(len(dataset), np.nan)
            moved[rows] = (dataset.columns[name] - fixed)[donors] / scale[donors] * scale[rows]
            columns[name] = moved + fixed
        return self._reworking.with_values(columns)
