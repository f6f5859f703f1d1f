"""Every reasonable way to build the index, and how much each choice matters."""

import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from icframe.comparison.line_up import top_k
from icframe.comparison.side_by_side import Comparison
from icframe.comparison.uncertainty.findings import Cases, choice_findings, interval_findings
from icframe.comparison.uncertainty.sensitivity import factorial_table
from icframe.comparison.uncertainty.tally import Tally
from icframe.core.compute.method import Method
from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import Result, all_notes, workings
from icframe.core.compute.result_base import Tables, whole_numbers
from icframe.core.compute.tree import ROOT
from icframe.core.data.period_choice import in_period
from icframe.core.errors import CannotRunError
from icframe.core.findings import Finding
from icframe.core.names import counted, joined
from icframe.core.notes import Note, notes_table
from icframe.core.parallel import Workers
from icframe.core.types import Array
from icframe.studies.grid import lay_out_grid
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.run import run
from icframe.studies.study import Study
from icframe.studies.variants import STAGES, label


class Multiverse(Tables):
    """Ranks under every valid combination of steps. `icframe.multiverse` makes one.

    Each table is an attribute: `ranks`, `specifications`, `sensitivity`, `curve`, `notes` and
    `findings`.

    Attributes
    ----------
    result : Result
        The result of the method that the combinations are variants of.
    grid : dict of str to list
        The normalisers, weighters and aggregators that were tried.
    top : int
        How many leading entities count as the top in `p_top`.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.multiverse("aircraft-repair", normaliser=["minmax"], weighter=["equal"])
    >>> list(found.grid)
    ['normaliser', 'weighter', 'aggregator']
    """

    _tables = ("ranks", "specifications", "sensitivity", "curve", "notes", "findings")

    def __init__(
        self,
        study: Study,
        result: Result,
        options: Mapping[str, list[Any]],
        ranks: Array,
        reasons: Sequence[str],
        notes: Sequence[Note],
    ) -> None:
        self.study, self.result = study, result
        self._given_notes = [*notes, *all_notes(result)]
        self._dataset = workings(result).dataset
        self.top = top_k(study.settings.comparison.top, self._dataset.period)
        self.grid, self._reasons = options, list(reasons)
        self._valid = np.array([not reason for reason in reasons])
        self.rank_matrix = ranks[self._valid]
        sizes = [len(steps) for steps in options.values()]
        self._picks = dict(zip(options, np.indices(sizes).reshape(len(sizes), -1), strict=True))

    @functools.cached_property
    def _tied(self) -> Array:
        """For each valid specification, the share of rows that tie with another."""
        offsets, shares = self._dataset.period * float(len(self._dataset)), []
        for ranks in self.rank_matrix:
            keys = np.sort(ranks + offsets)
            same = np.pad(keys[1:] == keys[:-1], 1)
            shares.append((same[1:] | same[:-1]).sum() / (~np.isnan(keys)).sum())
        return np.array(shares)

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes behind the table `notes`, under the key ""."""
        ties = [Note(found.code, found.text) for found in self._tie_findings()]
        return {"": [*ties, *self._given_notes]}

    def _tie_findings(self) -> list[Finding]:
        count = int((self._tied > 1 / 3).sum())
        text = (
            f"In {count:,} of the {len(self._tied):,} specifications, over a third of the ranks "
            "are ties, as when one zero makes a geometric mean zero. Tied entities share the "
            "better rank, which flatters the weakest."
        )
        return [Finding("many-ties", "specifications", text, value=count)] if count else []

    @property
    def varied(self) -> str:
        """A phrase that says what the specifications varied."""
        invalid = int((~self._valid).sum())
        more = f" ({counted(invalid, 'more is', 'more are')} not valid)" if invalid else ""
        return f"{counted(len(self.rank_matrix), 'way')} of building the index{more}"

    @property
    def invalid(self) -> pd.DataFrame:
        """count, reason: why some specifications are not valid."""
        reasons = self.specifications.query("not valid")["reason"]
        # Each reason ends with a cure, which a grid does not need.
        short = reasons.str.replace(r"\. [A-Z][a-z]+ .*", ".", regex=True)
        return short.value_counts().reset_index()[["count", "reason"]]

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        name = self.result.method.name
        if len(self.rank_matrix) < 2:
            text = "Only one specification is valid, so nothing was varied. List more steps."
            return [Finding("nothing-varied", name, text)]
        cases = Cases(name, "specification", len(self.rank_matrix), self.varied, self.top)
        rows, period = in_period(self.study.dataset, self.ranks, "median", period)
        valid = self.specifications[self._valid]
        steps = "; ".join(
            f"{stage}s {joined(valid[stage].unique(), most=99)}" for stage in self.grid
        )
        limit = (
            "These shares depend on the grid: a stage with more varied options gets a larger "
            f"share. This grid had the {steps}."
        )
        choices = choice_findings(self.sensitivity.query("options > 1"), limit)
        return [*interval_findings(rows, period, cases), *self._tie_findings(), *choices]

    @property
    def heading(self) -> str:
        return f"Multiverse of {len(self.rank_matrix)} specifications"

    @functools.cached_property
    def ranks(self) -> pd.DataFrame:
        """entity, period, rank, median, p05, p95, best, worst, p_top, specifications."""
        dataset = self._dataset
        tally = Tally(len(dataset), int(np.bincount(dataset.period).max()))
        tally.add(self.rank_matrix)
        own = rank_within(workings(self.result).values[ROOT], dataset.period)
        table = pd.DataFrame(
            {**dataset.key_columns(), "rank": whole_numbers(own), **tally.summary(self.top)}
        )
        return table.rename(columns={"draws": "specifications"})

    @functools.cached_property
    def specifications(self) -> pd.DataFrame:
        """specification, its three steps, valid, shift (places from the median), tied, reason."""
        steps = {
            stage: np.array([label(step) for step in options], object)[self._picks[stage]]
            for stage, options in self.grid.items()
        }
        shift, tied = np.full((2, len(self._valid)), np.nan)
        tied[self._valid] = self._tied
        median = self.ranks["median"].to_numpy(float, na_value=np.nan)
        shift[self._valid] = [np.nanmean(np.abs(ranks - median)) for ranks in self.rank_matrix]
        numbers = np.arange(len(shift)) + 1
        return pd.DataFrame(
            {
                "specification": numbers,
                **steps,
                "valid": self._valid,
                "shift": shift,
                "tied": tied,
                "reason": self._reasons,
            }
        )

    @functools.cached_property
    def sensitivity(self) -> pd.DataFrame:
        """choice, first_order, total, options: each stage's share of the variance of ranks."""
        picks = {stage: codes[self._valid] for stage, codes in self._picks.items()}
        return factorial_table(self.rank_matrix, picks)

    @functools.cached_property
    def curve(self) -> pd.DataFrame:
        """entity, period, specification, rank: every rank behind `ranks`."""
        numbers = np.tile(np.flatnonzero(self._valid) + 1, len(self._dataset))
        keys = self._dataset.key_columns(times=len(self.rank_matrix))
        return pd.DataFrame(
            {**keys, "specification": numbers, "rank": whole_numbers(self.rank_matrix.T.ravel())}
        )

    @property
    def notes(self) -> pd.DataFrame:
        """The notes of the method that is varied."""
        return notes_table(self.notes_by_method[""])


def multiverse(
    study: StudyLike,
    method: str | Method | None = None,
    *,
    normaliser: Sequence[Any] | None = None,
    weighter: Sequence[Any] | None = None,
    aggregator: Sequence[Any] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Multiverse:
    """Rank the entities under every combination of normaliser, weighter and aggregator.

    A keyword that is given replaces the one in the study's `[multiverse]` table.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The index that gives the scope, the base, the sample and any treatments before the scaling
        step. The default is the study's first index that ranks entities.
    normaliser, weighter, aggregator
        Lists of the steps to try. The default is every installed plugin that needs no options.
    jobs
        The number of processes to use, or -1 for one on each core. It changes no result.
    scheduler
        The address of a Dask scheduler to run on.
    progress
        Show a progress bar during a long run.

    Returns
    -------
    Multiverse
        Each entity's range of ranks, and how much each stage matters.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.multiverse(
    ...     "aircraft-repair",
    ...     normaliser=["minmax", "percentile"],
    ...     weighter=["equal", "pca"],
    ...     aggregator=["arithmetic"],
    ... )
    >>> len(found.specifications)
    4
    """
    study = as_study(study)
    workers = Workers(jobs=jobs, scheduler=scheduler, progress=progress)
    result = run(study, method or study.settings.multiverse.method or _first_index(study))
    given = dict(zip(STAGES, (normaliser, weighter, aggregator), strict=True))
    options, grid, notes = lay_out_grid(study, result, given)
    parts = list(workers.map(grid.run, options["normaliser"], "Specifications"))
    reasons = list(itertools.chain.from_iterable(reasons for _, reasons in parts))
    if all(reasons):
        raise CannotRunError(f"no specification is valid. {reasons[0]}")
    return Multiverse(
        study, result, options, np.concatenate([ranks for ranks, _ in parts]), reasons, notes
    )


def leading_multiverse(comparison: Comparison, *, progress: bool = False) -> Multiverse | None:
    """The multiverse that a comparison's report shows; None if no index ranks the entities."""
    study, results = comparison.study, comparison.results.values()
    index = next((r.method for r in results if r.ranked and r.unit == "index"), None)
    if index is None or len(study.dataset.entities) < 2:
        return None
    return multiverse(study, study.settings.multiverse.method or index, progress=progress)


def _first_index(study: Study) -> Method:
    methods = map(study.method, study.settings.compare or study.methods)
    suited = (m for m in methods if m.is_index and m.scope != "entity")
    return next(suited, Method(name="default"))
