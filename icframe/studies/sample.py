"""The rows that a study keeps: those of `data.periods` that pass each test of `[sample]`."""

from collections.abc import Mapping

import attrs
import numpy as np

from icframe.core.compute.valuations import note_within
from icframe.core.data.dataset import Dataset
from icframe.core.data.evaluation import evaluate
from icframe.core.data.fields import add_fields
from icframe.core.data.formulas import Formula, parse_formula
from icframe.core.errors import StudyError, located
from icframe.core.names import counted
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Settings


@attrs.frozen(eq=False)
class SampleStep:
    """The words for one step, and which of the rows that were read remain after it."""

    words: str
    rows: Array


def take_sample(
    settings: Settings, read: Dataset, fields: Mapping[str, Formula]
) -> tuple[Dataset, tuple[SampleStep, ...]]:
    """The sample with its fields, and the steps that led to it.

    Fields are computed over every row, so that a lag can reach one that is left out. But they are
    winsorised over the sample alone.
    """
    steps = []
    if settings.data.periods is not None:
        with located("data.periods"):
            steps.append(
                SampleStep("Rows in the study's periods", read.in_periods(settings.data.periods))
            )
            if not steps[0].rows.any():
                raise StudyError("it keeps no row. Name at least one period.")
    if not settings.sample:
        dataset = add_fields(read, fields, sample=steps[0].rows if steps else None)
        return dataset.take(steps[0].rows) if steps else dataset, tuple(steps)
    # The tests read fields that are not winsorised, or a negative equity could pass as positive.
    dataset = add_fields(read, fields, sample=np.zeros(len(read), bool))
    notes = []
    for words, test in settings.sample.items():
        before = steps[-1].rows if steps else np.ones(len(read), bool)
        with located(f'sample."{words}"'):
            rows, found = _passing(words, test, dataset, before)
        steps.append(SampleStep(words, rows))
        notes += found
    dataset = _less_absent_entities(add_fields(read, fields, sample=rows).take(rows))
    about_rows = [part for note in dataset.notes if len(part := note_within(note, dataset))]
    return attrs.evolve(dataset, notes=(*about_rows, *notes)), tuple(steps)


def require_test(formula: str, values: Array) -> None:
    """Refuse a formula that is meant to choose rows, but gives other values than true and false."""
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        raise StudyError(f'"{formula}" is a number, not a test. Write one such as x > 0.')


def _passing(words: str, test: str, dataset: Dataset, before: Array) -> tuple[Array, list[Note]]:
    values, found = evaluate(parse_formula(test), dataset, words, sample=before)
    require_test(test, values)
    rows = before & (values == 1)
    notes = [note for note in found if note.code == "no-such-value"]
    if not rows.any():
        cure = notes[0].message if notes else "Check its names and values."
        raise StudyError(f'no row that is left passes the test "{test}". {cure}')
    if rows.sum() == before.sum():
        message = f'The step "{words}" of the sample leaves out no row.'
        notes.append(Note("excludes-nothing", message, column=words))
    if unknown := int((before & np.isnan(values)).sum()):
        message = (
            f'The step "{words}" of the sample leaves out {counted(unknown, "row")} because a '
            "value that it tests is missing."
        )
        notes.append(Note("row-dropped", message, column=words))
    return rows, notes


def _less_absent_entities(dataset: Dataset) -> Dataset:
    """Whatever counts the entities should not count those that have no row left."""
    present, entity = np.unique(dataset.entity, return_inverse=True)
    names = set(dataset.entities[present])
    codes = {code: name for code, name in dataset.codes.items() if name in names}
    entity = entity.astype(dataset.entity.dtype)
    return attrs.evolve(dataset, entities=dataset.entities[present], entity=entity, codes=codes)
