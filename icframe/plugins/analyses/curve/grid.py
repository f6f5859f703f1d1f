"""The specifications of a curve, the columns that they read, and the rows that each can use."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.stats import Effects

Pair: TypeAlias = tuple[str, str]
"""A measure and an outcome: one question, which the curve asks in many ways."""


class Column(NamedTuple):
    """One variable of a model. A `scaled` one is divided by size, if it is a sum of money."""

    name: str
    scaled: bool = False
    variant: str = ""
    lag: int = 0

    @property
    def words(self) -> str:
        """The column as a sentence names it."""
        earlier = f" {self.lag} period{'s' * (self.lag > 1)} earlier" if self.lag else ""
        return f"{self.name}{earlier}"


class Specification(NamedTuple):
    """One model."""

    measure: str
    variant: str
    outcome: str
    controls: tuple[str, ...]
    effects: Effects
    lag: int
    winsorise: float

    @property
    def pair(self) -> Pair:
        """The question that the model asks."""
        return self.measure, self.outcome

    @property
    def columns(self) -> tuple[Column, ...]:
        """The outcome, the measure, then the controls."""
        measure = Column(self.measure, True, self.variant, self.lag)
        return Column(self.outcome, True), measure, *map(Column, self.controls)

    def with_period_effects(self) -> "Specification":
        """The same model, net of whatever all entities share in a period."""
        return self._replace(effects="both" if self.effects in ("entity", "both") else "period")


def read(panel: Panel, column: Column, size: str | None, values: Array | None = None) -> Array:
    """A column's values, or else `values`, lagged and divided by the size of the same period."""
    # Each part is lagged just as the panel gave it, so that the lag sees rows outside `where`.
    found = panel[column.name] if values is None else values
    found = panel.lag(found, column.lag) if column.lag else found
    if size is None:
        return found
    divisor = panel.lag(panel[size], column.lag) if column.lag else panel[size]
    return np.asarray(found / np.where(divisor > 0, divisor, np.nan))


@attrs.frozen(eq=False)
class Data:
    """Every column of a curve, over the panel's rows.

    Attributes
    ----------
    sizes
        What each sum of money was divided by.
    common
        The rows that have every column, if all models must use the same rows.
    """

    values: Mapping[Column, Array]
    sizes: Mapping[Column, str | None]
    entities: Array
    periods: Array
    common: Array | None

    def formula(self, column: Column) -> str:
        """A name for a column before its lag, which holds any division by size."""
        if (size := self.sizes[column]) is None:
            return column.name
        return " / ".join(f"`{name.replace('`', '``')}`" for name in (column.name, size))

    def rows(self, columns: Iterable[Column]) -> Array:
        """Which rows a model of these columns uses."""
        if self.common is not None:
            return self.common
        return np.asarray(np.logical_and.reduce([np.isfinite(self.values[c]) for c in columns]))


def gather(
    panel: Panel,
    grid: Sequence[Specification],
    variants: Mapping[str, Mapping[str, Array]],
    *,
    common: bool,
) -> Data:
    """Read the columns, and record what is scaled and which rows are lost."""
    columns = list(dict.fromkeys(column for one in grid for column in one.columns))
    money = {name: panel.size_of(name) for name in dict.fromkeys(c.name for c in columns)}
    sizes = {column: money[column.name] if column.scaled else None for column in columns}
    for name, size in {column.name: size for column, size in sizes.items() if size}.items():
        message = f"{name} is a sum of money, so it is divided by {size}."
        panel.note("scaled", message, column=name)
    values = {
        c: read(panel, c, sizes[c], variants[c.name][c.variant] if c.variant else None)
        for c in columns
    }
    rows = _common_rows(panel, values) if common else None
    return Data(values, sizes, _by_their_values(panel, values), panel.period_codes, rows)


def _common_rows(panel: Panel, values: Mapping[Column, Array]) -> Array:
    known: dict[Column, Array] = {}
    for column in sorted(values, key=lambda column: column.lag):
        # The variants of an index make one step together.
        plain = Column(column.name, lag=column.lag)
        known[plain] = np.isfinite(values[column]) & known.get(plain, True)
    rows = np.ones(len(panel), bool)
    for column, has in known.items():
        if not (missing := rows & ~has).any():
            continue
        if not (rows := rows & has).any():
            raise CannotRunError(
                f"no row has a value of {column.words} and of every other column. Remove it, or "
                "set common_sample = false."
            )
        panel.sample_step(f"Rows with a value of {column.words}", rows)
        if not column.lag:
            message = (
                "Rows with a missing value are left out of every specification. To keep them "
                "where that value is not needed, set common_sample = false."
            )
            panel.note("row-dropped", message, rows=missing, column=column.name)
    return rows


def _by_their_values(panel: Panel, values: Mapping[Column, Array]) -> Array:
    """Number the entities by their data, so that renaming them does not change a random draw."""
    entities = np.unique(panel.entity_codes, return_inverse=True)[1]
    first = list(values.values())[:2]
    sums = [np.bincount(entities, np.where(np.isfinite(column), column, 0)) for column in first]
    return np.asarray(np.lexsort(sums).argsort()[entities])
