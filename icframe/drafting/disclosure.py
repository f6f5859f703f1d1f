"""Drafting the indices of disclosure, from the tables that an import of annual reports wrote.

The study reads the table of indices and never the counts. So an item that is called "patents" or
"employees" cannot reach a valuer as that field, or clash with a column of the accounts.
"""

import re
from pathlib import Path

import attrs
import numpy as np

from icframe.core.errors import DataError
from icframe.core.names import joined
from icframe.files.config.disclosure_tables import INDICES, KEYS, indices_path
from icframe.files.config.settings import Data
from icframe.files.loading import load_data
from icframe.files.writing.toml_text import comment, line

METHODS = ("items-disclosed", "weighted-score", "hit-density")
_LABELS = ("Share of items disclosed", "Score weighted for numbers", "Hits for each 1,000 words")
_INDEX_KEYS = ("firm", "year", "words", "hits", "disclosed")


@attrs.frozen
class Disclosure:
    """A table of indices, and the categories that end the names of its columns."""

    table: Path
    categories: list[str]

    @property
    def said(self) -> str:
        """What was found, in words."""
        return (
            f"{self.table.name} holds three indices of disclosure: {joined(METHODS)}. Each is also "
            f"given for {joined(self.categories)}. The study leaves out the counts of single "
            "items, so that no valuer can mistake one for a figure of the accounts."
        )


def recognise_disclosure(path: Path) -> Disclosure | None:
    """The indices that a table holds or that go with it, or None for any other table."""
    if _starts_with(path, KEYS):
        counts, path = path, indices_path(path)
        if not _starts_with(path, _INDEX_KEYS):
            raise DataError(
                f"{counts.name} holds counts from annual reports, but {path.name} is not beside "
                "it. Use that file, which the import also wrote."
            )
        _require_same_hits(counts, path)
    elif not _starts_with(path, _INDEX_KEYS):
        return None
    start = f"{INDICES[0]}_"
    names = [name for name in _columns(path) if name.startswith(start)]
    return Disclosure(path, [name.removeprefix(start) for name in names])


def disclosure_lines(found: Disclosure) -> list[str]:
    """The tables `[indicators]`, `[groups]` and `[methods]`."""
    indicators = ["", "[indicators]", *comment("An analysis can use any of these names.")]
    groups = ["", "[groups]"]
    groups += comment("The categories have the weight 0, because each index holds them already.")
    methods = []
    for index, label, method in zip(INDICES, _LABELS, METHODS, strict=True):
        whole = method.replace("-", "_")
        indicators.append(line(index, {"group": whole, "label": label}))
        for name in found.categories:
            indicators.append(line(f"{index}_{name}", {"group": f"{name}_{index}"}))
            groups.append(line(f"{name}_{index}", {"group": whole, "weight": 0}))
        methods += ["", f"[methods.{method}]", line("indicators", [whole]), 'normaliser = "none"']
    return indicators + groups + methods


def _starts_with(path: Path, names: tuple[str, ...]) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200).decode("utf-8-sig", "replace")
    except OSError:
        return False
    return tuple(re.split("[,;\t]", start.replace('"', "").lower())[: len(names)]) == names


def _columns(path: Path) -> dict[str, np.ndarray]:
    data = Data(file=str(path.absolute()), entity="firm", period="year", totals="keep")
    dataset = load_data(data, Path()).dataset
    keys = {"firm": dataset.entity_labels, "year": dataset.period_labels}
    return keys | {name: dataset.numbers(name) for name in dataset.columns if name not in keys}


def _require_same_hits(counts: Path, indices: Path) -> None:
    """An edit to the counts would otherwise be ignored without a word."""
    own, other = _columns(counts), _columns(indices)
    hits = np.sum([values for name, values in own.items() if name not in KEYS], axis=0)
    same_rows = all(np.array_equal(own[key], other[key]) for key in ("firm", "year"))
    if not same_rows or not np.array_equal(hits, other["hits"], equal_nan=True):
        raise DataError(
            f"{counts.name} and {indices.name} no longer agree. Make your changes in the list of "
            "reports or the evidence workbook, and import again."
        )
