"""Adding one table's columns to another's rows."""

import difflib
import re
from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_label
from icframe.core.data.periods import Calendar
from icframe.core.data.raw_table import RawTable, coded_names, coded_periods
from icframe.core.errors import DataError, located
from icframe.core.names import fold, joined, listing, match
from icframe.core.notes import Note
from icframe.core.types import Array

_SEARCHED = 20


def join(
    left: RawTable,
    right: RawTable,
    keys: Mapping[str, str],
    rules: Calendar,
    outer: bool,
    own_keys: Mapping[str, str],
) -> RawTable:
    """Add the columns of `right`, matched on whichever of the key columns both tables have.

    `own_keys` names the key columns that `right` calls differently.
    """
    for role, name in own_keys.items():
        right.find(name, f"data.join: {role}")
        if role not in keys:
            raise DataError(f'data.join names the {role} "{name}", so name one in data.{role} too.')
    shared = {
        role: (mine, theirs)
        for role, name in keys.items()
        if (mine := match(name, left.columns))
        and (theirs := match(own_keys.get(role, name), right.columns))
    }
    on = {role: pair for role, pair in shared.items() if role != "peers" or "entity" not in shared}
    if not on:
        names = " or ".join(f'"{name}"' for name in keys.values())
        raise DataError(
            f"{right.source} has no column {names} to join on. Say what it calls them, as in "
            'join = [{ file = "...", entity = "Its column", period = "Its column" }].'
        )
    added = [
        name for name in right.columns if name not in {theirs for _, theirs in shared.values()}
    ]
    mine_folded = {fold(name) for name in left.columns}
    for name in added:
        if fold(name) in mine_folded:
            raise DataError(
                f'column "{name}" is in both {left.source} and {right.source}. Rename one, or '
                "list it under ignore for one of the files."
            )
    ours, theirs_index = _join_keys(left, right, on, rules)
    if theirs_index.has_duplicates:
        second = int(np.argmax(theirs_index.duplicated()))
        first = list(theirs_index).index(theirs_index[second])
        unused = [role for role in keys if role not in shared and role != "peers"]
        raise DataError(
            f"{right.source}, rows {right.rows[first]} and {right.rows[second]}: the same "
            f"{' and '.join(on)} occurs twice. {_cure(right.differences(first, second), unused)}"
        )
    found = theirs_index.get_indexer(ours)  # type: ignore[no-untyped-call, unused-ignore]
    spare = np.flatnonzero(~theirs_index.isin(ours))
    matched, report = int((found >= 0).sum()), _report(left, right, on, found, spare)
    code = "joined" if outer or 2 * matched >= len(found) else "few-matched"
    routine = code == "joined" and (matched == len(found) or not len(spare))
    notes = [*left.notes, *right.notes, Note(code, report, concerns=tuple(added), routine=routine)]
    if (found < 0).any() and not outer:
        note = _unmatched(
            left,
            found < 0,
            on,
            0,
            f"No row of {right.source} matches, so its columns are missing here.",
        )
        notes.append(attrs.evolve(note, concerns=tuple(added)))
    columns, rows = dict(left.columns), left.rows
    if outer:
        partner = dict(shared.values())
        for name, values in left.columns.items():
            extra = right.columns[partner[name]][spare] if name in partner else None
            columns[name] = np.concatenate(
                [values, np.full(len(spare), np.nan) if extra is None else extra]
            )
        found, rows = np.concatenate([found, spare]), np.concatenate([rows, right.rows[spare]])
    elif len(spare):
        message = f"A row of {right.source} matches none of {left.source}, and is left out."
        notes.append(_unmatched(right, spare, on, 1, message))
    columns |= {name: np.append(right.columns[name], np.nan)[found] for name in added}
    unreadable = {**right.unreadable, **left.unreadable}
    if not matched and not outer:
        # The columns are empty, and whatever reads one should say why.
        unreadable |= dict.fromkeys(added, report)
    return attrs.evolve(
        left,
        columns=columns,
        rows=rows,
        unreadable=unreadable,
        damaged=(*left.damaged, *right.damaged),
        titles={**right.titles, **left.titles},
        notes=tuple(notes),
    )


def _cure(apart: list[str], unused: list[str]) -> str:
    if not apart:
        return "The rows are identical, so remove one of the duplicated rows."
    cure = "Choose among them with the key where, in the file's entry in data.join."
    if unused:
        cure = (
            f'If "{apart[0]}" is the {unused[0]}, say so in data.join: '
            f'{{ file = "...", {unused[0]} = "{apart[0]}" }}.'
        )
    return f"The rows differ in {listing(apart, most=3)}. {cure}"


def _report(
    left: RawTable, right: RawTable, on: Mapping[str, tuple[str, str]], found: Array, spare: Array
) -> str:
    """How many rows matched, and which names may have been meant to."""
    text = (
        f"{right.source} was joined on {joined(mine for mine, _ in on.values())}, and matched "
        f"{(found >= 0).sum():,} of the {len(found):,} rows of {left.source}."
    )
    mine, theirs = on.get("entity") or on.get("peers") or ("", "")
    if not mine or not len(spare) or (found >= 0).all():
        return text
    ours, others = (set(map(as_label, t.columns[c])) for t, c in ((left, mine), (right, theirs)))
    plain = {_bare(name): name for name in sorted(others - ours)}
    pairs = []
    for number, name in enumerate(sorted(ours - others)):
        near = [_bare(name)] if _bare(name) in plain else []
        # Comparing every spelling with every other is slow, so only the first names get that.
        if not near and number < _SEARCHED and not name.isdigit():
            near = difflib.get_close_matches(_bare(name), plain, 1, 0.8)
        pairs += [f'"{name}" and "{plain[key]}"' for key in near]
    if pairs:
        text += f" Some names nearly match: {'; '.join(pairs[:5])}. Spell them alike in both files."
    return text


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", fold(name)).lstrip("0")


def _join_keys(
    left: RawTable, right: RawTable, on: Mapping[str, tuple[str, str]], rules: Calendar
) -> tuple[pd.MultiIndex, pd.MultiIndex]:
    """Both tables are coded together, so that 2015 in one meets FY2015 in the other."""
    codes: list[Array] = []
    for role, (mine, theirs) in on.items():
        sides = [(left, mine), (right, theirs)]
        for table, column in sides:
            if role == "period":
                coded_periods(table, column, rules, np.arange(len(table.rows)))
            elif role == "entity" or table is right:
                coded_names(table, column, required=True)
        both = RawTable(
            columns={mine: np.concatenate([t.columns[c].astype(object) for t, c in sides])},
            rows=np.concatenate([left.rows, right.rows]),
            source=right.source,
        )
        with located(f"joining {left.source}"):
            coded = (
                coded_periods(both, mine, rules, codes[0] if codes else np.zeros(len(both.rows)))
                if role == "period"
                else coded_names(both, mine, required=False)
            )
        codes.append(coded[1])
    index = pd.MultiIndex.from_arrays(codes)
    return index[: len(left.rows)], index[len(left.rows) :]


def _unmatched(
    table: RawTable, rows: Array, on: Mapping[str, tuple[str, str]], side: int, message: str
) -> Note:
    labels = {
        role: np.array([as_label(value) for value in table.columns[pair[side]][rows]], object)
        for role, pair in on.items()
    }
    places = [labels.get(role, "") for role in ("entity", "period")]
    return Note("unmatched", message, places[0], places[1], slice=labels.get("peers", ""))
