"""Applying a tag map's rules to the figures that one filing gives for one closing date."""

import datetime as dt
import math
import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from icframe.importing.tag_maps import NEVER_NEGATIVE, Identity, Rule, Rules, is_working

_PART_OVER_TOTAL = 1.5
_TOLERANCE = 0.001
"""A rule's condition changes a figure, so its two sides must agree closely to count as equal."""
_DISPLACED = (
    "The filing's usual tag for this field holds far less than another tag that it should "
    "include, so the larger figure is used. Check the filing."
)
_PASSED_OVER = (
    "An amount that this field usually comes from has an impossible sign in the filing, so the "
    "next best figure is used, which may be incomplete. Check the filing."
)

Values = dict[str, tuple[float, str]]
"""The value and the filing's own tag, under each name that rules use."""


class Provenance(NamedTuple):
    """The filing behind a cell. Provenances sort from the earliest filing to the latest."""

    day: dt.date
    version: int
    reference: str
    dated: bool
    source: str
    file: str


class Check(NamedTuple):
    """An identity, and the working figures that one filing gives for it."""

    identity: Identity
    workings: dict[str, float]


class Cell(NamedTuple):
    """One field's value, which is NaN where the filing contradicts itself.

    `rank` is that of the worst rule behind it. `impossible` is true if the value, or an amount in
    it, has a sign that it cannot have. `uses` names the other fields in it. `rival` is a different
    value that another filing gives.
    """

    value: float
    tag: str
    derived: bool
    rank: int
    notes: tuple[str, ...]
    provenance: Provenance
    impossible: bool = False
    uses: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    rival: float | None = None


@attrs.define
class _Sheet:
    """The tags and fields so far. `amounts` holds their values, with NaN for impossible ones."""

    provenance: Provenance
    cells: dict[str, Cell] = attrs.Factory(dict)
    amounts: dict[str, float] = attrs.Factory(dict)

    def enter(self, name: str, cell: Cell) -> None:
        self.cells[name] = cell
        self.amounts[name] = math.nan if cell.impossible else cell.value

    def best(self, field: str, ways: Sequence[Rule]) -> Cell | None:
        """An impossible figure is kept, until a better one comes, so that it gets a note."""
        best = self.cells.get(field)
        for rule in ways:
            if best and not best.impossible and not rule.if_larger:
                continue
            if (cell := self._apply(rule)) is None:
                continue
            if cell.value < 0 and field in NEVER_NEGATIVE:
                cell = cell._replace(impossible=True)
            if best is None:
                best = cell
            elif cell.impossible:
                continue
            elif best.impossible:
                best = cell._replace(notes=(_PASSED_OVER, *cell.notes))
            elif cell.value > _PART_OVER_TOTAL * abs(best.value):
                best = cell._replace(notes=(_DISPLACED, *cell.notes))
        return best

    def _apply(self, rule: Rule) -> Cell | None:
        """The cell that a rule gives, if the filing has its terms and meets its conditions."""
        found = []
        for sign, name, optional in rule.terms:
            if name in self.cells:
                found.append((sign, name, self.cells[name]))
            elif not optional:
                return None
        if not found or (rule.when and rule.when not in self.cells):
            return None
        if not all(one.holds(self.amounts, _TOLERANCE) for one in rule.conditions):
            return None
        rank, impossible, total, text = rule.rank, False, 0.0, ""
        notes: tuple[str, ...] = (rule.note,) if rule.note else ()
        uses: tuple[str, ...] = ()
        for sign, name, cell in found:
            total += sign * cell.value
            text += f" {'+' if sign > 0 else '-'} {f'({cell.tag})' if cell.derived else cell.tag}"
            rank, impossible = max(rank, cell.rank), impossible or cell.impossible
            notes, uses = notes + cell.notes, uses + cell.uses
            if _is_field(name):
                uses += (name,)
        sign, name, cell = found[0]
        if len(found) == 1 and sign > 0 and not _is_field(name):
            return cell._replace(rank=rank, notes=notes)
        text = sys.intern(text[3:] if sign > 0 else f"0{text}")
        return Cell(round(total, 4), text, True, rank, notes, self.provenance, impossible, uses)


def _is_field(name: str) -> bool:
    return ":" not in name and not is_working(name)


def cells_of(
    values: Values,
    groups: Sequence[tuple[Rules, Sequence[Identity]]],
    signs: Mapping[str, int],
    provenance: Provenance,
) -> dict[str, Cell]:
    """The fields that the values give. Each carries the identities that it is part of."""
    sheet = _Sheet(provenance)
    for name, (value, tag) in values.items():
        impossible = value * signs.get(name, 0) < 0
        sheet.enter(name, Cell(value, sys.intern(tag), False, 0, (), provenance, impossible))
    checks: dict[str, tuple[Check, ...]] = {}
    for rules, identities in groups:
        for field, ways in rules.items():
            if best := sheet.best(field, ways):
                sheet.enter(field, best)
        for identity in identities:
            names = [term.name for term in identity.test.terms]
            workings = {n: sheet.amounts[n] for n in names if is_working(n) and n in sheet.amounts}
            check = Check(identity, workings)
            for name in names:
                checks[name] = (*checks.get(name, ()), check)
    return {
        name: cell._replace(checks=checks[name]) if name in checks else cell
        for name, cell in sheet.cells.items()
        if _is_field(name)
    }
