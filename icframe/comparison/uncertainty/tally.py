"""Distributions of ranks, in memory that stops growing with the number of draws."""

from collections.abc import Iterator

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.compute.result_base import whole_numbers
from icframe.core.types import Array

_CELLS_AT_ONCE = 4_000_000


@attrs.define(eq=False)
class Tally:
    """How often each row took each rank, where 0 stands for no rank.

    While there are fewer draws than ranks, the draws themselves are the smaller thing to keep.
    """

    rows: int
    worst: int
    _kept: list[Array] = attrs.Factory(list)
    _counts: Array | None = None

    def require_room(self, draws: int) -> None:
        """Refuse a job whose tally would not fit in memory."""
        limits.require_within(
            self.rows * min(draws, self.worst),
            limits.RANK_CELLS,
            "the number of ranks to keep",
            "Use fewer draws, or fewer periods at a time.",
        )

    def add(self, ranks: Array) -> None:
        """Count `(draws, rows)` ranks."""
        self._kept.append(np.fmax(ranks, 0).astype(np.int32))
        if sum(map(len, self._kept)) > self.worst:
            self._merge_counts(self._count(np.concatenate(self._kept)))
            self._kept = []

    def merge(self, other: "Tally") -> None:
        """Take in another tally of the same rows."""
        for ranks in other._kept:
            self.add(ranks)
        if other._counts is not None:
            self._merge_counts(other._counts)

    def _merge_counts(self, counts: Array) -> None:
        self._counts = counts if self._counts is None else self._counts + counts

    def _count(self, ranks: Array) -> Array:
        width = self.worst + 1
        cells = ranks + np.arange(ranks.shape[1]) * width
        counts = np.bincount(cells.ravel(), minlength=ranks.shape[1] * width)
        return counts.reshape(-1, width).astype(np.int32)

    def _blocks(self) -> Iterator[Array]:
        step = max(_CELLS_AT_ONCE // (self.worst + 1), 1)
        kept = np.concatenate([np.empty((0, self.rows), np.int32), *self._kept])
        for start in range(0, self.rows, step):
            counts = self._count(kept[:, start : start + step])
            yield (counts if self._counts is None else counts + self._counts[start : start + step])[
                :, 1:
            ]

    def summary(self, top: int) -> dict[str, object]:
        """Columns for a table. A quantile is the best rank that so large a share of draws reach."""
        if self._counts is None and self._kept:
            figures = self._from_draws(np.concatenate(self._kept), top)
        else:
            figures = np.concatenate(
                [self._from_counts(block, top) for block in self._blocks()], axis=1
            )
        total = figures[-1]
        figures[:-1, total == 0] = np.nan
        names = ("median", "p05", "p95", "best", "worst")
        columns: dict[str, object] = {
            n: whole_numbers(f) for n, f in zip(names, figures, strict=False)
        }
        return {**columns, "p_top": figures[-2] / np.maximum(total, 1), "draws": total.astype(int)}

    @staticmethod
    def _places(total: Array) -> list[Array]:
        """How many draws, in order of rank, reach each figure of the summary."""
        return [
            *(-(-total * percent // 100) for percent in (50, 5, 95)),
            np.minimum(total, 1),
            total,
        ]

    def _from_counts(self, counts: Array, top: int) -> Array:
        reached = counts.cumsum(axis=1)
        total = reached[:, -1]
        ranks = [(reached < place[:, None]).sum(axis=1) + 1 for place in self._places(total)]
        return np.array([*ranks, counts[:, :top].sum(axis=1), total], float)

    def _from_draws(self, draws: Array, top: int) -> Array:
        ordered, total = np.sort(draws, axis=0), (draws > 0).sum(axis=0)
        ranks = [
            ordered[len(draws) - total + place - 1, np.arange(self.rows)]
            for place in self._places(total)
        ]
        return np.array([*ranks, ((draws > 0) & (draws <= top)).sum(axis=0), total], float)
