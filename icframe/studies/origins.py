"""What each column of the data is: a standard field, a ready-made ratio, or something unknown."""

import difflib
import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula
from icframe.core.errors import StudyError
from icframe.core.names import fold, joined, unknown
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.catalog import StandardField, standard_fields
from icframe.studies.recognition import Kind, by_heading, by_numbers

DEFAULT_SIZE = "total_assets"
_FEWEST_ON_A_SIDE = 10


@attrs.frozen
class Origin:
    """What a ready-made column was computed from.

    `kind` is what icframe recognised it as, if anything. `evidence` is "its heading" or "its
    numbers" where the inputs are inferred, and "" where the study declares them.
    """

    inputs: tuple[str, ...]
    kind: Kind | None = None
    evidence: str = ""


@attrs.frozen(eq=False, slots=False)
class Origins:
    """The origins of one study's columns. The numbers are searched at most once."""

    dataset: Dataset
    fields: Mapping[str, str]
    declared: Mapping[str, Sequence[str]]
    _columns: dict[str, str | None] = attrs.field(init=False, factory=dict)
    _origins: dict[str, Origin | None] = attrs.field(init=False, factory=dict)

    def check(self) -> None:
        """Refuse a declaration that names no column, or an input that seems misspelt."""
        known = [*self.dataset.columns, *standard_fields(), "profit"]
        for name, inputs in self.declared.items():
            if not self.dataset.has(name):
                raise StudyError(f"origins: {unknown('column', name, self.dataset.columns)}")
            for one in inputs:
                named = self.dataset.has(one) or self.field_of(one) or by_heading(one)
                if not named and difflib.get_close_matches(
                    fold(one), list(map(fold, known)), cutoff=0.85
                ):
                    raise StudyError(f"origins.{name}: {unknown('input', one, known)}")

    def field_of(self, column: str) -> str | None:
        """The standard field that a column is, by its heading or by a field that renames it."""
        return self._renamed.get(fold(column)) or _spellings().get(fold(column))

    def standard(self, column: str) -> StandardField | None:
        """The description of that field."""
        return standard_fields().get(self.field_of(column) or "")

    def column_for(self, field: str) -> str | None:
        """The column that holds a standard field, if the data has one."""
        if field not in self._columns:
            self._columns[field] = self._find_column(field)
        return self._columns[field]

    def _find_column(self, field: str) -> str | None:
        dataset = self.dataset
        named = [dataset.find(field)] if dataset.has(field) else []
        named += [c for c in dataset.columns if self.field_of(c) == field and not _is_relative(c)]
        return next((name for name in named if name not in dataset.unreadable), None)

    def values(self, field: str) -> Array | None:
        """That column's values."""
        column = self.column_for(field)
        return None if column is None else self.dataset.numbers(column)

    def is_computed(self, name: str) -> bool:
        """Whether a name is a field that is made only of other columns."""
        text = self.formula(name)
        return text is not None and fold(name) not in map(fold, parse_formula(text).columns)

    def formula(self, name: str) -> str | None:
        """The formula of a field."""
        return self._formulas.get(fold(name))

    def of(self, column: str) -> Origin | None:
        """The origin of a column, or None if it is a field, a standard field or unknown."""
        if column not in self._origins:
            self._origins[column] = self._find_origin(column)
        return self._origins[column]

    def _find_origin(self, column: str) -> Origin | None:
        declared = self._declared.get(fold(column))
        if declared is not None and not declared:
            return Origin(())
        kind, evidence = None, ""
        text = self.dataset.has(column) and self.dataset.find(column) in self.dataset.unreadable
        if not (self.is_computed(column) or self.field_of(column) or text):
            kind, evidence = by_heading(column), "its heading"
            if kind is None and self.is_dummy(column):
                if not declared and (source := self._cut_from(column)):
                    return Origin((source,), None, "its numbers")
            elif kind is None:
                kind, evidence = self._by_numbers.get(fold(column)), "its numbers"
        if declared:
            return Origin(tuple(declared), kind)
        return Origin(kind.inputs, kind, evidence) if kind else None

    def _cut_from(self, dummy: str) -> str | None:
        """The known column that is above some threshold just where a dummy has one value."""
        dataset, values = self.dataset, self.dataset.numbers(dummy)
        sides = values == np.fmin.reduce(values), values == np.fmax.reduce(values)
        for name in dataset.columns if len(dataset.entities) > 1 else ():
            if (self.field_of(name) or by_heading(name)) and not self.is_dummy(name):
                x = dataset.numbers(name)
                low, high = (x[side & np.isfinite(x)] for side in sides)
                enough = min(len(low), len(high)) >= _FEWEST_ON_A_SIDE
                if enough and (low.max() <= high.min() or high.max() <= low.min()):
                    return name
        return None

    def notes(self, column: str) -> list[Note]:
        """What icframe assumes about a column's inputs, for the user to check."""
        origin, field = self.of(column), self.standard(column)
        if origin and origin.kind and origin.evidence:
            label, inputs = origin.kind.label, joined(origin.inputs)
            what = f"computed from {inputs}"
            if fold(label) != fold(column):
                what = label if label in origin.kind.formulas else f"{label}, which is {what}"
            message = (
                f"From {origin.evidence}, {column} is taken to be {what}. If that is wrong, list "
                "its inputs under [origins]."
            )
            return [Note("inferred-origin", message, column=column)]
        if field and field.follows and not origin:
            message = f"{column} counts as made of {field.follows}, because {field.because}."
            return [Note("inferred-origin", message, column=column)]
        return []

    def negative_costs(self) -> list[Note]:
        """A note on the rows in which a cost is below zero."""
        notes = []
        for name, field in standard_fields().items():
            if field.expense and (column := self.column_for(name)):
                message = (
                    f"The cost {column} is negative, but costs must be positive amounts. Correct "
                    "the data, or use abs() under [fields] if the sign is only a way of writing."
                )
                rows = self.dataset.numbers(column) < 0
                found = self.dataset.note("negative-cost", message, rows, column)
                notes += [attrs.evolve(note, concerns=(column,)) for note in found]
        return notes

    def is_dummy(self, column: str) -> bool:
        """Whether a column holds text, or at most two values."""
        dataset = self.dataset
        if not dataset.has(column) or dataset.find(column) in dataset.unreadable:
            return dataset.has(column)
        values = dataset.numbers(column)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        return not ((values > low) & (values < high)).any()

    @functools.cached_property
    def _formulas(self) -> dict[str, str]:
        return {fold(name): text for name, text in self.fields.items()}

    @functools.cached_property
    def _declared(self) -> dict[str, Sequence[str]]:
        return {fold(name): inputs for name, inputs in self.declared.items()}

    @functools.cached_property
    def _renamed(self) -> dict[str, str]:
        """The standard field of each column that a field such as `net_profit = "PAT"` renames."""
        found = {}
        for name, text in self._formulas.items():
            reads = parse_formula(text).columns
            if name in _spellings() and len(reads) == 1 and fold(reads[0]) not in _spellings():
                found[fold(reads[0])] = _spellings()[name]
        return found

    @functools.cached_property
    def _by_numbers(self) -> dict[str, Kind]:
        dataset = self.dataset
        names = [
            name
            for name in dataset.columns
            if not (name in dataset.unreadable or self.is_computed(name) or self.field_of(name))
        ]
        found = by_numbers(dataset, names, functools.cache(self.values))
        return {fold(name): kind for name, kind in found.items()}


@functools.cache
def _spellings() -> dict[str, str]:
    return {
        fold(spelling): name
        for name, field in standard_fields().items()
        for alias in (name, *field.aliases, *field.relatives)
        for spelling in (alias, alias.replace("_", " "), alias.replace(" ", "_"))
    }


def _is_relative(column: str) -> bool:
    return any(fold(column) in map(fold, one.relatives) for one in standard_fields().values())
