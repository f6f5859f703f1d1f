"""From a table in any order to a dataset, with one row for each entity and period."""

import itertools
import operator
from collections import Counter
from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.closing_dates import Dates
from icframe.core.data.dataset import Dataset, as_label
from icframe.core.data.periods import Calendar, are_serial_dates
from icframe.core.data.raw_table import RawTable, coded_names, coded_periods
from icframe.core.errors import DataError
from icframe.core.names import listing
from icframe.core.notes import Note
from icframe.core.types import Array


def build_dataset(
    table: RawTable,
    keys: Mapping[str, str],
    rules: Calendar,
    label: str | None = None,
    repeats: str | None = None,
) -> Dataset:
    """Index a table by the columns that `keys` gives for "entity", "period" and "peers".

    With a `label` column, the entity column holds codes, and results show each code's latest
    label. `repeats` may choose the "first" or "last" of an entity's dates within one period.
    """
    if not len(table.rows):
        raise DataError(f"{table.source} has no rows of data. Check the file and the [data] keys.")
    keys = {role: table.find(name, f"data.{role}") for role, name in keys.items()}
    if "entity" not in keys and "period" not in keys:
        raise DataError(
            f"{table.source}: say which column names the organisations (data.entity), or which "
            "holds the periods of a single series (data.period). To number the rows, set "
            'data.entity to "row".'
        )
    entities, entity = coded_names(table, keys.get("entity"), required=True)
    groups, peer = coded_names(table, keys.get("peers"), required=False)
    timeline, period, dates = coded_periods(table, keys.get("period"), rules, entity)
    if dates and repeats in ("first", "last") and (spare := _spare(dates, period, repeats)).any():
        message = (
            f'The entity has two dates in this period, and repeats = "{repeats}" keeps only the '
            f"{'earlier' if repeats == 'first' else 'later'} row."
        )
        note = Note("dropped-row", message, entities[entity[spare]], timeline.labels[period[spare]])
        table = attrs.evolve(table.take(~spare), notes=(*table.notes, note))
        return build_dataset(table, keys, rules, label)
    codes = {}
    if label is not None and "entity" in keys:
        names = _latest_labels(table, table.find(label, "data.label"), entities, entity, period)
        codes = dict(zip(entities, names, strict=True))
        named = attrs.evolve(table, columns={label: names[entity]})
        entities, entity = coded_names(named, label, required=True)
    cells = entity.astype(np.int64) * len(timeline.labels) + period
    order = np.argsort(cells, kind="stable")
    arranged = slice(None) if (np.diff(cells) > 0).all() else order
    taken = {None if codes else keys.get("entity"), keys.get("period")}
    dataset = Dataset(
        entities=entities,
        entity=entity[order],
        timeline=timeline,
        period=period[order],
        peer_groups=groups,
        peer=peer[order],
        columns={
            name: values[arranged] for name, values in table.columns.items() if name not in taken
        },
        unreadable=table.unreadable,
        damaged=table.damaged,
        titles=table.titles,
        keys=keys,
        codes=codes,
        source=table.source,
        notes=(
            *table.notes,
            *_lookalikes(entities, "entities"),
            *_lookalikes(groups, "peer groups"),
        ),
    )
    twice = np.flatnonzero(np.diff(cells[order]) == 0)
    if len(twice):
        first, second = order[twice[0] : twice[0] + 2]
        raise DataError(
            f"{table.source}, rows {table.rows[first]} and {table.rows[second]}: "
            f'"{dataset.describe(twice[0])}" occurs twice. {_cure(table, keys, first, second)}'
        )
    if dates is None:
        return dataset
    dated = _date_notes(dataset, table.columns[keys["period"]][0], dates, order, rules)
    return attrs.evolve(dataset, notes=(*dataset.notes, *dated))


def _cure(table: RawTable, keys: Mapping[str, str], first: int, second: int) -> str:
    """What to do about two rows with one key. Only a true copy may be advised away."""
    apart = table.differences(first, second)
    if not apart:
        return (
            "The rows are identical. Remove one of the duplicated rows, or set data.repeats to "
            '"first".'
        )
    if keys.get("period") in apart:
        return (
            "Two of its dates fall in one period, as when a firm moves its year end. Set "
            'data.repeats to "last" to keep the later one.'
        )
    absent = [f"data.{role}" for role in ("entity", "period") if role not in keys]
    cure = (
        f"If such a column is the {absent[0][5:]}, name it in {absent[0]}."
        if absent
        else "If they are two firms, name a column of firm codes in data.entity. If they are two "
        "kinds of report, choose one in data.where."
    )
    return (
        f"The rows differ in {listing(apart, most=3)}, so they are not simply duplicated. {cure} "
        'To keep both as two entities, set data.repeats to "number", or to average them, "mean".'
    )


def _spare(dates: Dates, period: Array, repeats: str) -> Array:
    """The rows that give way to another date of their entity in the same period."""
    days = pd.Series(dates.days).groupby([dates.entity, period])
    return np.asarray(dates.days != days.transform("min" if repeats == "first" else "max"))


def _latest_labels(
    table: RawTable, column: str, codes: Array, entity: Array, period: Array
) -> Array:
    """Each code's latest name. Where codes share a name, the code is added to it."""
    names, named = coded_names(table, column, required=False)
    rows = np.argsort(period, kind="stable")
    rows = rows[named[rows] >= 0]
    latest = codes.copy()
    latest[entity[rows]] = names[named[rows]]
    uses = Counter(latest)
    pairs = zip(latest, codes, strict=True)
    return np.array(
        [name if uses[name] == 1 else f"{name} ({code})" for name, code in pairs], object
    )


def _date_notes(
    dataset: Dataset, cell: object, dates: Dates, order: Array, rules: Calendar
) -> list[Note]:
    notes = []
    if are_serial_dates([cell]):
        message = (
            f"The periods are numbers such as {as_label(cell)}, which were read as a "
            f"spreadsheet's dates. The first period is {dataset.timeline.labels[0]}."
        )
        notes.append(Note("serial-dates", message))
    if rules.frequency is None and dates.ragged:
        message = (
            "The periods are closing dates that differ between entities or years, and each date "
            "counts as a period of its own. An entity is then ranked only against those with the "
            'same date, and lags find little. To compare by fiscal year, add frequency = "year" '
            "under [data]."
        )
        notes.append(Note("mixed-year-ends", message))
    if rules.frequency == "year":
        early = (
            "January to May" if rules.fiscal_years == "compustat" else "the first week of January"
        )
        message = f"The books close in {early}, so the row belongs to the fiscal year before."
        moved = dataset.timeline.ordinals[dataset.period] != dates.calendar[order]
        notes += dataset.note("fiscal-year", message, moved)
    return notes


def _lookalikes(labels: Array, what: str) -> list[Note]:
    """Notes on sorted names that differ only in case, and so stand side by side."""
    folded = map(str.casefold, labels.tolist())
    if not any(itertools.starmap(operator.eq, itertools.pairwise(folded))):
        return []
    seen: dict[str, str] = {}
    pairs = [(seen.setdefault(label.casefold(), label), label) for label in labels]
    places = np.array([f'"{a}" and "{b}"' for a, b in pairs if a != b], object)
    return [
        Note("similar-names", f"Names that differ only in case count as two {what}.", slice=places)
    ]
