"""How far a method's ranks can be trusted."""

import functools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np
import pandas as pd

from icframe.comparison.line_up import top_k
from icframe.comparison.uncertainty.experiment import (
    Draws,
    Experiment,
    IndexExperiment,
    ValuerExperiment,
    chunks,
)
from icframe.comparison.uncertainty.findings import Cases, choice_findings, interval_findings
from icframe.comparison.uncertainty.first_place.answer import FirstPlace, first_place
from icframe.comparison.uncertainty.sensitivity import FEWEST_DRAWS, distances, sobol_table
from icframe.comparison.uncertainty.tally import Tally
from icframe.core import limits
from icframe.core.compute.method import Method
from icframe.core.compute.ranking import groups_of, rank_within
from icframe.core.compute.result import Result, all_notes, workings
from icframe.core.compute.result_base import Tables, whole_numbers
from icframe.core.compute.tree import ROOT
from icframe.core.data.period_choice import in_period
from icframe.core.errors import CannotRunError, StudyError, argument
from icframe.core.findings import Finding
from icframe.core.names import counted, joined
from icframe.core.notes import Note, notes_table
from icframe.core.parallel import Workers
from icframe.core.types import Array
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.run import run
from icframe.studies.scoring import sample_rows
from icframe.studies.study import Study
from icframe.studies.variants import STAGES, require_ranks

_TASKS = 64
_INDEX_ONLY = ("weight_noise", "leave_out", *STAGES)
Answer = TypeVar("Answer")


class Robustness(Tables):
    """A method's ranks over Monte Carlo draws. `icframe.robustness` makes one.

    Each table is an attribute: `ranks`, `sensitivity`, `pairs`, `failures`, `notes` and `findings`.
    `sensitivity`, `pairs` and `beats` replay the seeded draws when they are asked for. If `first`
    names an entity, the table `first_weights` has the weights that would put it first.

    Attributes
    ----------
    result : Result
        The method's result with nothing varied.
    draws : int
        The number of draws, failed ones included.
    failed : int
        The number of draws that could not be computed. The table `failures` says why.
    top : int
        How many leading entities count as the top in `p_top`.
    factors : list of str
        The sources of uncertainty that were varied.
    first : str or None
        The entity for which winning weights were asked for.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.robustness("aircraft-repair", "pca", weight_noise=0.2, draws=50)
    >>> found.factors
    ['weight_noise']
    """

    _tables = ("ranks", "sensitivity", "pairs", "failures", "notes", "findings")

    def __init__(
        self,
        study: Study,
        result: Result,
        experiment: Experiment,
        workers: Workers,
        chunk_size: int,
        first: str | None = None,
    ) -> None:
        self.study, self.result, self.first = study, result, first
        self._first_places: dict[str | int | None, FirstPlace] = {}
        self._experiment, self._workers, self._chunk_size = experiment, workers, chunk_size
        dataset, settings = experiment.dataset, experiment.settings
        self.settings, self.factors = settings, experiment.factors
        self.draws, self.top = settings.draws, top_k(settings.top, dataset.period)
        self._baseline = rank_within(workings(result).values[ROOT], dataset.period)
        self._tally, self._failures = _tally(experiment, [])
        self._tally.require_room(self.draws)
        for tally, failures in self._replay(_tally, "Draws"):
            self._tally.merge(tally)
            self._failures += failures
        self.failed = self._failures.total()
        if self.failed == self.draws:
            raise CannotRunError(f"every draw failed. {self._failures.most_common(1)[0][0]}")

    def _replay(
        self, work: Callable[[Experiment, Sequence[Draws]], Answer], label: str
    ) -> Iterator[Answer]:
        runs = list(chunks(0, self.draws, self._chunk_size))
        each = -(-len(runs) // _TASKS)
        tasks = [runs[start : start + each] for start in range(0, len(runs), each)]
        return self._workers.map(functools.partial(work, self._experiment), tasks, label)

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names of its tables, the main one first."""
        if self.first is None:
            return self._tables
        return (
            (*self._tables, "first_weights") if self.factors else ("first_weights", *self._tables)
        )

    def first_place(self, period: str | int | None = None) -> FirstPlace:
        """Which weights would put the entity `first` alone in first place, or that none can.

        Parameters
        ----------
        period
            The period to win, or None for the latest that is well covered.

        Returns
        -------
        FirstPlace
            Its `finding` is the answer. If there are such weights, `table` lists them, and `toml`
            is a method with them, to paste into the study file.
        """
        if self.first is None:
            raise StudyError(f"no entity was named. Add {argument('first', 'NAME')}.")
        if period not in self._first_places:
            self._first_places[period] = first_place(self.study, self.result, self.first, period)
        return self._first_places[period]

    @property
    def first_weights(self) -> pd.DataFrame:
        """entity, period, node, group, now, weight: weights that put `first` first, if any."""
        return self.first_place().table

    @property
    def heading(self) -> str:
        return f"Robustness of {self.result.method.name}"

    @property
    def varied(self) -> str:
        """A phrase that says what the draws varied."""

        def described(factor: str) -> str:
            if factor.endswith("_noise"):
                return f"{factor.replace('_', ' ')} of ±{100 * getattr(self.settings, factor):g}%"
            if factor == "left_out":
                return "one indicator left out"
            if factor in STAGES:
                return f"other {factor}s"
            return f"{factor} varied by ±{100 * self.settings.rate_noise:g}%"

        parts = joined(map(described, self.factors)) if self.factors else "nothing varied"
        return (
            f"{counted(self.draws - self.failed, 'draw')} of {self.result.method.name} with {parts}"
        )

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        if self.first is None:
            return self._of_draws(period)
        return [self.first_place(period).finding, *(self._of_draws(period) if self.factors else ())]

    def _of_draws(self, period: str | int | None) -> Iterable[Finding]:
        name = self.result.method.name
        if not self.factors:
            text = f"Nothing was varied, so the draws say nothing about the ranks of {name}."
            return [Finding("nothing-varied", name, text)]
        cases = Cases(name, "draw", self.draws - self.failed, self.varied, self.top)
        rows, label = in_period(self.study.dataset, self.ranks, "median", period)
        findings = list(interval_findings(rows, label, cases))
        if self.failed:
            text = f"{self.failed:,} of the {self.draws:,} draws failed, and are left out."
            findings.append(Finding("failed-draws", name, text, value=self.failed, rank="warning"))
        if len(self.factors) > 1 and cases.count >= FEWEST_DRAWS:
            limit = "They depend on how widely each choice was varied."
            findings += choice_findings(self.sensitivity, limit)
        return findings

    @functools.cached_property
    def ranks(self) -> pd.DataFrame:
        """entity, period, rank, median, p05, p95, best, worst, p_top, draws."""
        keys = self._experiment.dataset.key_columns()
        return pd.DataFrame(
            {**keys, "rank": whole_numbers(self._baseline), **self._tally.summary(self.top)}
        )

    @functools.cached_property
    def sensitivity(self) -> pd.DataFrame:
        """choice, first_order, total, their 95% intervals, draws: Sobol indices of the ranks."""
        factors = self._experiment.factors
        parts = list(self._replay(_distances, "Sensitivity")) if factors else [np.empty((0, 1))]
        return sobol_table(np.concatenate(parts), factors, self._experiment.settings.seed)

    @functools.cached_property
    def pairs(self) -> pd.DataFrame:
        """first, second, period, p_beats, p_ties: each entity against the next in the ranking."""
        ranked = [
            rows[np.argsort(self._baseline[rows], kind="stable")][
                : (~np.isnan(self._baseline[rows])).sum()
            ]
            for rows in groups_of(self._experiment.dataset.period)
        ]
        return self._contests(
            np.concatenate([r[:-1] for r in ranked]), np.concatenate([r[1:] for r in ranked])
        )

    def beats(self, first: str, second: str) -> pd.DataFrame:
        """The chance that one entity ranks above another, in each period that has both.

        Parameters
        ----------
        first, second
            The names of the two entities.

        Returns
        -------
        pandas.DataFrame
            The columns of `pairs`.
        """
        dataset = self._experiment.dataset
        a, b = (
            np.flatnonzero(dataset.entity == dataset.find_entity(name)) for name in (first, second)
        )
        _, in_a, in_b = np.intersect1d(dataset.period[a], dataset.period[b], return_indices=True)
        return self._contests(a[in_a], b[in_b])

    def _contests(self, first: Array, second: Array) -> pd.DataFrame:
        dataset = self._experiment.dataset
        wins, ties, met = np.sum(
            list(self._replay(functools.partial(_wins, first, second), "Pairs")), axis=0
        )
        met = np.where(met > 0, met, np.nan)
        return pd.DataFrame(
            {
                "first": dataset.entity_labels[first],
                "second": dataset.entity_labels[second],
                "period": dataset.period_labels[first],
                "p_beats": wins / met,
                "p_ties": ties / met,
            }
        )

    @property
    def failures(self) -> pd.DataFrame:
        """reason, draws: why draws failed."""
        rows = sorted(self._failures.items(), key=lambda item: (-item[1], item[0]))
        return pd.DataFrame(rows, columns=["reason", "draws"])

    @property
    def notes(self) -> pd.DataFrame:
        """The method's notes, and those on the draws."""
        return notes_table(self.notes_by_method[""])

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes behind the table `notes`, under the key ""."""
        notes = [*self._idle_settings(), *all_notes(self.result)]
        if len(self.factors) > 1 and self.draws - self.failed < FEWEST_DRAWS:
            message = (
                f"With fewer than {FEWEST_DRAWS} draws, the 95% intervals of the table sensitivity "
                f"are too narrow. Ask for more with {argument('draws', '1000')}."
            )
            notes.insert(0, Note("few-draws", message))
        if self.failed:
            message = (
                f"{self.failed:,} of {self.draws:,} draws failed: {self.failures['reason'][0]}"
            )
            notes.insert(0, Note("failed-draws", message))
        ranked_in = self.ranks["draws"].to_numpy()
        message = (
            "The entity has no score in some draws. Its figures leave those draws out, and the "
            "other entities move up in them."
        )
        partly = (ranked_in > 0) & (ranked_in < self.draws - self.failed)
        notes[:0] = self._experiment.dataset.note("partly-ranked", message, partly)
        if not self._experiment.factors and self.first is None:
            message = (
                f"Nothing was varied. Add {argument('weight_noise', '0.25')} for an index, "
                f"{argument('rate_noise', '0.25')} for a valuer, or another source of uncertainty."
            )
            notes.insert(0, Note("nothing-varied", message))
        return {"": notes}

    def _idle_settings(self) -> Iterator[Note]:
        """The settings that asked for something which this method does not have."""
        valuer = self.result.unit != "index"
        for key in (*_INDEX_ONLY, "rate_noise"):
            varied = {"leave_out": "left_out"}.get(key, key) in self.factors
            if key == "rate_noise":
                varied = valuer and bool(set(self.factors) - {"measurement_noise"})
            if getattr(self.settings, key) and not varied:
                message = (
                    f"The setting {key} has no effect, since {self.result.method.name} has nothing "
                    "of that kind to vary."
                )
                yield Note("no-effect", message)


def _tally(experiment: Experiment, runs: Sequence[Draws]) -> tuple[Tally, Counter[str]]:
    tally = Tally(len(experiment.dataset), int(np.bincount(experiment.dataset.period).max()))
    failures: Counter[str] = Counter()
    for draws in runs:
        tally.add(experiment.ranks(draws, failures))
    return tally, failures


def _distances(experiment: Experiment, runs: Sequence[Draws]) -> Array:
    def ranks(draws: Draws, second: Collection[str]) -> Array:
        return experiment.ranks(Draws(draws.start, draws.count, second), Counter())

    factors = experiment.factors
    return np.concatenate([distances(functools.partial(ranks, draws), factors) for draws in runs])


def _wins(first: Array, second: Array, experiment: Experiment, runs: Sequence[Draws]) -> Array:
    counts = np.zeros((3, len(first)))
    for draws in runs:
        ranks = experiment.ranks(draws, Counter())
        lead = ranks[:, second] - ranks[:, first]
        counts += [(lead > 0).sum(axis=0), (lead == 0).sum(axis=0), (~np.isnan(lead)).sum(axis=0)]
    return counts


def robustness(
    study: StudyLike,
    method: str | Method | None = None,
    *,
    draws: int | None = None,
    seed: int | None = None,
    weight_noise: float | None = None,
    measurement_noise: float | None = None,
    rate_noise: float | None = None,
    leave_out: bool | None = None,
    normaliser: Sequence[Any] | None = None,
    weighter: Sequence[Any] | None = None,
    aggregator: Sequence[Any] | None = None,
    top: int | None = None,
    first: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    chunk_size: int | None = None,
    progress: bool = False,
) -> Robustness:
    """Estimate how far each rank can be trusted, by Monte Carlo simulation.

    Only what you ask for is varied. A keyword that is given replaces the one in the study's
    `[robustness]` table.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The method, by name or as a `Method`. It may be left out if the study has only one.
    draws
        The number of draws. The default is 1,000.
    seed
        The seed of the random numbers. The default is 0.
    weight_noise
        Multiply each weight by a uniform draw from [1 - f, 1 + f], where f is this number.
    measurement_noise
        The same for each cell of the indicators, or of a valuer's fields.
    rate_noise
        The same for each of a valuer's rates.
    leave_out
        Leave one indicator, chosen at random, out of each draw.
    normaliser, weighter, aggregator
        Lists of other steps. Each draw takes one of them or the method's own, with equal chances.
    top
        How many leading entities count as the top. The default is 10, or a third of the entities
        if there are few.
    first
        An entity. The result then says which weights would put it first, or that none can.
    jobs
        The number of processes to use, or -1 for one on each core. It changes no result.
    scheduler
        The address of a Dask scheduler to run on.
    chunk_size
        How many draws to hold in memory at once. It changes no result.
    progress
        Show a progress bar during a long run.

    Returns
    -------
    Robustness
        Each entity's median rank and 90% interval, and which choice the uncertainty comes from.

    Examples
    --------
    >>> import icframe
    >>> ranks = icframe.robustness("aircraft-repair", "pca", weight_noise=0.25, draws=100).ranks
    >>> bool((ranks["p05"] <= ranks["p95"]).all())
    True
    """
    study = as_study(study)
    given: dict[str, Any] = {
        "draws": draws,
        "seed": seed,
        "weight_noise": weight_noise,
        "measurement_noise": measurement_noise,
        "rate_noise": rate_noise,
        "leave_out": leave_out,
        "normaliser": normaliser,
        "weighter": weighter,
        "aggregator": aggregator,
        "top": top,
    }
    settings = attrs.evolve(
        study.settings.robustness, **{k: v for k, v in given.items() if v is not None}
    )
    limits.require_within(settings.draws, limits.DRAWS, "the number of draws", "Ask for fewer.")
    if chunk_size is not None and chunk_size < 1:
        raise StudyError(f"{argument('chunk_size')} must be 1 or more, not {chunk_size}.")
    workers = Workers(jobs=jobs, scheduler=scheduler, progress=progress)
    result = run(study, method)
    require_ranks(result.method, result.ranked)
    work = workings(result)
    if result.method.column:
        raise StudyError(
            f'method "{result.method.name}" takes its scores as they are, so nothing in it can '
            "vary. Name an index or a valuer."
        )
    if first is not None:
        work.dataset.find_entity(first)
        if work.usage:
            raise StudyError(
                f"a valuer has no weights. Name an index, or leave out {argument('first')}."
            )
    for key in _INDEX_ONLY if work.usage else ():
        if given[key]:
            raise StudyError(
                f"{argument(key)} does not apply to a valuer. Use {argument('rate_noise')} or "
                f"{argument('measurement_noise')}."
            )
    if rate_noise and not (work.usage and work.usage.rates):
        raise StudyError(
            f'method "{result.method.name}" has no rates to vary. Leave out '
            f"{argument('rate_noise')}."
        )
    shared: dict[str, Any] = {
        "method": result.method,
        "dataset": work.dataset,
        "settings": settings,
    }
    experiment: Experiment
    if work.usage:
        keep = sample_rows(study, result.method.sample)
        experiment = ValuerExperiment(**shared, whole=study.dataset, keep=keep, usage=work.usage)
    else:
        tree = study.tree.only(result.method.indicators)
        experiment = IndexExperiment(**shared, tree=tree, raw=np.asarray(work.raw))
    return Robustness(
        study, result, experiment, workers, chunk_size or experiment.chunk_size, first
    )
