"""A coding scheme: its items, each with a category and search terms."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import attrs
import pandas as pd

from icframe.core.errors import DataError, located
from icframe.core.names import fold, joined, tidy
from icframe.files.config import catalog
from icframe.files.config.catalog_schemes import load_scheme
from icframe.files.config.disclosure_tables import KEYS, suffix_of
from icframe.importing.reports.matching import parse_term
from icframe.importing.reports.scanning import Item
from icframe.importing.reports.sheets import Row, rows_of

_COLUMNS = ("category", "item", "terms")


@attrs.frozen
class Scheme:
    """The items in order, what to know before using them, and the user's file if there is one."""

    items: tuple[Item, ...]
    caveats: tuple[str, ...] = ()
    path: Path | None = None

    @property
    def categories(self) -> list[str]:
        """The categories, in order of first use."""
        return list(dict.fromkeys(item.category for item in self.items))

    def to_frame(self) -> pd.DataFrame:
        """The table that a user would write."""
        rows = [(item.category, item.name, "; ".join(item.terms)) for item in self.items]
        return pd.DataFrame(rows, columns=list(_COLUMNS))


def read_scheme(given: str | os.PathLike[str]) -> Scheme:
    """The scheme in a spreadsheet, or else the catalog's scheme of that name."""
    path, known = Path(given), catalog.entries("scheme")
    if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it never raises)
        return Scheme(_items(rows_of(path, _COLUMNS), path.name), path=path)
    if str(given) not in known:
        raise DataError(
            f"there is no scheme {given}. Name a spreadsheet with the columns {joined(_COLUMNS)}, "
            f"or a scheme of the catalog: {joined(known, 'or')}."
        )
    listed = load_scheme(str(given))
    rows = [(f'scheme "{given}"', dict(zip(_COLUMNS, row, strict=True))) for row in listed.rows()]
    return Scheme(_items(rows, str(given)), listed.caveats)


def _items(rows: Iterable[Row], source: str) -> tuple[Item, ...]:
    """An empty category repeats the one above. The rows of one item add up their terms."""
    items: dict[str, Item] = {}
    category, suffixes = "", dict[str, str]()
    for place, row in rows:
        with located(place):
            category, name = tidy(row["category"]) or category, tidy(row["item"])
            terms = [term for term in map(tidy, re.split("[;；\n]", row["terms"])) if term]
            cells = zip(_COLUMNS, (suffix_of(category), name, terms), strict=True)
            if empty := [column for column, cell in cells if not cell]:
                raise DataError(f"the cell under {empty[0]} is empty. Fill it in.")
            if fold(name) in KEYS:
                raise DataError(
                    f'the table of counts has its own column "{name}". Rename the item.'
                )
            for term in terms:
                _check(term)
            category = suffixes.setdefault(suffix_of(category), category)
            earlier = items.get(fold(name), Item(category, name, ()))
            if earlier.category != category:
                raise DataError(f'the item "{name}" is also under {earlier.category}. Rename one.')
            items[fold(name)] = earlier._replace(terms=(*dict.fromkeys([*earlier.terms, *terms]),))
    if not items:
        raise DataError(f"{source} has no items. Add a row for each.")
    return tuple(items.values())


def _check(term: str) -> None:
    if re.search("[,，、]", term):
        raise DataError(
            f'"{term}" would be sought as one phrase. Put a semicolon between terms, not a comma.'
        )
    if re.fullmatch(r'["“«].*["”»]', term):
        raise DataError(f"{term} would be sought with its quotation marks. Remove them.")
    parse_term(term)
