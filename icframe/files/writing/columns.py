"""A table's columns as text. Each distinct value is formatted once, however many files hold it."""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from icframe.core.formatting import figure, probability
from icframe.core.types import Array

_SHORT = 30
"""Up to this many rows, a column is read number by number. A longer one is read as a whole."""

_CELLS_AT_ONCE = 200_000
_ESTIMATES = ("estimate", "std_error")


class Column:
    """A column as its distinct values, and the place of each row's value among them.

    Attributes
    ----------
    values
        The distinct values, as Python objects. Missing values are left out.
    places
        For each row, its place in `values`, or -1 if it is missing.
    """

    def __init__(self, series: "pd.Series[Any]") -> None:
        self.name, self.kind = str(series.name), series.dtype.kind
        self.numeric = self.kind in "fiu"
        self._dtype = series.dtype
        self.places, self.values = _distinct(series)

    def spread(self, texts: Iterable[str], missing: str = "") -> list[str]:
        """A text for each row, given one for each distinct value."""
        cells: list[str] = np.array([*texts, missing], object)[self.places].tolist()
        return cells

    @functools.cached_property
    def sizes(self) -> Array:
        """The absolute value of each value of a numeric column."""
        return np.asarray(np.abs(np.array(self.values, float)))

    @functools.cached_property
    def exact(self) -> list[str]:
        """Each value at full precision, as pandas writes it."""
        if self.kind in "mM" or (self.kind == "f" and str(self._dtype).lower() != "float64"):
            return pd.Series(self.values, dtype=self._dtype).astype(str).tolist()
        return list(map(repr if self.numeric else str, self.values))

    @functools.cached_property
    def readable(self) -> list[str]:
        """Each value for reading: about four figures, with shared decimals where they suit."""
        if self.numeric and self.name.endswith("p_value"):
            return list(map(probability, self.values))
        if self.kind == "f":
            return self._figures(np.array(self.values, float))
        if self.numeric or not {float, bool, np.float64} & set(map(type, self.values)):
            return list(map(str, self.values))
        figures = self._figures(np.array([v if isinstance(v, float) else 0.0 for v in self.values]))
        return [
            text if isinstance(v, float) else "yes" if v is True else "no" if v is False else str(v)
            for v, text in zip(self.values, figures, strict=True)
        ]

    def _figures(self, numbers: Array) -> list[str]:
        sizes = np.abs(numbers)
        each_counts = len(self.places) <= _SHORT or self.name in _ESTIMATES
        decimals = self._decimals(sizes[self.places[self.places >= 0]], each_counts)
        if decimals is None:
            return list(map(figure, numbers.tolist()))
        texts = list(map(f"{{:z,.{decimals}f}}".format, numbers.tolist()))
        # A number gets more decimals than its column if it would show as zero, or with only one
        # digit where each number counts.
        least = (10 if each_counts else 0.51) * 10.0**-decimals
        for place in np.flatnonzero((sizes < least) | (sizes >= 1e15)):
            texts[place] = figure(float(numbers[place]), decimals)
        return texts

    def _decimals(self, sizes: Array, each_counts: bool) -> int | None:
        """The decimals that suit the column, or None if each number needs its own."""
        sizes = np.sort(sizes[(sizes > 0) & (sizes < math.inf)])
        if (sizes == np.floor(sizes)).all():
            return 0
        typical = sizes[len(sizes) * 3 // 4]
        decimals = min(max(3 - math.floor(math.log10(typical)), 0) - int(0.1 <= typical < 1), 6)
        mixed = sizes[-1] > 100 and sizes[0] < 10
        if mixed and not each_counts:
            # A few outliers do not make a long column one of unlike things.
            low, high = sizes[len(sizes) // 20], sizes[-1 - len(sizes) // 20]
            mixed = low < 10.0 ** (1 - decimals) or high > 100 * typical
        return None if mixed or self.name == "value" else decimals


class Table:
    """A data frame with its columns ready to be written in several formats."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame

    @functools.cached_property
    def columns(self) -> list[Column]:
        """Each of its columns."""
        return [Column(series) for _, series in self.frame.items()]

    def blocks(self) -> Iterator["Table"]:
        """Its rows in turn, so that the text of a large table is never in memory all at once."""
        if self.frame.size <= _CELLS_AT_ONCE:
            yield self
            return
        step = max(_CELLS_AT_ONCE // self.frame.shape[1], 1)
        for first in range(0, len(self.frame), step):
            yield Table(self.frame.iloc[first : first + step])


def as_table(table: pd.DataFrame | Table) -> Table:
    """The table itself, or a data frame made ready."""
    return table if isinstance(table, Table) else Table(table)


def _distinct(series: "pd.Series[Any]") -> tuple[Array, list[Any]]:
    if series.dtype.kind == "f":
        # Numbers are told apart by their bits, since 0.0 and -0.0 are equal but are written apart.
        numbers = series.to_numpy(float, na_value=np.nan)
        present, places = ~np.isnan(numbers), np.full(len(series), -1)
        places[present], bits = pd.factorize(numbers[present].view(np.int64))
        return places, bits.view(float).tolist()
    if series.dtype.kind != "O" or not isinstance(series.array, pd.arrays.NumpyExtensionArray):
        places, values = pd.factorize(series)
        return places, values.tolist()
    # pandas would take True for 1, and would stop reading a Python string at a NUL character.
    present, places = series.notna().to_numpy(), np.full(len(series), -1)
    cells = np.asarray(series.array)[present].tolist()
    if set(map(type, cells)) != {str}:
        places[present] = np.arange(len(cells))
        return places, cells
    numbered = {text: place for place, text in enumerate(dict.fromkeys(cells))}
    places[present] = list(map(numbered.__getitem__, cells))
    return places, list(numbered)
