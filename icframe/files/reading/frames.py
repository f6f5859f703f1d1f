"""Tables whose columns are already typed: DataFrames, and Parquet, Stata or SPSS files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from icframe.core import limits
from icframe.core.data.dataset import as_label
from icframe.core.errors import DataError, IcframeError
from icframe.core.names import match, tidy
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.config.settings import Source
from icframe.files.reading.cells import Column, Raw, distinct_columns, filled
from icframe.files.reading.headers import split_period

SUFFIXES = (".parquet", ".dta", ".sav", ".zsav")


def read(path: Path, source: Source, labels: list[str]) -> Raw:
    """A Parquet, Stata or SPSS file. Value labels are used only for the columns in `labels`."""
    notes: list[Note] = []
    titles: Mapping[str, str | None] = {}
    try:
        if path.suffix.lower() == ".parquet":
            import pyarrow.parquet

            about = pyarrow.parquet.read_metadata(path)
            _require_few_cells(about.num_rows * about.num_columns, path.name)
            frame = pd.read_parquet(path)
        else:
            read_labelled = _stata if path.suffix.lower() == ".dta" else _spss
            frame, names, titles = read_labelled(path, labels)
            for column, values in names.items():
                if values is not None and values.nunique() == frame[column].nunique():
                    frame[column] = values
                    continue
                message = (
                    f'In {path.name}, several codes of "{column}" have the same value label, so '
                    "the codes are used in place of the labels."
                )
                notes.append(Note("same-label", message, column=column))
    except ImportError as error:
        package = "pyarrow" if path.suffix.lower() == ".parquet" else error.name
        raise DataError(f"{path.name} needs {package}. Install it: pip install {package}") from None
    except (IcframeError, MemoryError):
        raise
    except Exception as error:
        raise DataError(f"cannot read {path.name}: {error}. Export it again, or as CSV.") from None
    raw = from_frame(frame, path.name, source, labels)
    raw.notes.extend(notes)
    raw.titles.update({name: tidy(title or "") for name, title in titles.items()})
    return raw


_Labelled: TypeAlias = tuple[
    pd.DataFrame, dict[str, "pd.Series[Any] | None"], Mapping[str, str | None]
]
"""A table of codes, some columns' value labels (None if codes share one), and variable labels."""


def _stata(path: Path, labels: list[str]) -> _Labelled:
    frame = pd.read_stata(path, convert_categoricals=False)
    with pd.read_stata(path, iterator=True) as reader:
        titles = reader.variable_labels()
    if dates := [str(name) for name in frame if frame[name].dtype.kind == "M"]:
        stored = pd.read_stata(path, columns=dates, convert_dates=False, convert_categoricals=False)
        for name in dates:
            # The format %ty stores the year itself, which pandas turns into its first day.
            if (frame[name].dt.year == stored[name])[stored[name].notna()].all():
                frame[name] = stored[name]
    names: dict[str, pd.Series[Any] | None] = {}
    for name in (str(name) for name in frame if match(str(name), labels) and name not in dates):
        try:
            names[name] = pd.read_stata(path, columns=[name])[name]
        except ValueError:
            names[name] = None
    return frame, names, titles


def _spss(path: Path, labels: list[str]) -> _Labelled:
    import pyreadstat

    _, about = pyreadstat.read_sav(str(path), metadataonly=True)
    _require_few_cells((about.number_rows or 0) * about.number_columns, path.name)
    frame, about = pyreadstat.read_sav(str(path))
    names = {
        name: frame[name].map(lambda code, known=known: known.get(code, code))
        for name, known in about.variable_value_labels.items()
        if match(name, labels)
    }
    return frame, names, about.column_names_to_labels


def _require_few_cells(count: int, name: str) -> None:
    limits.require_within(count, limits.CELLS, f"the number of cells in {name}", "Split it.")


def from_frame(frame: pd.DataFrame, name: str, source: Source, labels: list[str]) -> Raw:
    """A DataFrame's columns and its named index levels. Rows are numbered from 1."""
    _require_few_cells(frame.size, name)
    series: list[tuple[Any, Any]] = [
        (level, frame.index.get_level_values(position).to_series())
        for position, level in enumerate(frame.index.names)
        if level is not None and level not in frame.columns
    ]
    rows, named = np.arange(len(frame)) + 1, []
    for heading, values in (*series, *frame.items()):
        parts = [
            tidy(as_label(part)) for part in (heading if isinstance(heading, tuple) else [heading])
        ]
        label = " ".join(filter(None, parts))
        cells = _cells(values, as_text=match(label, labels) is not None)
        named.append((label, Column(cells, rows, label, *split_period(parts), parts=tuple(parts))))
    columns = distinct_columns(named, name, source)
    raw = Raw(name=name, columns=columns, rows=rows, ignored=source.ignore)
    raw = raw.without(np.isin(rows, source.skip_rows), "it is in data.skip_rows")
    used = np.zeros(len(raw.rows), bool)
    for column in raw.columns.values():
        used |= filled(column.cells)
    return raw.without(~used, "it is empty", routine=True)


def _cells(values: "pd.Series[Any]", *, as_text: bool) -> Array:
    if values.dtype.kind in "fiub" and not as_text:
        # A single-precision 0.1 stands for the 0.1 that was typed, not for 0.100000001.
        single = values.dtype == np.float32
        return (
            values.to_numpy().astype(str).astype(float)
            if single
            else values.to_numpy(float, copy=True, na_value=np.nan)
        )
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        codes, distinct = pd.factorize(values.map(str))
    cells = np.full(len(distinct) + 1, "", object)
    cells[:-1] = [cell.strip() if isinstance(cell, str) else _plain(cell) for cell in distinct]
    return np.asarray(cells[codes])


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.number | np.bool) else cell
    return cell if isinstance(cell, int | float | pd.Timestamp) else str(cell)
