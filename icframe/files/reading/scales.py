"""Answers that are given in words, as the numbers of their scale."""

import re
from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from icframe.core.data.dataset import as_label
from icframe.core.errors import DataError
from icframe.core.names import fold, listing
from icframe.files.config.settings import Scale, Source
from icframe.files.reading.cells import Column, Raw, as_objects
from icframe.files.reading.numerals import looks_numeric
from icframe.files.reading.selection import fitting


def with_scales(raw: Raw, source: Source, labels: set[str]) -> Raw:
    """The table with `data.scales` applied. A word on no scale stays, and is named later."""
    columns = dict(raw.columns)
    for scale in _scales(source):
        marks = {fold(as_label(mark)): "" for mark in scale.missing}
        columns |= {n: _replaced(columns[n], marks) for n in _named(raw, scale) if marks}
    for name, scale in scales_by_column(raw, source, labels).items():
        columns[name] = _replaced(columns[name], scale.numbers)
    return attrs.evolve(raw, columns=columns)


def scales_by_column(raw: Raw, source: Source, labels: set[str]) -> dict[str, Scale]:
    """The scale of each column that has one. `labels` are the columns that stay text."""
    scales = [scale for scale in _scales(source) if scale.answers]
    named = {name: scale for scale in scales for name in _named(raw, scale)}
    free = [scale for scale in scales if not scale.columns]
    found = {n: named.get(n) or _best(raw, n, free) for n in raw.columns if n not in labels}
    return {name: scale for name, scale in found.items() if scale}


def answer_of(cell: object) -> str:
    """A cell as text, with a whole number such as "4.0" or "4,00" as "4"."""
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", as_label(cell))


def _scales(source: Source) -> list[Scale]:
    return [Scale(answers=one) if isinstance(one, str) else one for one in source.scales]


def _named(raw: Raw, scale: Scale) -> list[str]:
    found = (fitting(one, set(raw.columns)) or [raw.find(one, "scales")] for one in scale.columns)
    return [name for names in found for name in names]


def _best(raw: Raw, name: str, scales: list[Scale]) -> Scale | None:
    """The scale that holds most of a column's words, if that is at least half of them."""
    column = raw.columns[name]
    if not scales or column.cells.dtype != object:
        return None
    counts = pd.Series(column.labels()).map(fold).value_counts()
    counts = counts[[bool(word) and not looks_numeric(word) for word in counts.index]]
    held = [counts[counts.index.isin(scale.numbers)].sum() for scale in scales]
    if not max(held) or 2 * max(held) < counts.sum():
        return None
    best, *rivals = (scale for scale, own in zip(scales, held, strict=True) if own == max(held))
    for rival in rivals:
        if any(rival.numbers.get(word) != best.numbers.get(word) for word in counts.index):
            raise DataError(
                f'{raw.name}: the answers in column "{name}" fit both '
                f"{listing([best.answers, rival.answers])}. In data.scales, write the right one as "
                f'{{ answers = "...", columns = ["{name}"] }}.'
            )
    return best


def _replaced(column: Column, meanings: Mapping[str, object]) -> Column:
    codes, distinct = pd.factorize(as_objects(column.cells))
    cells = np.array([meanings.get(fold(answer_of(cell)), cell) for cell in distinct], object)
    return attrs.evolve(column, cells=cells[codes])
