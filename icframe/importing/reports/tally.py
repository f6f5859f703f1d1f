"""Adding up hits as each report arrives. The hits themselves wait on the disk."""

import heapq
import math
import pickle
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.errors import OutputError
from icframe.core.types import Array
from icframe.files.config.disclosure_tables import KEYS, suffix_of
from icframe.importing.reports.decisions import CODERS, REJECT, Cells, verdict
from icframe.importing.reports.listing import Listed
from icframe.importing.reports.scanning import Hit
from icframe.importing.reports.schemes import Scheme

_TOP_LEVEL = 3
_BLANK = ("",) * (len(CODERS) + 1)
_YES_NO = ("no", "yes")


@attrs.frozen(eq=False)
class _Counted:
    """One report's size, and for each item its count and its level from 0 to 3."""

    words: int
    pages: int
    counts: Array
    levels: Array
    offset: int


class Tally:
    """The counts so far.

    Attributes
    ----------
    hits
        How many hits each item has, rejected or not.
    samples
        The ids of each item's random sample. Ids are hashes, so the lowest are a random draw that
        changes little when reports are added.
    decided
        For each item, its hits on which anything was entered.
    """

    def __init__(
        self, scheme: Scheme, listed: list[Listed], entered: Mapping[str, Cells], sample: int
    ) -> None:
        self.scheme, self.listed, self._entered, self._size = scheme, listed, entered, sample
        self.hits = [0 for _ in scheme.items]
        self.samples: list[list[str]] = [[] for _ in scheme.items]
        self.decided: list[dict[str, Cells]] = [{} for _ in scheme.items]
        self.counted: dict[Listed, _Counted] = {}
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the tally)
        weakref.finalize(self, self._spool.close)

    def add(self, report: Listed, hits: list[Hit], words: int, pages: int) -> None:
        """Count one report. A hit counts unless it was rejected."""
        counts, levels = [0] * len(self.hits), [0] * len(self.hits)
        ids: list[list[str]] = [[] for _ in self.hits]
        for hit in hits:
            ids[hit.item].append(hit.id)
            if row := self._entered.get(hit.id):
                self.decided[hit.item][hit.id] = row
            if not row or verdict(row) != REJECT:
                counts[hit.item] += 1
                levels[hit.item] = max(levels[hit.item], 1 + hit.number + hit.money)
        for item, own in enumerate(ids):
            self.hits[item] += len(own)
            self.samples[item] = heapq.nsmallest(self._size, self.samples[item] + own)
        offset = self._spool.tell()
        self.counted[report] = _Counted(words, pages, np.array(counts), np.array(levels), offset)
        try:
            pickle.dump(list(map(tuple, hits)), self._spool)
        except OSError as error:
            raise OutputError(
                f"cannot write a temporary file: {error.strerror}. Free some space on the disk."
            ) from None

    def evidence(self) -> Iterator[tuple[Any, ...]]:
        """A row of the workbook for each hit, in the order of the list of reports."""
        sampled = {hit for sample in self.samples for hit in sample}
        items = [item[:2] for item in self.scheme.items]
        for report in filter(self.counted.__contains__, self.listed):
            self._spool.seek(self.counted[report].offset)
            for hit in map(Hit._make, pickle.load(self._spool)):
                row = self._entered.get(hit.id)
                yield (
                    *(report.firm, report.year, *items[hit.item], hit.page, hit.section),
                    *(hit.sentence, _YES_NO[hit.id in sampled]),
                    *([row[name] for name in (*CODERS, "comment")] if row else _BLANK),
                    *(_YES_NO[hit.number], _YES_NO[hit.money], hit.term, hit.found, hit.id),
                )

    def set_aside(self) -> list[Cells]:
        """The entries on hits that this import did not find."""
        found = {hit for own in self.decided for hit in own}
        return [row for hit, row in self._entered.items() if hit not in found]

    def counts_table(self) -> pd.DataFrame:
        """firm, year, words, pages, and the hits of each item."""
        names = [item.name for item in self.scheme.items]
        counts = pd.DataFrame(self._matrix("counts"), columns=names).astype("Int64")
        return pd.concat([self._keys(), counts], axis=1)

    def indices_table(self) -> pd.DataFrame:
        """firm, year, words, hits, and each index: for all the items, then by category."""
        keys, counts, levels = self._keys(), self._matrix("counts"), self._matrix("levels")
        words = keys["words"].to_numpy(float, na_value=math.nan)
        categories = np.array([item.category for item in self.scheme.items])
        parts = {"": np.full(len(categories), True)}
        parts |= {f"_{suffix_of(name)}": categories == name for name in self.scheme.categories}
        columns: dict[str, Any] = {"hits": pd.Series(counts.sum(axis=1)).astype("Int64")}
        for suffix, own in parts.items():
            columns[f"disclosed{suffix}"] = np.minimum(counts[:, own], 1).mean(axis=1)
        for suffix, own in parts.items():
            columns[f"weighted{suffix}"] = levels[:, own].mean(axis=1) / _TOP_LEVEL
        for suffix, own in parts.items():
            columns[f"density{suffix}"] = 1000 * counts[:, own].sum(axis=1) / words
        return pd.concat([keys.drop(columns="pages"), pd.DataFrame(columns)], axis=1)

    def _keys(self) -> pd.DataFrame:
        rows = []
        for report in self.listed:
            one = self.counted.get(report)
            rows.append((report.firm, report.year, one and one.words, one and one.pages))
        return pd.DataFrame(rows, columns=list(KEYS)).astype({"words": "Int64", "pages": "Int64"})

    def _matrix(self, name: str) -> Array:
        matrix = np.full((len(self.listed), len(self.hits)), math.nan)
        for row, report in enumerate(self.listed):
            if report in self.counted:
                matrix[row] = getattr(self.counted[report], name)
        return matrix
