"""Choosing among a firm's statements: one closing date a year, one currency, one figure a cell."""

import datetime as dt
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from icframe.core.data.periods import YearRule, fiscal_year
from icframe.importing.applying import Cell, Provenance
from icframe.importing.statements import Statement

_SLACK = 8
"""The days by which the closing date of a year of 52 or 53 weeks may move."""


class Remark(NamedTuple):
    """A note on one year of a firm."""

    year: int
    field: str
    code: str
    message: str


class Row(NamedTuple):
    """One year of a firm."""

    year: int
    end: dt.date
    currency: str
    cells: dict[str, Cell]


@attrs.define
class Firm:
    """The best figures so far. Those that lose are dropped at once, which bounds the memory."""

    as_first_filed: bool
    name: str = ""
    named_by: Provenance | None = None
    held: dict[tuple[dt.date, str, str], Statement] = attrs.Factory(dict)

    def add(self, name: str, statement: Statement) -> None:
        """Take in a statement. The firm goes by the name in its latest filing."""
        if name and (self.named_by is None or statement.provenance > self.named_by):
            self.name, self.named_by = name, statement.provenance
        key = (statement.end, statement.currency, statement.last_resort)
        held = self.held.get(key)
        self.held[key] = statement if held is None else self._merged(held, statement)

    def _merged(self, held: Statement, new: Statement) -> Statement:
        for field, cell in new.cells.items():
            old = held.cells.get(field)
            held.cells[field] = cell if old is None else self._better(old, cell)
        pick = min if self.as_first_filed else max
        return held._replace(
            full_year=held.full_year or new.full_year,
            provenance=pick(held.provenance, new.provenance),
        )

    def _better(self, old: Cell, new: Cell) -> Cell:
        if self.as_first_filed:
            wins = new.provenance < old.provenance
        elif new.rank != old.rank:
            wins = new.rank < old.rank
        else:
            wins = new.provenance > old.provenance
        best, other = (new, old) if wins else (old, new)
        if other.impossible or math.isnan(other.value):
            return best
        alike = best.tag == other.tag or best.rank == other.rank == 0
        rival = other.value if alike else None
        if best.value == other.value:
            rival = other.rival
        # The same amount with the opposite sign says more than any other rival.
        if rival is not None and (best.rival is None or rival == -best.value):
            return best._replace(rival=rival)
        return best

    def rows(self, rule: YearRule) -> tuple[list[Row], list[Remark]]:
        """A row for each year, earliest first, and what a reader should know about the choice."""
        year_ends = {one.end for one in self.held.values() if one.full_year}
        by_year: dict[int, list[Statement]] = {}
        remarks = []
        for key in sorted(self.held):
            one = self.held[key]
            year = fiscal_year(one.end, rule)
            balance_sheet = "total_assets" in one.cells
            # Without the last test, an opening balance of equity would make a row of its own.
            if (
                one.full_year
                or not year_ends
                or (balance_sheet and any(_anniversary(one.end, end) for end in year_ends))
            ):
                by_year.setdefault(year, []).append(one)
            elif balance_sheet and not one.last_resort:
                remarks.append(Remark(year, "", "not-a-year-end", _NOT_A_YEAR_END))
        rows = [self._row(year, found, remarks) for year, found in sorted(by_year.items())]
        return rows, [*remarks, *_breaks(rows)]

    def _row(self, year: int, found: list[Statement], remarks: list[Remark]) -> Row:
        sheets = [one for one in found if not one.full_year and "total_assets" in one.cells]
        found = [one for one in found if one.full_year] or found
        found = [one for one in found if not one.last_resort] or found
        # A stray figure under another date or currency must not displace a whole statement.
        most = max(len(one.cells) for one in found)
        whole = [one for one in found if 2 * len(one.cells) > most]
        end = max(one.end for one in whole)
        pick = min if self.as_first_filed else max
        chosen = pick(_near(whole, end), key=lambda one: one.provenance)
        for other in _near(found, end):
            if other is not chosen and other.full_year and other.currency == chosen.currency:
                self._merged(chosen, other)
        if len(_near(found, end)) < len(found):
            remarks.append(Remark(year, "", "two-year-ends", _TWO_YEAR_ENDS))
        elif len(_near(sheets, end)) < len(sheets):
            remarks.append(Remark(year, "", "not-a-year-end", _NOT_A_YEAR_END))
        if chosen.last_resort:
            remarks.append(Remark(year, "", "last-resort", chosen.last_resort))
        if not chosen.full_year:
            remarks.append(Remark(year, "", "balances-only", _BALANCES_ONLY))
        if year != chosen.end.year:
            remarks.append(Remark(year, "", "year-before", _YEAR_BEFORE))
        return Row(year, chosen.end, chosen.currency, chosen.cells)


def _near(found: Iterable[Statement], end: dt.date) -> list[Statement]:
    return [one for one in found if abs((one.end - end).days) <= _SLACK]


def _anniversary(first: dt.date, second: dt.date) -> bool:
    return abs(math.remainder((first - second).days, 365.25)) <= _SLACK


def _breaks(rows: list[Row]) -> Iterator[Remark]:
    for before, row in itertools.pairwise(rows):
        if not _anniversary(before.end, row.end):
            yield Remark(row.year, "", "year-end-changed", _YEAR_END_CHANGED)
        if before.currency != row.currency:
            yield Remark(row.year, "", "currency-changed", _CURRENCY_CHANGED)


_NOT_A_YEAR_END = (
    "A balance sheet is left out because it closes a quarter or another short period, and not a "
    "full year."
)
_TWO_YEAR_ENDS = (
    "The filings give two closing dates in one year. The row holds the later date, unless that "
    "date has far fewer figures. See period_end."
)
_BALANCES_ONLY = "The row holds balances only, because no filing gives flows for the full year."
_YEAR_BEFORE = "The books closed early in the next calendar year, as period_end shows."
_YEAR_END_CHANGED = (
    "The firm changed its fiscal year, so this row does not follow the one before by a whole year. "
    "Take care with growth rates and lags."
)
_CURRENCY_CHANGED = (
    "The firm changed its currency, so amounts cannot be compared with those of the year before."
)
