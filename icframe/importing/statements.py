"""Turning one filing's tags into standard fields. Sums never mix the figures of two filings."""

import collections
import datetime as dt
import math
from typing import NamedTuple

from icframe.core.errors import DataError
from icframe.importing.applying import Cell, Provenance, Values, cells_of
from icframe.importing.tag_maps import TagMaps
from icframe.sources import Figure, Filing

_LARGEST = 1e18
_EARLIEST = dt.date(1900, 1, 1)


class Statement(NamedTuple):
    """What one filing says of one closing date. `full_year` is false for balances alone."""

    end: dt.date
    currency: str
    last_resort: str
    full_year: bool
    cells: dict[str, Cell]
    provenance: Provenance


def statements(filing: Filing, maps: TagMaps, source: str, file: str) -> list[Statement]:
    """A filing's statements in its main currency, leaving out quarters and other short periods."""
    currency = _main_currency(filing, maps)
    closings: dict[dt.date, Values] = {}
    cover: Values = {}
    full_years: set[dt.date] = set()
    for figure in filing.figures:
        tag, value, unit, end, start = figure
        if (start and not figure.covers_a_year) or (unit and unit != currency):
            continue
        if not abs(value) < _LARGEST:
            raise DataError(f"{tag} is {value}, which is not an amount. Download the file again.")
        for name in maps.names_of(tag):
            if not unit and name in maps.money:
                continue
            if name in maps.cover:
                values = cover
            elif _EARLIEST <= end <= (filing.filed or end):
                values = closings.setdefault(end, {})
                if start:
                    full_years.add(end)
            else:
                continue
            if values.setdefault(name, (value, tag))[0] != value:
                values[name] = (math.nan, tag)
    if not closings:
        return []
    day = filing.filed or max(full_years or closings)
    provenance = Provenance(day, filing.version, filing.reference, bool(filing.filed), source, file)
    names = {name for values in (cover, *closings.values()) for name in values}
    prefixes = {name.partition(":")[0] for name in names}
    used = [one for prefix, one in maps.by_prefix.items() if prefix in prefixes]
    groups = [(one.rules_for(names), one.identities) for one in used]
    found = {end: cells_of(held, groups, maps.signs, provenance) for end, held in closings.items()}
    # A flow that fills no field does not make a year out of an opening balance of equity.
    full_years = {end for end in full_years if found[end].keys() - {"equity"}}
    # A cover page has dates of its own, and belongs to the period that the filing reports on.
    reported = [end for end, cells in found.items() if end in full_years or "total_assets" in cells]
    if cover and reported:
        found[max(reported)] |= cells_of(cover, groups, maps.signs, provenance)
    return [
        Statement(end, currency, filing.last_resort, end in full_years, cells, provenance)
        for end, cells in found.items()
        if cells
    ]


def _main_currency(filing: Filing, maps: TagMaps) -> str:
    """The currency of most figures. Translations for convenience are usually into dollars."""

    def counts(figure: Figure) -> bool:
        return bool(figure.currency) and figure.tag not in maps.cover

    used = {figure.currency for figure in filing.figures} - {""}
    if not all(isinstance(code, str) for code in used):
        raise TypeError("a figure's currency must be text")
    if len(used) < 2:
        return used.pop() if used else ""
    tally = collections.Counter(figure.currency for figure in filter(counts, filing.figures))
    return max(used, key=lambda code: (tally[code], code != "USD", code))
