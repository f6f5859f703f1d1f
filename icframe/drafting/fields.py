"""Drafting the `[fields]` table: which of a table's columns is which standard field."""

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote, renamed
from icframe.core.names import fold, listing
from icframe.drafting.headings import Headings, field_for, line_for
from icframe.drafting.spelling import rules
from icframe.files.config.catalog import standard_fields
from icframe.files.config.vocabularies import Vocabulary, headings_of
from icframe.files.word_counts import word_counts

_ENOUGH_ENTITIES, _LARGEST_SHARE = 10, 5


@attrs.define
class Mapped:
    """The formula of each field, the columns that could each be one field, and what was done."""

    formulas: dict[str, str] = attrs.Factory(dict)
    rivals: dict[str, list[str]] = attrs.Factory(dict)
    said: list[str] = attrs.Factory(list)


def numeric_columns(dataset: Dataset) -> list[str]:
    """The columns that hold numbers."""
    return [name for name in dataset.columns if name not in dataset.unreadable]


def map_fields(dataset: Dataset, vendor: Vocabulary | None) -> Mapped:
    """A vendor's own definitions come first, since its "Total Liabilities" may include equity."""
    of_words = word_counts(dataset)
    columns = [name for name in numeric_columns(dataset) if name not in of_words]
    mapped, misleading = Mapped(), set()
    if scaled := _scaled(dataset, columns, vendor):
        columns = [name for name in columns if name not in scaled]
        mapped.said.append(
            f"These columns have the names of sums, but seem to hold ratios: {listing(scaled)}. "
            "They are not taken as fields. If one is a sum after all, name it under [fields]."
        )
    headings = Headings(columns)
    for field, entries in vendor.fields.items() if vendor else ():
        for entry in entries:
            needed = headings_of(entry)
            found = {heading: name for heading in needed if (name := headings.find(heading))}
            if entry.startswith("=") and not any(
                fold(other) == fold(h) for h in needed for other in entries
            ):
                misleading |= {name for name in found.values() if field_for(name) == field}
            if len(found) == len(needed) and field not in mapped.formulas:
                text = entry[1:].strip() if entry.startswith("=") else quote(entry)
                mapped.formulas[field] = renamed(text, found)
    for field, text in list(mapped.formulas.items()):
        reads = set(map(fold, parse_formula(text).columns))
        if dataset.has(field) and (field not in reads or parse_formula(text).is_name):
            del mapped.formulas[field]
    lines = _lines(dataset, [name for name in columns if name not in misleading])
    for field in standard_fields():
        if field not in mapped.formulas:
            _build(field, lines, dataset, mapped)
    return mapped


def _scaled(dataset: Dataset, columns: list[str], vendor: Vocabulary | None) -> list[str]:
    """Columns with the heading of a sum that stay near 1, however large the firm is.

    Researchers often keep an item's name when they divide it by total assets.
    """
    fields = {name: field_for(name) for name in columns}
    headings = Headings(columns)
    for field, entries in vendor.fields.items() if vendor else ():
        fields |= dict.fromkeys(headings.among(entries), field)
    money = [n for n, field in fields.items() if field and standard_fields()[field].unit == "money"]
    if len(money) < 2 or len(dataset.entities) < _ENOUGH_ENTITIES:
        return []
    table = pd.DataFrame({name: np.abs(dataset.columns[name]) for name in money})
    table = table.where(table > 0)
    size = table[table.median().fillna(0).idxmax()]
    if not size.quantile(0.9) > max(100, 10 * size.quantile(0.1)):
        return []
    small = table.loc[:, (table.quantile(0.99) < _LARGEST_SHARE) & (table.count() >= 30)]
    with np.errstate(all="ignore"):
        follows = small.rank().corrwith(size.rank())
    return [n for n in money if n in small and follows[n] < 0.5 and fold(n) != fields[n]]


def _lines(dataset: Dataset, columns: list[str]) -> dict[str, list[str]]:
    """For each line of a statement, the columns that have its best heading and differ."""
    ranked: dict[str, dict[int, list[str]]] = {}
    for name in columns:
        values = dataset.columns[name]
        if (found := line_for(name)) and not np.isnan(values).all():
            line, rank = found
            equals = ranked.setdefault(line, {}).setdefault(-1 if fold(name) == line else rank, [])
            if not any(np.array_equal(values, dataset.columns[n], equal_nan=True) for n in equals):
                equals.append(name)
    return {line: by_rank[min(by_rank)] for line, by_rank in ranked.items()}


def _build(field: str, lines: dict[str, list[str]], dataset: Dataset, mapped: Mapped) -> None:
    """Map a field by the first of its sums that the table has the lines for."""
    for text in rules()["sums"].get(field, [field]):
        needed = parse_formula(text).columns
        if not set(needed) <= set(lines):
            continue
        found = {line: lines[line][0] for line in needed}
        # A column that has the field's own name may be added to, but is never replaced.
        if dataset.has(field) and (len(found) == 1 or dataset.find(field) not in found.values()):
            continue
        if rivals := [name for line in needed if len(lines[line]) > 1 for name in lines[line]]:
            mapped.rivals[field] = rivals
            return
        mapped.formulas[field] = renamed(text, found)
        if caution := rules()["cautions"].get(text):
            mapped.said.append(f'"{found[text]}" {caution} in {field}, under [fields].')
        return
