"""From the `[data]` table of a study to its dataset."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import pandas as pd

from icframe.core.data.building import build_dataset
from icframe.core.data.dataset import Dataset
from icframe.core.data.joins import join
from icframe.core.errors import StudyError, located
from icframe.files.config.backslashes import refuse_backslashes
from icframe.files.config.settings import Data, Join
from icframe.files.reading import read_table
from icframe.files.word_counts import marked


@attrs.frozen(eq=False)
class Loaded:
    """A dataset, the files that it came from, and the `[data]` keys that were guessed.

    `folder` is what the study's paths are relative to, or None if its table was a DataFrame.
    """

    dataset: Dataset
    files: tuple[Path, ...]
    detected: Mapping[str, Any]
    folder: Path | None


def load_data(data: Data, folder: Path, frame: pd.DataFrame | None = None) -> Loaded:
    """Read and join a study's tables. `frame` stands in for the main file."""
    if frame is None and data.file is None:
        raise StudyError('there is no table to read. Add file = "..." under [data].')
    origin = frame if frame is not None else _path("data.file", str(data.file), folder)
    files = [origin] if isinstance(origin, Path) else []
    table, detected = read_table(origin, data, data.keys)
    table = marked(table)
    for entry in data.join:
        extra = Join(file=entry) if isinstance(entry, str) else entry
        files.append(_path("data.join", extra.file, folder))
        other, _ = read_table(files[-1], extra, data.keys | extra.keys)
        table = join(table, marked(other), data.keys, data, extra.how == "outer", extra.keys)
    home = folder.absolute() if frame is None else None
    dataset = build_dataset(table, data.keys, data, data.label, data.repeats)
    return Loaded(dataset, tuple(p.absolute() for p in files), detected, home)


def _path(key: str, written: str, folder: Path) -> Path:
    path = folder / written
    if not os.path.lexists(path):
        with located(key):
            refuse_backslashes(written)
    return path
