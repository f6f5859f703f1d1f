"""Drafting the `[fields]` table: which of a table's columns is which standard field."""

import attrs

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote, renamed
from icframe.core.names import fold
from icframe.drafting.headings import Headings, field_for, scale_of
from icframe.files.config.catalog import standard_fields
from icframe.files.config.vocabularies import Vocabulary, headings_of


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
    columns = numeric_columns(dataset)
    headings, mapped, misleading = Headings(columns), Mapped(), set()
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
    claims: dict[str, list[str]] = {}
    for name in columns:
        meant = field_for(name)
        if meant and not (dataset.has(meant) or meant in mapped.formulas or name in misleading):
            claims.setdefault(meant, []).append(name)
    for field, names in claims.items():
        if len(names) == 1:
            mapped.formulas[field] = quote(names[0])
        else:
            mapped.rivals[field] = names
    _to_one_unit(mapped)
    return mapped


def _to_one_unit(mapped: Mapped) -> None:
    """Where headings give some sums in thousands and others in millions, use the smallest unit."""
    money = {f: text for f, text in mapped.formulas.items() if standard_fields()[f].unit == "money"}
    scales = {c: scale_of(c) for text in money.values() for c in parse_formula(text).columns}
    known = {column: scale for column, scale in scales.items() if scale is not None}
    if len(set(known.values())) < 2:
        return
    least = min(known.values())
    for field, text in money.items():
        for column in parse_formula(text).columns:
            if known.get(column, least) != least:
                scaled = f"({quote(column)} * {known[column] / least:.0f})"
                mapped.formulas[field] = mapped.formulas[field].replace(quote(column), scaled)
    mapped.said.append(
        "The headings give sums of money in different units, so the fields convert them to the "
        "smallest. Check the factors under [fields]."
    )
