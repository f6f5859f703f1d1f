"""Rows that are the sum or the mean of other rows, whatever they are called."""

from collections import Counter
from collections.abc import Iterator, Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.ranking import groups_of
from icframe.core.data.dataset import as_label
from icframe.core.data.raw_table import RawTable
from icframe.core.names import match
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading.cells import left_out

_ENDS, _GROUPS, _GLANCE = 3, 200, 40


def without_totals(table: RawTable, source: Source, keys: Mapping[str, str]) -> RawTable:
    """The table less the totals and means at either end of a period's or a peer group's rows."""
    named = {role: own for role, name in keys.items() if (own := match(name, table.columns))}
    columns = [values for name, values in table.columns.items() if name not in table.unreadable]
    if source.totals == "keep" or "entity" not in named or not columns:
        return table
    found = np.zeros(len(table.rows), bool)
    names, sums = table.columns[named["entity"]], Counter[object]()
    for rows in _blocks(table, named):
        found[_summaries(columns, rows[~found[rows]])] = True
        for end in (0, -1) if 2 < len(rows) <= _GLANCE and not found[rows].any() else ():
            x = np.array([values[rows] for values in columns])
            others = np.nansum(x, axis=1) - x[:, end]
            exact = np.isclose(x[:, end], others, rtol=1e-9, atol=0) & (np.abs(others) >= 10)
            if table.rows[rows[end]] not in source.keep_rows:
                sums[names[rows[end]]] += int(exact.sum())
    found &= ~np.isin(table.rows, source.keep_rows)
    message = (
        "This entity is the sum of the others in some columns, but was kept. If it is a total, "
        "list its rows in data.skip_rows."
    )
    doubts = [
        Note("possible-total", message, as_label(n)) for n, count in sums.items() if count > 1
    ]
    table = attrs.evolve(table, notes=(*table.notes, *doubts))
    if not found.any():
        return table
    if "period" in named:
        # A firm that matches the others by chance in one year is an ordinary row in the rest.
        owner = pd.factorize(names, use_na_sentinel=False)[0]
        found &= (2 * np.bincount(owner, found) > np.bincount(owner))[owner]
    why = 'it is the sum or the mean of the other rows (totals = "keep" keeps it)'
    note = left_out(table.source, why, zip(table.rows[found], names[found, None], strict=True))
    return attrs.evolve(table.take(~found), notes=(*table.notes, note)) if found.any() else table


def _blocks(table: RawTable, named: Mapping[str, str]) -> Iterator[Array]:
    """All the rows, each period's rows, and each peer group's rows in each period."""
    codes = np.zeros(len(table.rows), np.intp)
    yield np.arange(len(codes))
    for role in (role for role in ("period", "peers") if role in named):
        own, distinct = pd.factorize(table.columns[named[role]], use_na_sentinel=False)
        codes = codes * len(distinct) + own
        if codes.max(initial=0) < _GROUPS:
            yield from groups_of(codes)


def _summaries(columns: list[Array], rows: Array) -> Array:
    """The rows at either end of a block that sum it up."""
    if len(rows) > _GLANCE and not _may_sum_up(columns, rows):
        return rows[:0]
    x = np.array([values[rows] for values in columns]).T
    for count in range(min(_ENDS, len(rows) - 2), 0, -1):
        for ends, parts in ((slice(-count, None), x[:-count]), (slice(count), x[count:])):
            # Small round numbers add up by chance, as 1 + 2 = 3 does, so it takes several digits.
            sums = [_digits(row, parts, False) >= (3 if len(parts) > 2 else 7) for row in x[ends]]
            least = 1 if any(sums) else 8
            pairs = zip(x[ends], sums, strict=True)
            if all(is_sum or _digits(row, parts, True) >= least for row, is_sum in pairs):
                return rows[ends]
    return rows[:0]


def _may_sum_up(columns: list[Array], rows: Array) -> bool:
    """A quick look at the ends of a block, which spares a large table the whole calculation."""
    ends, inner = np.concatenate([rows[:_ENDS], rows[-_ENDS:]]), rows[_ENDS:-_ENDS]
    claimed = np.abs([values[ends] for values in columns]).T
    glance = np.nansum(np.abs([values[inner[:_GLANCE]] for values in columns]), axis=1)
    if (2 * (claimed > glance / 2).sum(axis=1) >= len(columns)).any():
        return True
    means = np.abs([pd.Series(values[inner]).mean() for values in columns[:3]])
    return bool(
        (np.abs(claimed[:, :3] - means) < (0.005 + 5 / len(inner)) * means).all(axis=1).any()
    )


def _digits(row: Array, x: Array, mean: bool) -> float:
    """In how many digits a row is the sum of `x` in half of its columns, or the mean in all."""
    digits, shapes, agreed, failed = 0.0, set(), 0, 0
    for value, column in zip(row, x.T, strict=True):
        parts = column[~np.isnan(column)]
        if np.isnan(value) or value == 0 or len(parts) < 2 or (mean and np.ptp(parts) == 0):
            continue
        unit = _last_digit(value)
        slack = min(unit * (0.5 if mean else len(parts) / 2), 0.01 * abs(value)) + 1e-9 * abs(value)
        gap = abs(value - (parts.mean() if mean else parts.sum()))
        if gap <= slack:
            agreed += 1
            # A column that is a multiple of another is no further evidence.
            shape = np.round(parts / value, 6).tobytes()
            digits += 0 if shape in shapes else np.log10(abs(value) / max(unit, 2 * gap))
            shapes.add(shape)
        elif (failed := failed + 1) > (0 if mean else len(row) / 2):
            return 0.0
    return digits if agreed >= failed else 0.0


def _last_digit(value: float) -> float:
    """The worth of a number's last digit that is not zero: 0.01 for 1.43, and 100 for 1,200."""
    mantissa, exponent = f"{abs(value):.9e}".split("e")
    return float(10.0 ** (int(exponent) - len(mantissa.rstrip("0")) + 2))
