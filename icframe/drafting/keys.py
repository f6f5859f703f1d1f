"""Guessing which columns of a table are its entity, period and peers."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.closing_dates import dates_of
from icframe.core.data.periods import are_serial_dates
from icframe.core.errors import DataError
from icframe.core.names import counted
from icframe.drafting.headings import Headings, field_for
from icframe.files.config.settings import Data, Source
from icframe.files.config.vocabularies import Vocabulary
from icframe.files.reading import read_raw, vocabulary
from icframe.files.reading.cells import Raw, filled
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import is_period
from icframe.files.reading.layouts import dated_columns, row_codes
from icframe.files.reading.numerals import is_missing
from icframe.files.reading.selection import select
from icframe.files.reading.vocabulary import words


def survey(path: Path, given: Data) -> tuple[Data, list[str]]:
    """`given` with a guess for each key that it leaves open, and sentences on the bolder guesses.

    A key column that is given as "" is taken not to exist.
    """
    raw = read_raw(path, given, given.keys)
    if not len(raw.rows):
        raise DataError(f"{raw.name} has no rows of data. Fill it in first.")
    if given.layout == "transposed":
        return attrs.evolve(given, entity=given.entity or "entity"), []
    headings = Headings([*raw.columns, *(column.stem for column in raw.columns.values())])
    said: list[str] = []
    if vendor := headings.vendor():
        given = _as_the_vendor_has_it(raw, given, vendor, headings, said)
        raw = select(raw, Source(where=given.where, fill_down=()), {})
    found = _guessed(raw, given)
    if given.entity is None:
        found = _by_code(raw, found, said)
    if given.frequency is None and not (found.quarter or found.month):
        found = _by_fiscal_year(raw, found, said)
    return found, said


def _as_the_vendor_has_it(
    raw: Raw, given: Data, vendor: Vocabulary, headings: Headings, said: list[str]
) -> Data:
    def first(names: tuple[str, ...], *, whole: bool) -> str | None:
        columns = raw.present(headings.among(names))
        complete = [n for n in columns if filled(raw.columns[n].cells).all()]
        some = [n for n in columns if filled(raw.columns[n].cells).any()]
        return next(iter(complete if whole else some), None)

    changes: dict[str, Any] = {}
    if given.entity is None and (code := first(vendor.entity, whole=True)):
        changes |= {"entity": code, "label": given.label or first(vendor.label, whole=False)}
    if given.period is None and not dated_columns(raw):
        changes["period"] = first(vendor.period, whole=True)
    if given.peers is None:
        changes["peers"] = first(vendor.peers, whole=False)
    where = dict(given.where)
    for heading, wanted in vendor.where.items():
        for name in raw.present(headings.among([heading])):
            kinds = set(raw.columns[name].labels())
            if wanted in kinds and len(kinds) > 1 and name not in where:
                where[name] = wanted
                said.append(
                    f'The column {name} holds several kinds of report. Only "{wanted}" is kept.'
                )
    cells = {cell for c in raw.columns.values() if c.cells.dtype == object for cell in c.cells}
    marks = [mark for mark in vendor.missing if mark in cells and not is_missing(mark)]
    return attrs.evolve(given, **changes, where=where, missing=(*given.missing, *marks))


def _by_code(raw: Raw, data: Data, said: list[str]) -> Data:
    """Let a firm code identify the entity, where names change or are shared."""
    who, when = (raw.present([name] if name else []) for name in (data.entity, data.period))
    if not who or vocabulary.FIRM_CODE.fullmatch(words(who[0])):
        return data
    names = row_codes(raw, who).max() + 1
    for code in (name for name in raw.columns if vocabulary.FIRM_CODE.fullmatch(words(name))):
        count, pairs = (row_codes(raw, n).max() + 1 for n in ([code], [code, *who]))
        # In a panel, a number that differs on every row counts rows and names nobody.
        counts_rows = bool(when) and count == len(raw.rows) > row_codes(raw, when).max() + 1 > 1
        usable = filled(raw.columns[code].cells).all() and not counts_rows
        if (
            usable
            and _unique(raw, [code, *when])
            and not count == pairs == names
            and 2 * count >= names
        ):
            said.append(
                f'The column "{code}" identifies each firm, because some names in "{who[0]}" '
                "change or are shared. Results show each firm's latest name."
            )
            return attrs.evolve(data, entity=code, label=data.label or who[0])
    return data


def _by_fiscal_year(raw: Raw, data: Data, said: list[str]) -> Data:
    """Compare by fiscal year, where entities close their books on different dates."""
    who, when = (raw.present([name] if name else []) for name in (data.entity, data.period))
    if when:
        cells, entity = raw.columns[when[0]].cells, row_codes(raw, who)
    else:
        cells = np.array([raw.columns[name].period for name in dated_columns(raw)], object)
        entity = np.zeros(len(cells), int)
    codes, distinct = pd.factorize(cells[filled(cells)])
    dates = dates_of(list(distinct), codes, entity[filled(cells)], data)
    if dates is None or not dates.ragged:
        return data
    said.append(
        "The books close on different dates, so entities are compared by fiscal year: the year "
        "of the closing date, with the first week of January counted to the year before."
    )
    rows = pd.DataFrame({"entity": dates.entity, "year": dates.fiscal, "day": dates.days})
    moved = int(rows.drop_duplicates().duplicated(["entity", "year"]).sum())
    if moved and data.repeats is None and not rows.duplicated().any():
        said.append(
            f"In {counted(moved, 'case')} an entity closes its books twice in one year. The later "
            'statement is kept (repeats = "last"). Check that it covers twelve months.'
        )
        data = attrs.evolve(data, repeats="last")
    return attrs.evolve(data, frequency="year")


def _guessed(raw: Raw, given: Data) -> Data:
    parts = {
        key: name
        for key, pattern in vocabulary.PARTS_OF_YEAR.items()
        for name, column in raw.columns.items()
        if pattern.fullmatch(words(name)) and max(map(len, column.labels())) <= 3
    }
    dates = [
        name for name in raw.columns if name not in parts.values() and _holds_periods(raw, name)
    ]
    taken = {*dates, *parts.values(), *raw.present(given.variables)}
    labels = [name for name in raw.columns if name not in taken and _holds_names(raw, name)]
    called = [name for name in dates if vocabulary.PERIOD.fullmatch(words(name))]
    across = not called and bool(dated_columns(raw))
    when = raw.present([given.period]) if given.period else [] if across else (called or dates)
    entity = (
        _entity(raw, labels, [*when[:1], *parts.values()], taken)
        if given.entity is None
        else given.entity
    )
    who = raw.present([entity] if entity else [])
    found: dict[str, Any] = {"entity": entity or None, "period": given.period or None}
    if given.period is None:
        # A column of years that is not called one, such as a founding date, must earn the role.
        needed = called or not who or not _unique(raw, who)
        best = max(
            when if called else when[::-1],
            key=lambda n: row_codes(raw, [*who, n]).max(),
            default=None,
        )
        found["period"] = "period" if across else best if needed else None
    if found["period"] and not across:
        found |= dict(list(parts.items())[-1:])
    if not (found["entity"] or found["period"]):
        raise DataError(
            f"{raw.name}: no column seems to name the organisations. Name it in data.entity; or, "
            'if they stand across the top, set data.layout to "transposed".'
        )
    groups = (n for n in labels if n != entity and vocabulary.PEERS.search(words(n)))
    peers = [n for n in groups if who and 0 < row_codes(raw, [n]).max() < row_codes(raw, who).max()]
    return attrs.evolve(
        given,
        peers=next(iter(peers), None) if given.peers is None else given.peers or None,
        **found,
    )


def _holds_names(raw: Raw, name: str) -> bool:
    column, plain = raw.columns[name], words(name)
    if vocabulary.UNIT_OF_MEASURE.search(plain) or not filled(column.cells).any():
        return False
    return bool(vocabulary.ENTITY_ALONE.fullmatch(plain)) or not holds_numbers(column)


def _unique(raw: Raw, names: list[str]) -> bool:
    return bool(row_codes(raw, names).max() + 1 == len(raw.rows))


def _holds_periods(raw: Raw, name: str) -> bool:
    cells = raw.columns[name].cells
    sample = cells[filled(cells)][:: max(len(cells) // 200, 1)].tolist()
    if not sample:
        return False
    if vocabulary.PERIOD.fullmatch(words(name)):
        counted = all(str(cell).removesuffix(".0").isdigit() for cell in sample)
        return counted or 2 * sum(map(is_period, sample)) > len(sample)
    serial = "date" in words(name) and are_serial_dates(sample)
    return (serial or all(map(is_period, sample))) and field_for(name) is None


def _entity(raw: Raw, labels: list[str], when: list[str], taken: set[str]) -> str | None:
    def lists_variables(name: str) -> bool:
        values = list(dict.fromkeys(raw.columns[name].labels()))[:50]
        by_name = vocabulary.VARIABLE.search(words(name)) and (
            len(labels) > 1 or words(name) != "unit"
        )
        # "Income Fund A" and "Asset Managers" are firms, so most of the names must be lines.
        lines = sum(bool(vocabulary.STATEMENT_LINE.search(words(value))) for value in values)
        statement = not when and len(values) > 2 and lines >= 0.6 * len(values)
        return bool(by_name) or statement or sum(field_for(v) is not None for v in values) > 1

    def distinct(*names: str) -> int:
        return int(row_codes(raw, names).max()) + 1

    names = [name for name in labels if not lists_variables(name)]
    names = names or [name for name in labels if words(name) == "unit"]
    hinted = [name for name in names if vocabulary.ENTITY.search(words(name))]
    names.sort(
        key=lambda name: (name not in hinted, bool(vocabulary.IDENTIFIER.fullmatch(words(name))))
    )
    if (
        when
        and _unique(raw, when)
        and not hinted
        and (vocabulary.PERIOD.fullmatch(words(when[0])) or not names)
    ):
        return None
    coded = [
        name
        for name, column in raw.columns.items()
        if name not in (*labels, *taken)
        and len(names) == len(labels)
        and vocabulary.IDENTIFIER.fullmatch(words(name))
        and not vocabulary.VARIABLE.search(words(name))
        and all(label.isdigit() for label in column.labels())
        and not vocabulary.PEERS.search(words(name))
    ]
    # In a panel, a number that differs on every row counts rows and names nobody.
    coded.sort(key=lambda name: bool(when) and _unique(raw, [name]))
    several = [name for name in names if distinct(name) > 1]
    unique = [name for name in (*several, *coded) if _unique(raw, [name, *when])]
    likely = next((name for name in several if name in hinted), None)
    if likely and (
        not unique or distinct(likely, *when) > 0.8 * len(raw.rows) or unique[0] in coded
    ):
        return likely
    return next(iter(unique or several or names), None)
