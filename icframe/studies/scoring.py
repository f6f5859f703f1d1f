"""Running one method of a study on the rows of its sample."""

import numpy as np
import pandas as pd

from icframe.core.compute.given import score_given
from icframe.core.compute.indices import score_index
from icframe.core.compute.method import Method, Sample
from icframe.core.compute.plan import make_plan
from icframe.core.compute.result import AnalysisResult, Result, workings
from icframe.core.compute.tree import ROOT, Tree
from icframe.core.compute.valuations import score_valuer
from icframe.core.data.dataset import Dataset
from icframe.core.data.printed import printed_column
from icframe.core.errors import CannotRunError, StudyError, located
from icframe.core.names import unknown
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.files.word_counts import refuse_word_counts
from icframe.studies.analyses import run_analysis
from icframe.studies.contents import StudyContents
from icframe.studies.series import enter


def run_method(study: StudyContents, method: Method, within: tuple[str, ...]) -> Result:
    """Score a study. `within` names the methods and analyses that are waiting for the result."""
    within = enter(within, f'method "{method.name}"')
    with located(within[-1]):
        keep = sample_rows(study, method.sample, within)
        if method.valuer is not None:
            result = score_valuer(method, study.dataset, keep)
            refuse_word_counts(study.dataset, workings(result).inputs)
            return result
        if method.analysis is not None:
            found = run_analysis(study, method.analysis, run_method, within)
            return score_given(method, study.dataset, *_scores_of(study, method, found), keep)
        if method.column is not None:
            values, notes = printed_column(study.dataset, method.column)
            reads = {ROOT: (study.dataset.find(method.column),)}
            return score_given(method, study.dataset, {ROOT: values}, reads, notes, keep)
        plan = make_plan(method, study.tree.only(method.indicators))
        return score_index(plan, *index_inputs(study, plan.tree, keep))


def _scores_of(
    study: StudyContents, method: Method, found: AnalysisResult
) -> tuple[dict[str, Array], dict[str, tuple[str, ...]], list[Note]]:
    """The scores that an analysis gives to groups of indicators, and the columns behind each."""
    if "scores" not in found.table_names:
        raise StudyError(f'analysis "{found.name}" gives no scores. Name one that does.')
    table, dataset, tree = found.table("scores"), study.dataset, study.tree
    names = {name: name for name in map(str, table) if name in tree.children}
    if method.column not in names:
        raise StudyError(f"column: {unknown('score', str(method.column), names)}")
    names[ROOT] = str(method.column)
    rows = pd.MultiIndex.from_arrays([dataset.entity_labels, dataset.period_labels])
    table = table.set_index(["entity", "period"]).reindex(rows)
    reads = {
        node: tuple(c for n, leaf in tree.only([name]).indicators.items() for c in leaf.reads(n))
        for node, name in names.items()
    }
    message = (
        f'The scores of {method.name} were fitted to these rows by the analysis "{found.name}". A '
        "test of their links with each other does not allow for that, and so finds too many."
    )
    values = {node: table[name].to_numpy(float) for node, name in names.items()}
    return values, reads, [Note("fitted-scores", message)]


def index_inputs(
    study: StudyContents, tree: Tree, keep: Array | None
) -> tuple[Dataset, Array, list[Note]]:
    """The rows of a sample, their raw indicators, and the notes that computing those left."""
    raw, notes = tree.values(study.dataset)
    notes = [*study.notes, *notes]
    return (
        (study.dataset, raw, notes)
        if keep is None
        else (study.dataset.take(keep), raw[keep], notes)
    )


def sample_rows(
    study: StudyContents, sample: Sample | None, within: tuple[str, ...] = ()
) -> Array | None:
    """Which rows a method's sample holds; None for all."""
    if sample is None:
        return None
    dataset = study.dataset
    keep = np.ones(len(dataset), bool)
    with located("sample"):
        if sample.periods is not None:
            keep &= dataset.in_periods(sample.periods)
        if sample.entities is not None:
            keep &= np.isin(dataset.entity, [dataset.find_entity(name) for name in sample.entities])
        if sample.analysis is not None:
            keep &= _cluster(
                study, sample, run_analysis(study, sample.analysis, run_method, within)
            )
        if not keep.any():
            raise CannotRunError(
                "no row of the data is in the sample. Name other entities or periods."
            )
    return keep


def _cluster(study: StudyContents, sample: Sample, found: AnalysisResult) -> Array:
    if "members" not in found.table_names:
        raise StudyError(f'analysis "{found.name}" gives no clusters. Name one that does.')
    members, number = found.table("members"), sample.cluster
    if sample.containing is not None:
        entity = study.dataset.entities[study.dataset.find_entity(sample.containing)]
        numbers = members["cluster"][members["entity"] == entity].unique()
        if len(numbers) != 1:
            raise CannotRunError(
                f'"{entity}" is in {len(numbers)} clusters. Give cluster = N instead.'
            )
        number = numbers[0]
    chosen = members["entity"][members["cluster"] == number]
    if chosen.empty:
        raise StudyError(unknown("cluster", str(number), map(str, members["cluster"].unique())))
    return np.asarray(pd.Index(study.dataset.entity_labels).isin(chosen))
