"""The dataset: a row for each entity and period, in a fixed order."""

import functools
import hashlib
from collections.abc import Iterable, Mapping
from typing import Self

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.timeline import Timeline
from icframe.core.errors import CannotRunError, DataError, StudyError
from icframe.core.names import by_fold, counted, fold, match, tidy_all, unknown
from icframe.core.notes import Note
from icframe.core.types import Array


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Dataset:
    """Columns over rows sorted by entity, then period, so that no result depends on file order.

    Attributes
    ----------
    entities
        The distinct entities. `entity` holds each row's position among them.
    timeline
        The distinct periods. `period` holds each row's position on it.
    peer_groups
        The distinct peer groups. `peer` holds each row's position, or -1.
    columns
        Floats with NaN for missing, or objects for text.
    unreadable
        Why each text column cannot serve as numbers.
    damaged
        Those text columns that are mostly numbers.
    titles
        What the file says that each column is, as a variable label of Stata or SPSS does.
    derived
        The columns that each field's formula reads.
    codes
        Under `data.label`, the name that each entity's code is shown by.
    keys
        The names of the entity, period and peers columns, by role.
    """

    entities: Array
    entity: Array
    timeline: Timeline
    period: Array
    peer_groups: Array
    peer: Array
    columns: Mapping[str, Array]
    unreadable: Mapping[str, str] = attrs.Factory(dict)
    damaged: tuple[str, ...] = ()
    titles: Mapping[str, str] = attrs.Factory(dict)
    derived: Mapping[str, tuple[str, ...]] = attrs.Factory(dict)
    keys: Mapping[str, str] = attrs.Factory(dict)
    codes: Mapping[str, str] = attrs.Factory(dict)
    source: str = "the data"
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.entity)

    def __repr__(self) -> str:
        return f"<Dataset: {len(self)} rows, {len(self.columns)} columns, from {self.source}>"

    def summary(self) -> str:
        """Its size, in a sentence."""
        sizes = [
            counted(len(self), "row"),
            counted(len(np.unique(self.entity)), "entity", "entities"),
        ]
        if self.timeline.exists:
            first, *later = self.timeline.labels[np.unique(self.period)]
            span = f"{first} to {later[-1]}" if later else first
            sizes.append(f"{counted(len(later) + 1, 'period')} ({span})")
        numeric = sum(name not in self.unreadable for name in self.columns)
        return f"{self.source}: {', '.join(sizes)}, {counted(numeric, 'column')} of numbers."

    def has(self, name: str) -> bool:
        """Whether there is a column of this name, in any case or spacing."""
        return self._spelling(name) is not None

    def _spelling(self, name: str) -> str | None:
        return name if name in self.columns else match(name, self._by_fold.get(fold(name), ()))

    @functools.cached_property
    def _by_fold(self) -> dict[str, list[str]]:
        return by_fold(self.columns)

    def role_of(self, name: str) -> str | None:
        """Whether a name means the "entity", "period" or "peers" column, and which.

        The words entity, period and year stand for those columns where no column has that name.
        """
        roles = {column: role for role, column in self.keys.items()}
        if column := match(name, roles):
            return roles[column]
        role = {"entity": "entity", "period": "period", "year": "period"}.get(fold(name))
        return role if role in self.keys and not self.has(name) else None

    def find(self, name: str) -> str:
        """The column that `name` means."""
        found = self._spelling(name)
        if found is None:
            raise DataError(f"{self.source}: {unknown('column', name, self.columns)}")
        return found

    def numbers(self, name: str) -> Array:
        """A numeric column, read-only."""
        found = self.find(name)
        if found in self.unreadable:
            raise DataError(self.unreadable[found])
        return read_only(self.columns[found])

    def behind(self, names: Iterable[str]) -> set[str]:
        """These columns and all that their formulas read, as folded names."""
        formulas = {fold(name): reads for name, reads in self.derived.items()}
        found: set[str] = set()
        waiting = list(map(fold, names))
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += map(fold, formulas.get(name, ()))
        return found

    def notes_on(self, names: Iterable[str]) -> list[Note]:
        """The notes on the data that matter to whatever reads these columns."""
        used = self.behind(names)
        return [n for n in self.notes if not n.concerns or used & set(map(fold, n.concerns))]

    def require_readable(self) -> None:
        """Raise the error of the first damaged column, even if nothing uses it."""
        for name in self.damaged:
            if name in self.unreadable:
                raise DataError(self.unreadable[name])

    def labels(self, name: str) -> Array:
        """Any column or key as text, with "" for missing."""
        role = self.role_of(name)
        if role is not None and not (role == "entity" and self.has(name)):
            own = {"entity": self.entity_labels, "period": self.period_labels}
            return own.get(role, self.peer_labels)
        codes, distinct = pd.factorize(self.columns[self.find(name)])
        return np.asarray(np.array([*map(as_label, distinct), ""], object)[codes])

    @functools.cached_property
    def entity_labels(self) -> Array:
        """Each row's entity."""
        return np.asarray(self.entities[self.entity])

    @functools.cached_property
    def period_labels(self) -> Array:
        """Each row's period."""
        return np.asarray(self.timeline.labels[self.period])

    @property
    def peer_labels(self) -> Array:
        """Each row's peer group."""
        return np.asarray(np.append(self.peer_groups, "")[self.peer])

    @functools.cached_property
    def times(self) -> Array:
        """Each row's time, in steps."""
        return np.asarray(self.timeline.ordinals[self.period] / self.timeline.step)

    def lagged(self, values: Array, steps: int) -> Array:
        """Each row's value `steps` periods earlier for the same entity, else missing."""
        if steps == 0:
            return values
        if not self.timeline.exists:
            raise CannotRunError("lags need periods. Name the period column in data.period.")
        if steps not in self._lag_rows:
            self._lag_rows[steps] = self._rows_before(steps)
        return np.asarray(np.append(values, np.nan)[self._lag_rows[steps]])

    @functools.cached_property
    def _lag_rows(self) -> dict[int, Array]:
        return {}

    def _rows_before(self, steps: int) -> Array:
        ordinals = self.timeline.ordinals
        target = pd.Index(ordinals).get_indexer(pd.Index(ordinals - steps * self.timeline.step))
        earlier = target[self.period]
        first = self.entity.astype(np.int64) * len(ordinals)
        cells, wanted = first + self.period, first + earlier
        rows = np.searchsorted(cells, wanted).clip(max=len(self) - 1)
        return np.where((earlier >= 0) & (cells[rows] == wanted), rows, -1)

    def take(self, keep: Array) -> Self:
        """The rows where `keep` is true. Codes and lag steps keep their meaning."""
        return attrs.evolve(
            self,
            entity=self.entity[keep],
            period=self.period[keep],
            peer=self.peer[keep],
            columns={name: values[keep] for name, values in self.columns.items()},
        )

    def in_periods(self, periods: tuple[object, ...]) -> Array:
        """Which rows lie in these periods. "2010..2014" is a range with both ends."""
        wanted: list[int] = []
        for period in periods:
            first, _, last = str(period).partition("..")
            start, end = self.timeline.find(first), self.timeline.find(last or first)
            if start > end:
                raise StudyError(f'the range "{period}" runs backwards. Write "{last}..{first}".')
            wanted += range(start, end + 1)
        return np.isin(self.period, wanted)

    def find_entity(self, name: str) -> int:
        """The position of an entity that the user named."""
        found = match(name, self.entities)
        if found is None and (code := match(name, self.codes)):
            found = self.codes[code]
        if found is None:
            raise DataError(unknown("entity", name, self.entities))
        return list(self.entities).index(found)

    def note(self, code: str, message: str, rows: Array, column: str = "") -> list[Note]:
        """A note on the rows where the mask is true, or no note if there are none."""
        hit = np.flatnonzero(rows)
        if not len(hit):
            return []
        entities, periods = self.entities[self.entity[hit]], self.timeline.labels[self.period[hit]]
        return [Note(code, message, entities, periods, column)]

    def describe(self, row: int) -> str:
        """A row's entity and period, for a message."""
        labels = (self.entities[self.entity[row]], self.timeline.labels[self.period[row]])
        return ", ".join(label for label in labels if label)

    def key_columns(self, rows: Array | slice = slice(None), times: int = 1) -> dict[str, object]:
        """The `entity` and `period` columns of a result table, each row repeated `times`."""
        entities, periods = self._key_texts
        return {
            "entity": entities.take(self.entity[rows].repeat(times)),
            "period": periods.take(self.period[rows].repeat(times)),
        }

    @functools.cached_property
    def _key_texts(self) -> tuple[pd.Index, pd.Index]:
        return pd.Index(self.entities, dtype=str), pd.Index(self.timeline.labels, dtype=str)

    def to_frame(self) -> pd.DataFrame:
        """The table as it was understood: entity, period, then its columns."""
        columns = self.key_columns()
        peers = {self.keys["peers"]: self.peer_labels} if "peers" in self.keys else {}
        for name, values in {**self.columns, **peers}.items():
            columns[f"{name} (column)" if name in columns else name] = values
        return pd.DataFrame(columns)

    @functools.cached_property
    def digest(self) -> str:
        """SHA-256 of the contents, the same whatever the file's format or order."""
        digest = hashlib.sha256()
        texts = [self.entity_labels, self.period_labels, self.peer_labels]
        for name, values in [*(("", text) for text in texts), *sorted(self.columns.items())]:
            digest.update(name.encode() + b"\0")
            if values.dtype == object:
                digest.update("\0".join(map(as_label, values)).encode())
            else:
                digest.update(np.where(np.isnan(values), np.nan, values + 0.0).tobytes())
        return digest.hexdigest()


def as_label(value: object) -> str:
    """A cell as a name: 7.0 is "7", and a missing cell is ""."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else str(value)
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def as_labels(values: Iterable[object]) -> list[str]:
    """Many cells as tidy names."""
    return tidy_all([value if type(value) is str else as_label(value) for value in values])


def read_only(values: Array) -> Array:
    """A view that cannot be written to."""
    view = values.view()
    view.flags.writeable = False
    return view
