"""What running a method or an analysis gives."""

import functools
import importlib.metadata
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.claims import Tested, answer_first, tested
from icframe.core.compute.method import Method
from icframe.core.compute.rank_findings import rank_findings, thin_findings, tiny_findings
from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result_base import NamedTables, Tables, texts, whole_numbers
from icframe.core.compute.stage_runner import Frozen
from icframe.core.compute.tree import ROOT
from icframe.core.compute.tree_scores import TreeScores
from icframe.core.contract.labels import Labels
from icframe.core.contract.output import Output
from icframe.core.contract.panel import Usage
from icframe.core.contract.registry import registry
from icframe.core.contract.roles import Analysis, Plugin
from icframe.core.data.dataset import Dataset
from icframe.core.data.denominators import flagged_rows
from icframe.core.data.period_choice import in_period
from icframe.core.errors import StudyError
from icframe.core.findings import Finding
from icframe.core.notes import Note, notes_table
from icframe.core.types import Array


@attrs.frozen(eq=False)
class Levels:
    """The levels of one node: their names, each row's position among them, and any degrees."""

    names: tuple[str, ...]
    codes: Array
    degrees: Array | None = None


@attrs.frozen(eq=False)
class Workings:
    """The arrays behind a result."""

    dataset: Dataset
    values: Mapping[str, Array]
    levels: Mapping[str, Levels]
    notes: tuple[Note, ...]
    inputs: tuple[str, ...]
    usage: Usage | None = None
    raw: Array | None = None
    tree_scores: TreeScores | None = None
    rollup: pd.DataFrame | None = None
    fitted: Frozen | None = None


def provenance(dataset: Dataset, plugins: Iterable[Plugin]) -> dict[str, Any]:
    """The versions and the data that produced a result."""
    origins = {registry().origin(plugin) for plugin in plugins}
    versions = {name: importlib.metadata.version(name) for name in ("icframe", "numpy", "pandas")}
    versions |= {o.distribution: o.version for o in sorted(origins, key=str) if o.version}
    return {
        "versions": {**versions, "python": platform.python_version()},
        "data": {"source": dataset.source, "rows": len(dataset), "sha256": dataset.digest},
    }


class Result(Tables):
    """The scores of an index or a valuer, with every step that led to them.

    `icframe.run` makes one. Each of its tables is an attribute.

    Attributes
    ----------
    method
        The method, with all its steps resolved.
    unit
        "index", "ratio" or "money".
    ranked
        False for entity-scope scores, which show change over time and rank nobody.
    labels
        The study's words for its methods and indicators.

    Examples
    --------
    >>> import icframe
    >>> icframe.run("aircraft-repair", "pca").table_names[:3]
    ('scores', 'weights', 'notes')
    """

    def __init__(
        self,
        method: Method,
        unit: Literal["index", "ratio", "money"],
        ranked: bool,
        workings: Workings,
    ) -> None:
        self.method = method
        self.unit = unit
        self.ranked = ranked
        self.labels = Labels()
        self._workings = workings

    @property
    def table_names(self) -> tuple[str, ...]:
        names = ["scores", "weights", "notes", "normalised", "working", "coverage", "memberships"]
        return (*names, *(["rollup"] if self._workings.rollup is not None else []), "findings")

    def _findings(self, period: str | int | None) -> Iterable[Finding]:
        rows, label = in_period(self._workings.dataset, self.overall, "score", period)
        name, tiny = self.method.name, rows[tiny_rows(self)[rows.index]]
        return [
            *rank_findings(name, rows, label, ranked=self.ranked),
            *thin_findings(rows.assign(coverage=covered(self)[rows.index]), label),
            *tiny_findings(name, tiny, label),
        ]

    @property
    def notes_by_method(self) -> Mapping[str, Sequence[Note]]:
        """The notes behind the table `notes`, under the key ""."""
        return {"": all_notes(self)}

    @property
    def heading(self) -> str:
        return f"Method {self.method.name}"

    def _long(self, nodes: Iterable[str], **columns: object) -> pd.DataFrame:
        names, dataset = list(nodes), self._workings.dataset
        node = texts(names, np.tile(np.arange(len(names)), len(dataset)))
        keys = dataset.key_columns(times=len(names))
        return pd.DataFrame({**keys, "node": node, **columns}, copy=False)

    def _scores(self, nodes: list[str]) -> pd.DataFrame:
        work = self._workings
        values = np.stack([work.values[node] for node in nodes])
        ranks = rank_within(values, work.dataset.period) if self.ranked else values * np.nan
        names: list[str] = []
        codes = np.full(values.shape[::-1], -1)
        for position, node in enumerate(nodes):
            if levels := work.levels.get(node):
                codes[:, position] = np.where(levels.codes < 0, -1, levels.codes + len(names))
                names += levels.names
        level = texts(names, codes.ravel())
        return self._long(
            nodes, score=values.T.ravel(), rank=whole_numbers(ranks.T.ravel()), level=level
        )

    @functools.cached_property
    def scores(self) -> pd.DataFrame:
        """entity, period, node, score, rank, level: every group, or every part of a value."""
        return self._scores(list(self._workings.values))

    @functools.cached_property
    def overall(self) -> pd.DataFrame:
        """The rows of `scores` for the root alone, less the column `node`."""
        return self._scores([ROOT]).drop(columns="node")

    @functools.cached_property
    def weights(self) -> pd.DataFrame:
        """slice, node, group, weight. `slice` is the sample they were learnt on, "" if pooled."""
        tree_scores = self._workings.tree_scores
        parts = [
            _by_slice(
                found.labels, tree_scores.plan.tree.children[group], found.values[0], "weight"
            ).assign(group=group)
            for group, found in (tree_scores.weights.items() if tree_scores else ())
            if tree_scores
        ]
        return _stacked(parts, ["slice", "node", "group", "weight"])

    @functools.cached_property
    def working(self) -> pd.DataFrame:
        """slice, group, item, node, value: the weighters' figures, such as loadings."""
        tree_scores, parts = self._workings.tree_scores, []
        for group, found in tree_scores.weights.items() if tree_scores else ():
            for item, figures in found.working.items():
                nodes = (
                    tree_scores.plan.tree.children[group]
                    if tree_scores and figures.ndim == 3
                    else ("",)
                )
                part = _by_slice(found.labels, nodes, figures[0], "value")
                parts.append(part.dropna().assign(group=group, item=item))
        return _stacked(parts, ["slice", "group", "item", "node", "value"])

    @functools.cached_property
    def normalised(self) -> pd.DataFrame:
        """entity, period, node, raw, normalised: each indicator before and after its normaliser."""
        tree_scores, raw = self._workings.tree_scores, self._workings.raw
        if tree_scores is None or raw is None:
            return _stacked([], ["entity", "period", "node", "raw", "normalised"])
        values = tree_scores.normalised[0].flatten()
        return self._long(tree_scores.plan.tree.leaves, raw=raw.flatten(), normalised=values)

    @functools.cached_property
    def coverage(self) -> pd.DataFrame:
        """entity, period, node, coverage: the share of a group's weight that was observed."""
        work = self._workings
        if work.tree_scores is None:
            return _stacked([], ["entity", "period", "node", "coverage"])
        full = np.ones((1, len(work.dataset)))
        shares = [work.tree_scores.coverage.get(node, full)[0] for node in work.values]
        return self._long(work.values, coverage=np.stack(shares, axis=1).ravel())

    @functools.cached_property
    def memberships(self) -> pd.DataFrame:
        """entity, period, node, level, degree: how far a score belongs to each fuzzy level."""
        parts = [
            self._long(levels.names, degree=levels.degrees.flatten())
            .rename(columns={"node": "level"})
            .assign(node=node)
            for node, levels in self._workings.levels.items()
            if levels.degrees is not None
        ]
        return _stacked(parts, ["entity", "period", "node", "level", "degree"])

    @property
    def rollup(self) -> pd.DataFrame:
        """unit, entity, period, node, score, rank, level, members: the scores of higher units."""
        found = self._workings.rollup
        columns = ["unit", "entity", "period", "node", "score", "rank", "level", "members"]
        return _stacked([] if found is None else [found], columns)

    @functools.cached_property
    def notes(self) -> pd.DataFrame:
        """entity, period, column, code, message, slice: what to know about these numbers."""
        return notes_table(all_notes(self))

    @functools.cached_property
    def provenance(self) -> dict[str, Any]:
        """The resolved method, the versions used and the data's hash."""
        found = provenance(self._workings.dataset, plugins_of(self))
        return {"method": self.method.to_table(), **found}


def workings(result: Result) -> Workings:
    """The arrays behind a result, for the rest of icframe."""
    if not isinstance(result, Result):
        raise StudyError(
            f"expected one method's result, not {type(result).__name__}. Pass what run() gave, or "
            'comparison.results["NAME"].'
        )
    return result._workings


def all_notes(result: Result) -> tuple[Note, ...]:
    """The notes of the data, then those of the method."""
    work = result._workings
    return (*work.dataset.notes_on(work.inputs), *work.notes)


def tiny_rows(result: Result, dataset: Dataset | None = None) -> Array:
    """Which rows of the result, or of a whole dataset, rest on a tiny denominator."""
    return flagged_rows(all_notes(result), result._workings.dataset if dataset is None else dataset)


def covered(result: Result) -> Array:
    """The share of an index's weight that each row has values for. It is 1 for other methods."""
    work = result._workings
    found = work.tree_scores.coverage.get(ROOT) if work.tree_scores else None
    return np.ones(len(work.dataset)) if found is None else np.asarray(found[0])


def plugins_of(result: Result) -> list[Plugin]:
    """The plugins that a result used, indicators' own normalisers included."""
    tree_scores = result._workings.tree_scores
    used = [stage.plugin for stage in tree_scores.plan.stages()] if tree_scores else []
    return list({repr(plugin): plugin for plugin in (*used, *result.method.plugins())}.values())


def _by_slice(labels: Array, nodes: tuple[str, ...], values: Array, name: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "slice": texts(labels, np.arange(len(labels)).repeat(len(nodes))),
            "node": texts(nodes, np.tile(np.arange(len(nodes)), len(labels))),
            name: values[: len(labels)].ravel(),
        }
    )


def _stacked(parts: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


class AnalysisResult(NamedTables):
    """The tables of an analysis. Each is an attribute: `coefficients`, `fit` and so on.

    Every analysis also has `sample`, which shows how the rows shrank from the file to the model,
    `findings` and `notes`.

    Attributes
    ----------
    name : str
        The name of the analysis in its study.
    analysis : Analysis
        The plugin, with its options.
    output : Output
        What the plugin returned: its model, its claims, its paper tables and its figures.
    labels : Labels
        The study's words for the variables.
    methods_used : list of Result
        The results of the methods that the analysis read.
    runs_by_group : dict of str to AnalysisResult
        Under the option `by`, the run for each value of that column; otherwise empty.

    Examples
    --------
    >>> import icframe
    >>> found = icframe.analyse("aircraft-repair")
    >>> found.coefficients.columns[:3].tolist()
    ['term', 'estimate', 'std_error']
    """

    def __init__(
        self,
        name: str,
        analysis: Analysis,
        dataset: Dataset,
        tables: Mapping[str, pd.DataFrame],
        notes: Iterable[Note],
        used: Iterable[Result],
        findings: Iterable[Finding] = (),
        groups: "Mapping[str, AnalysisResult] | None" = None,
        labels: Labels | None = None,
    ) -> None:
        self.name = name
        self.output = tables if isinstance(tables, Output) else Output(tables)
        self.labels = labels or Labels()
        self.analysis = analysis
        self.methods_used = list(used)
        self.runs_by_group = dict(groups or {})
        self._dataset = dataset
        super().__init__(tables, findings, notes)

    @property
    def heading(self) -> str:
        return f"Analysis {self.name}"

    def _to_rank(self, period: str | int | None) -> Iterable[Finding]:
        return answer_first(claims_of(self), self._given_findings)

    @property
    def provenance(self) -> dict[str, Any]:
        """The resolved options, the versions used and the data's hash."""
        return {"analysis": self.analysis.to_table(), **provenance(self._dataset, [self.analysis])}


def findings_of(result: AnalysisResult) -> tuple[Finding, ...]:
    """An analysis's findings with their ranks, for the rest of icframe."""
    return result._given_findings


def runs_of(result: AnalysisResult) -> Iterator[tuple[str, str, AnalysisResult]]:
    """An analysis, or each of its groups under `by`, with its title and its group."""
    for group, run in (result.runs_by_group or {"": result}).items():
        yield ": ".join(filter(None, [result.labels(result.name), group])), group, run


def claims_of(*results: AnalysisResult) -> list[Tested]:
    """Every claim of some analyses, in the study's words. Under `by`, some compare the groups."""
    found: list[Tested] = []
    for result in results:
        if result.runs_by_group:
            found += tested(result.output, result.labels(result.name), result.labels)
        for title, _, run in runs_of(result):
            found += tested(run.output, title, run.labels)
    return found
