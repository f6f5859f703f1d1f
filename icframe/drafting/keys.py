"""Guessing which columns of a table are its entity, period and peers."""

import itertools
import re
from collections.abc import Iterable
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.closing_dates import dates_of
from icframe.core.data.periods import are_serial_dates
from icframe.core.errors import DataError
from icframe.core.names import counted, joined, listing
from icframe.core.types import Array
from icframe.drafting.headings import Headings, field_for
from icframe.files.config.settings import Data, Source
from icframe.files.config.vocabularies import Vocabulary, vocabularies
from icframe.files.reading import vocabulary
from icframe.files.reading.cells import Raw, filled
from icframe.files.reading.columns import holds_numbers
from icframe.files.reading.headers import is_period
from icframe.files.reading.layouts import arrange, dated_columns, row_codes, split_periods
from icframe.files.reading.numerals import is_missing
from icframe.files.reading.selection import fitting, select
from icframe.files.reading.vocabulary import words
from icframe.studies.recognition import by_heading


def guess_keys(raw: Raw, given: Data, said: list[str]) -> Data:
    """`given` with a guess for each key column that it leaves open. Bold guesses go into `said`.

    A key column that is given as "" is taken not to exist.
    """
    if given.layout == "transposed":
        return attrs.evolve(given, entity=given.entity or "entity")
    headings = Headings([*raw.columns, *(column.stem for column in raw.columns.values())])
    if vendor := headings.vendor():
        given = _as_the_vendor_has_it(raw, given, vendor, headings)
    given = _one_kind_of_report(raw, given, vendor, headings, said)
    raw = select(raw, Source(where=given.where, fill_down=()), {})
    copies = _copies(raw) if given.repeats is None else np.zeros(len(raw.rows), bool)
    raw = raw.take(np.flatnonzero(~copies))
    found = guess_columns(raw, given)
    _doubts(raw, given, found, said)
    if given.entity is None:
        found = _by_code(raw, found, said)
    if given.frequency is None and not (found.quarter or found.month):
        found = _by_fiscal_year(raw, found, said)
    return _with_repeats(raw, found, int(copies.sum()), said)


def _with_repeats(raw: Raw, data: Data, copies: int, said: list[str]) -> Data:
    """Set `repeats` for identical rows or a split period, unless it would hide other repeats."""
    twice = split_periods(raw)
    if data.repeats or not (copies or twice):
        return data
    try:
        table = arrange(attrs.evolve(raw, notes=[], detected={}), data, data.keys)
    except DataError:
        return data
    if not _unique(table, table.present(filter(None, [data.entity, data.period]))):
        return data
    repeats: Literal["first", "last"] = "last" if twice else "first"
    if copies:
        said.append(
            f"Of identical rows only one is kept, so {counted(copies, 'row')} will be left out "
            f'(repeats = "{repeats}").'
        )
    if twice:
        said.append(
            f"The heading of {joined(dict.fromkeys(raw.columns[n].period for n in twice))} says "
            f"more than the others: {listing(twice)}. It is read as the same variable. Of two "
            'columns for one period, the last is kept (repeats = "last").'
        )
    return attrs.evolve(data, repeats=repeats)


def _as_the_vendor_has_it(raw: Raw, given: Data, vendor: Vocabulary, headings: Headings) -> Data:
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
    cells = {cell for c in raw.columns.values() if c.cells.dtype == object for cell in c.cells}
    marks = [mark for mark in vendor.missing if mark in cells and not is_missing(mark)]
    return attrs.evolve(given, **changes, missing=(*given.missing, *marks))


def _one_kind_of_report(
    raw: Raw, given: Data, vendor: Vocabulary | None, headings: Headings, said: list[str]
) -> Data:
    """Choose among a vendor's kinds of report. A code such as INDL shows a renamed column."""
    where = dict(given.where)
    texts = {n: set(c.labels()) for n, c in raw.columns.items() if c.cells.dtype == object}
    for one in vocabularies():
        for heading, wanted in one.where.items():
            spellings = [wanted] if isinstance(wanted, str) else wanted
            names = raw.present(headings.among([heading])) if one == vendor else []
            if len(spellings[0]) > 2:
                names += [n for n, kinds in texts.items() if len(kinds) < 4 and wanted in kinds]
            for name, spelling in itertools.product(names, spellings):
                kinds = set(raw.columns[name].labels())
                if name not in where and 0 < len(fitting(spelling, kinds)) < len(kinds):
                    where[name] = spelling
                    said.append(
                        f'The column {name} holds several kinds of report. Only "{spelling}" is '
                        "kept."
                    )
    return attrs.evolve(given, where=where)


def _copies(raw: Raw) -> Array:
    """The rows that repeat an earlier row in every cell."""
    frame = pd.DataFrame({name: column.cells for name, column in raw.columns.items()})
    return frame.duplicated().to_numpy()


def _doubts(raw: Raw, given: Data, found: Data, said: list[str]) -> None:
    """Say where the table could also be read in another way, and which setting decides."""
    who, when = (raw.present([name] if name else []) for name in (found.entity, found.period))
    if who and when and given.period is None and not _is_calendar(raw, when[0]):
        starts = pd.Series(raw.columns[when[0]].labels()).groupby(row_codes(raw, who)).first()
        if starts.value_counts(normalize=True).iloc[0] < 0.5:
            said.append(
                f'"{when[0]}" holds no years, and starts at another number for each entity. If it '
                "is an age or a duration, name the column of years with --set period=NAME, or "
                "say that there is none with --set period=."
            )
    numeric = [name for name, column in raw.columns.items() if holds_numbers(column)]
    if (
        when
        and not who
        and given.entity is None
        and len(numeric) > 3
        and not are_variables(numeric)
    ):
        said.append(
            "If each column is an entity and not a variable, add --set layout=entities-across "
            '--set "entity=heading 1".'
        )
    bare = [c for c in raw.columns.values() if c.period and not c.stem]
    unsure = who and given.entity is None and not vocabulary.mentions("entity", who[0])
    if unsure and bare and _unique(raw, who) and not vocabulary.is_word("firm_code", who[0]):
        said.append(
            "Each row is taken to be an entity, with one variable. If the rows are the lines of "
            "one firm's statement, add --set entity=."
        )


def _by_code(raw: Raw, data: Data, said: list[str]) -> Data:
    """Let a firm code identify the entity, where names change or are shared."""
    who, when = (raw.present([name] if name else []) for name in (data.entity, data.period))
    if not who or vocabulary.is_word("firm_code", who[0]):
        return data
    names = row_codes(raw, who).max() + 1
    codes = [name for name in raw.columns if vocabulary.is_word("firm_code", name)]
    if when and not _unique(raw, [*who, *when]):
        codes += [name for name in raw.columns if _tells_namesakes(raw, name, who)]
    for code in codes:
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


def _tells_namesakes(raw: Raw, name: str, who: list[str]) -> bool:
    """Whether a column looks like codes, each of one name, and a few names have several."""
    labels = set(raw.columns[name].labels())
    if not all(re.fullmatch(r"\d{5,}|(?!-?\d*\.\d*$)(?=.*\d)[\w./-]{5,}", text) for text in labels):
        return False
    names, pairs = (row_codes(raw, n).max() + 1 for n in (who, [name, *who]))
    return bool(names < len(labels) == pairs <= 1.5 * names and pairs <= len(raw.rows) / 2)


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


def guess_columns(raw: Raw, given: Data) -> Data:
    """The entity, the period and the peers, as far as the columns alone show them."""
    parts = {
        key: name
        for key in ("quarter", "month")
        for name, column in raw.columns.items()
        if vocabulary.is_word(key, name) and max(map(len, column.labels())) <= 3
    }
    dates = [
        name for name in raw.columns if name not in parts.values() and _holds_periods(raw, name)
    ]
    taken = {*dates, *parts.values(), *raw.present(given.variables)}
    labels = [name for name in raw.columns if name not in taken and _holds_names(raw, name)]
    called = [name for name in dates if vocabulary.is_word("period", name)]
    years = [name for name in dates if _is_calendar(raw, name)]
    # A count such as "Period" may be an age, so years come first if they tell as many rows apart.
    called = [n for n in called if n in years] or _as_telling(raw, years, called, labels) or called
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
        needed = any(name in years for name in called) or not who or not _unique(raw, who)
        best = max(
            when if called else when[::-1],
            # The file's own fiscal year is surer than one worked out from a closing date.
            key=lambda n: (row_codes(raw, [*who, n]).max(), vocabulary.is_word("fiscal_year", n)),
            default=None,
        )
        found["period"] = "period" if across else best if needed else None
    if found["period"] and not across:
        found |= dict(list(parts.items())[-1:])
    if across and not (entity or given.variable) and (lines := _lines(raw, labels)):
        found["variable"] = lines
    if not (found["entity"] or found["period"]):
        raise DataError(
            f"{raw.name}: no column seems to name the organisations. Name it in data.entity; or, "
            'if they stand across the top, set data.layout to "transposed".'
        )
    groups = (n for n in labels if n != entity and vocabulary.mentions("peers", n))
    peers = [n for n in groups if who and 0 < row_codes(raw, [n]).max() < row_codes(raw, who).max()]
    return attrs.evolve(
        given,
        peers=next(iter(peers), None) if given.peers is None else given.peers or None,
        **found,
    )


def _holds_names(raw: Raw, name: str) -> bool:
    column = raw.columns[name]
    if vocabulary.mentions("unit_of_measure", name) or not filled(column.cells).any():
        return False
    if vocabulary.is_word("comment", name) and name != next(iter(raw.columns)):
        return False
    return vocabulary.is_word("entity_alone", name) or not holds_numbers(column)


def _unique(raw: Raw, names: list[str]) -> bool:
    return bool(row_codes(raw, names).max() + 1 == len(raw.rows))


def _is_calendar(raw: Raw, name: str) -> bool:
    labels = list(dict.fromkeys(raw.columns[name].labels()))[:50]
    return 2 * sum(not label.isdigit() or len(label) > 3 for label in labels) > len(labels)


def _as_telling(raw: Raw, years: list[str], counts: list[str], labels: list[str]) -> list[str]:
    """The columns of years that tell an entity's rows apart as well as a count of periods does."""
    who = labels[:1]
    most = max((row_codes(raw, [*who, name]).max() for name in counts), default=np.inf)
    varies = most > row_codes(raw, who).max()
    return [name for name in years if varies and row_codes(raw, [*who, name]).max() >= most]


def are_variables(texts: Iterable[str]) -> bool:
    """Whether some names are those of a statement's lines or of ratios, and not of firms."""
    texts = list(dict.fromkeys(filter(None, texts)))[:200]
    known = sum(field_for(text) is not None or _is_ratio(text) for text in texts)
    # "Income Fund A" and "Asset Managers" are firms, so most of the names must be lines.
    lines = sum(vocabulary.mentions("statement_line", text) for text in texts)
    return known > max(1, len(texts) / 50) or (len(texts) > 1 and lines >= 0.5 * len(texts))


def _is_ratio(text: str) -> bool:
    return len(text) > 2 and by_heading(text) is not None


def _lines(raw: Raw, labels: list[str]) -> str | None:
    """The column that names a statement's lines, unless they come again for other firms."""
    for name in labels:
        texts = raw.columns[name].labels()
        if are_variables(texts) and (len(labels) == 1 or len(set(texts)) > 0.55 * len(texts)):
            return name
    return None


def _holds_periods(raw: Raw, name: str) -> bool:
    cells = raw.columns[name].cells
    sample = cells[filled(cells)][:: max(len(cells) // 200, 1)].tolist()
    if not sample:
        return False
    if vocabulary.is_word("period", name):
        counted = all(str(cell).removesuffix(".0").isdigit() for cell in sample)
        return counted or 2 * sum(map(is_period, sample)) > len(sample)
    serial = "date" in words(name) and are_serial_dates(sample)
    return (serial or all(map(is_period, sample))) and field_for(name) is None


def _entity(raw: Raw, labels: list[str], when: list[str], taken: set[str]) -> str | None:
    def lists_variables(name: str) -> bool:
        values = list(dict.fromkeys(raw.columns[name].labels()))[:50]
        by_name = vocabulary.mentions("variable", name) and (
            len(labels) > 1 or words(name) != "unit"
        )
        statement = not when and len(values) > 2 and are_variables(values)
        return by_name or statement or sum(field_for(v) is not None for v in values) > 1

    def distinct(*names: str) -> int:
        return int(row_codes(raw, names).max()) + 1

    names = [name for name in labels if not lists_variables(name)]
    names = names or [name for name in labels if words(name) == "unit"]
    hinted = [name for name in names if vocabulary.mentions("entity", name)]
    if not when and dated_columns(raw) and _lines(raw, labels):
        # Beside the lines of one statement stand their codes and remarks, and at most its firm.
        return next((name for name in hinted if distinct(name) == 1), None)
    names.sort(key=lambda name: (name not in hinted, vocabulary.is_word("identifier", name)))
    if (
        when
        and _unique(raw, when)
        and not hinted
        and (vocabulary.is_word("period", when[0]) or not names)
    ):
        return None
    coded = [
        name
        for name, column in raw.columns.items()
        if name not in (*labels, *taken)
        and len(names) == len(labels)
        and vocabulary.is_word("identifier", name)
        and not vocabulary.mentions("variable", name)
        and all(label.isdigit() for label in column.labels())
        and not vocabulary.mentions("peers", name)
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
