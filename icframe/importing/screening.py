"""Blanking the figures that cannot be right, and pointing out those that may not be."""

import math
import statistics
from collections.abc import Iterator

from icframe.importing.applying import Cell
from icframe.importing.choosing import Remark, Row
from icframe.importing.tag_maps import Identity

BLANKING = ("contradicted", "negative", "disputed", "zero-float", "implausible-float")
"""The codes of the notes on cells that were removed."""
_TOLERANCE = 0.01
"""An identity may miss by this share of its largest figure, which allows for rounding."""

_CONTRADICTED = "The filing gives two different values for one figure, so the cell is left blank."
_NEGATIVE = (
    "The figure, or an amount that it is computed from, has a sign that it cannot have, such as a "
    "negative cost. The cell is left blank."
)
_OPPOSITE = (
    "Two filings give this figure with opposite signs, so one of the two is wrong. Check the "
    "filings."
)
_DISPUTED = (
    "The figure is computed from one that two filings give with opposite signs, so the cell is "
    "left blank."
)
_RESCALED = (
    "Another filing gives this figure over 100 times larger or smaller, so one of the two may be "
    "in the wrong unit. Check the filing."
)
_MIXED = "The figures come from different filings, and a later one may have restated only some."
_ONE_FILING = "The firm may have tagged a figure wrongly, or used a tag that icframe does not read."
_STRAY = (
    "The row holds only a few figures and no whole income statement, as when a note to the "
    "accounts goes back further than the statements do. Consider leaving the row out."
)
_NO_FLOAT = "The public float is filed as 0 or less, as before a listing, so it is left blank."
_ODD_FLOAT = (
    "The public float is out of all proportion to the firm's size, as when it is filed in the "
    "wrong unit, so it is left blank."
)


def screen(rows: list[Row]) -> Iterator[Remark]:
    """Remove impossible cells from one firm's rows, and give the notes on its cells."""
    for year, _, _, cells in rows:
        yield from _opposite_signs(year, cells)
        for field, cell in list(cells.items()):
            if math.isnan(cell.value):
                yield Remark(year, field, "contradicted", _CONTRADICTED)
            elif cell.impossible:
                yield Remark(year, field, "negative", _NEGATIVE)
            elif cell.value <= 0 and field == "public_float":
                yield Remark(year, field, "zero-float", _NO_FLOAT)
            else:
                if cell.rival and cell.value and not 0.01 < abs(cell.value / cell.rival) < 100:
                    yield Remark(year, field, "rescaled", _RESCALED)
                for message in cell.notes:
                    yield Remark(year, field, "stand-in", message)
                continue
            del cells[field]
        yield from _failed_identities(year, cells)
    yield from _screen_floats([row for row in rows if "public_float" in row.cells])
    yield from _stray_years(rows)


def _opposite_signs(year: int, cells: dict[str, Cell]) -> Iterator[Remark]:
    disputed = {f for f, cell in cells.items() if cell.rival == -cell.value and not cell.impossible}
    for field, cell in list(cells.items()):
        if disputed.intersection(cell.uses):
            del cells[field]
            yield Remark(year, field, "disputed", _DISPUTED)
        elif field in disputed:
            yield Remark(year, field, "opposite-signs", _OPPOSITE)


def _failed_identities(year: int, cells: dict[str, Cell]) -> Iterator[Remark]:
    """A later filing may repeat a total without its allowances, so those of any filing serve."""
    amounts = {field: cell.value for field, cell in cells.items()}
    results: dict[Identity, set[bool | None]] = {}
    for cell in cells.values():
        for identity, workings in cell.checks:
            holds = identity.test.holds(amounts | workings, _TOLERANCE)
            results.setdefault(identity, set()).add(holds)
    for (test, note), found in results.items():
        if found == {False}:
            filings = {cells[t.name].provenance.reference for t in test.terms if t.name in cells}
            cause = _MIXED if len(filings) > 1 else _ONE_FILING
            yield Remark(year, test.terms[0].name, "unbalanced", f"{note} {cause}")


def _stray_years(rows: list[Row]) -> Iterator[Remark]:
    """Rows without the main figures, and with at most half as many as the firm's fullest row."""
    fullest = max((row.cells for row in rows), key=len, default={})
    for row in rows:
        lacks = fullest.keys() - row.cells.keys()
        thin = 0 < 2 * len(row.cells) <= len(fullest)
        if thin and ("net_profit" in lacks or {"revenue", "total_assets"} <= lacks):
            yield Remark(row.year, "", "stray-year", _STRAY)


def _screen_floats(rows: list[Row]) -> Iterator[Remark]:
    """The bounds are wide: they aim at errors of a thousand times, not at high valuations."""

    def amount(row: Row, field: str) -> float:
        return abs(row.cells[field].value) if field in row.cells else 0.0

    sizes = [max(amount(row, "total_assets"), amount(row, "revenue")) for row in rows]
    ratios = [
        amount(row, "public_float") / size if size else math.nan
        for row, size in zip(rows, sizes, strict=True)
    ]
    ordinary = [ratio for ratio in ratios if 1e-4 <= ratio <= 5]
    usual = statistics.median(ordinary) if ordinary else math.nan
    for row, size, ratio in zip(rows, sizes, ratios, strict=True):
        value = amount(row, "public_float")
        too_large = (
            value > 2e13
            or (ratio > 15 and value > 150 * (amount(row, "equity") or size))
            or (ratio > 5 and ratio > 100 * usual)
        )
        if too_large or ratio < 1e-4 or ratio < usual / 300:
            del row.cells["public_float"]
            yield Remark(row.year, "public_float", "implausible-float", _ODD_FLOAT)
