"""Scoring a dataset by a valuer."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.indices import read_levels
from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_stage
from icframe.core.compute.result import Result, Workings
from icframe.core.compute.rollup import roll_up
from icframe.core.compute.stage_runner import StageRunner
from icframe.core.compute.tree import ROOT
from icframe.core.contract.context import Context
from icframe.core.contract.guards import fault, guarded, shaped, title
from icframe.core.contract.panel import Panel, Usage, usage
from icframe.core.contract.roles import Unit, Valuer
from icframe.core.data.dataset import Dataset
from icframe.core.errors import CannotRunError
from icframe.core.names import joined
from icframe.core.notes import Note
from icframe.core.types import Array


def lacking(valuer: Valuer, dataset: Dataset) -> list[str]:
    """The valuer's needs that the data does not meet, in words."""
    with guarded(valuer):
        needs = [[way.split("+") for way in need.split("|")] for need in valuer.needs]
    unmet = [
        [" + ".join(field.strip() for field in way) for way in ways]
        for ways in needs
        if not any(all(dataset.has(field.strip()) for field in way) for way in ways)
    ]
    return [f"{first} (or {', or '.join(rest)})" if rest else first for first, *rest in unmet]


def value_parts(valuer: Valuer, panel: Panel) -> dict[str, Array]:
    """A valuer's parts, checked, with `overall` last."""
    with guarded(valuer):
        found = valuer.value(panel)
    if not isinstance(found, Mapping) or ROOT not in found:
        raise fault(valuer, f'returned no part named "{ROOT}"')
    parts = {}
    for name in (*(name for name in found if name != ROOT), ROOT):
        values = shaped(valuer, found[name], (len(panel),))
        infinite = np.isinf(values)
        if infinite.any():
            message = "The method divides by zero, so the value is missing."
            panel.note("undefined", message, rows=infinite, column=name)
            values = np.where(infinite, np.nan, values)
        parts[name] = values
    return parts


def note_within(note: Note, dataset: Dataset) -> Note:
    """The part of a note that is about the rows of a sample."""
    if isinstance(note.entity, str) or isinstance(note.period, str):
        return note
    rows = pd.MultiIndex.from_arrays([dataset.entity_labels, dataset.period_labels])
    inside = pd.MultiIndex.from_arrays([note.entity, note.period]).isin(rows)
    return note.part(inside)


def score_valuer(method: Method, dataset: Dataset, keep: Array | None = None) -> Result:
    """Run a valuer. It sees every row, for history and peers, and reports those in `keep`."""
    valuer: Valuer = method.valuer
    if absent := lacking(valuer, dataset):
        options = [name for name in absent if name in attrs.fields_dict(type(valuer))]
        cure = f"; {joined(options)} can also be given as an option" if options else ""
        raise CannotRunError(
            f"{title(valuer)} lacks {'; '.join(absent)}. Add such a column, or define it under "
            f"[fields]{cure}."
        )
    panel = Panel(dataset)
    values = value_parts(valuer, panel)
    used = usage(panel)
    notes, inputs = used.notes, tuple(used.columns)
    blank = np.isnan(values[ROOT])
    if blank.any():
        for name in filter(dataset.has, inputs):
            gaps = blank & np.isnan(dataset.numbers(name))
            notes += dataset.note(
                "missing", "An input is missing, so the method gives no value.", gaps, name
            )
    if used.rates and not dataset.timeline.yearly:
        message = (
            "The periods are not years, but each rate is applied once a period. Give rates for "
            "one period, not for one year."
        )
        notes.append(Note("not-yearly", message))
    return result_of(method, dataset, values, used, valuer.unit, keep)


def result_of(
    method: Method,
    dataset: Dataset,
    values: dict[str, Array],
    used: Usage,
    unit: Unit,
    keep: Array | None,
) -> Result:
    """The result of a method that is no index: its rows in `keep`, with any levels and roll-up."""
    notes = used.notes
    if keep is not None:
        notes = [kept for note in notes if len(kept := note_within(note, dataset.take(keep)))]
        dataset, values = dataset.take(keep), {name: part[keep] for name, part in values.items()}
    levels, stage = {}, None
    if method.interpreter:
        context = attrs.evolve(Context.of(list(values)), group=ROOT)
        stage = make_stage(("interpreter",), method.interpreter, method, context, [])
        parts = np.stack(list(values.values()), axis=-1)[None]
        levels[ROOT] = read_levels(StageRunner(dataset, notes), stage, values[ROOT][None], parts)
    rolled = roll_up(method, dataset, values, {}, {ROOT: stage}, notes, ranked=True)
    work = Workings(dataset, values, levels, tuple(notes), tuple(used.columns), used, rollup=rolled)
    return Result(method, unit, True, work)
