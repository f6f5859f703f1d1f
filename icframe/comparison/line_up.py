"""Each method's overall score on the study's own rows, so that like can be compared with like."""

import functools
from collections.abc import Iterable

import attrs
import numpy as np

from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import Result, workings
from icframe.core.compute.tree import ROOT
from icframe.core.errors import located
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.studies.origins import DEFAULT_SIZE
from icframe.studies.series import on_all_rows
from icframe.studies.study import Study


@attrs.frozen(eq=False, slots=False)
class ComparedMethod:
    """A method, or a money method scaled by size.

    Attributes
    ----------
    votes
        False for a money value whose scaled twin speaks for it in the consensus.
    reads
        The columns and fields that it is computed from, its divisor included.
    levels
        Each row's position among `level_names`, or -1.
    """

    name: str
    result: Result
    scores: Array
    periods: Array
    levels: Array
    level_names: tuple[str, ...] = ()
    votes: bool = True
    divisor: str | None = None

    @property
    def reads(self) -> tuple[str, ...]:
        return (*workings(self.result).inputs, *([self.divisor] if self.divisor else []))

    @functools.cached_property
    def ranks(self) -> Array:
        """Ranks within each period; missing if the method ranks nobody."""
        return (
            rank_within(self.scores, self.periods) if self.result.ranked else self.scores * np.nan
        )


def line_up(
    study: Study, results: Iterable[Result], size: str | None
) -> tuple[list[ComparedMethod], list[Note]]:
    """The compared of some results, and notes on their scaling."""
    dataset, compared, notes = study.dataset, [], []
    column = size or (DEFAULT_SIZE if dataset.has(DEFAULT_SIZE) else None)
    with located("comparison.size"):
        sizes = dataset.numbers(size) if size else None
    none = np.full(len(dataset), -1)
    for result in results:
        name, levels = result.method.name, workings(result).levels.get(ROOT)
        scores = on_all_rows(study, result, workings(result).values[ROOT])
        codes = on_all_rows(study, result, levels.codes, -1) if levels else none
        scaled = result.unit == "money" and column is not None
        names = levels.names if levels else ()
        compared.append(
            ComparedMethod(name, result, scores, dataset.period, codes, names, not scaled)
        )
        if scaled:
            sizes = dataset.numbers(str(column))
            share = scores / np.where(sizes > 0, sizes, np.nan)
            compared.append(
                ComparedMethod(f"{name}/size", result, share, dataset.period, none, divisor=column)
            )
            notes.append(
                Note(
                    "scaled",
                    f"{name}/size is the money value of {name} divided by {column}.",
                    routine=True,
                )
            )
            message = (
                f"{column} is missing or not positive, so money values cannot be divided by it."
            )
            notes += dataset.note("no-size", message, ~np.isnan(scores) & ~(sizes > 0), str(column))
        elif result.unit == "money":
            message = (
                f"{name} is a sum of money, so it tends to rank entities by their size. To see it "
                "divided by size too, name a column such as revenue in comparison.size."
            )
            notes.append(Note("unscaled", message))
    if size and not any(one.divisor for one in compared):
        message = f'size = "{size}" has no effect, since no compared method gives a sum of money.'
        notes.append(Note("no-effect", message))
    return compared, notes


def top_k(given: int | None, periods: Array) -> int:
    """The k of "top k": as given, else 10, or a third of the entities where there are few."""
    return given or int(np.clip(np.bincount(periods).max() // 3, 1, 10))
