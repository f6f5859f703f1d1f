"""Where one entity's score comes from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from icframe import arrays
from icframe.comparison.explanation.contributions import contributions_of
from icframe.comparison.explanation.findings import OTHERS, explanation_findings
from icframe.comparison.explanation.gaps import gap_table
from icframe.comparison.explanation.improvement import improvement_table
from icframe.comparison.explanation.standing import find_row, rank_of
from icframe.comparison.explanation.whatif import WhatIf, shapley, used_weights
from icframe.core.compute.method import Method
from icframe.core.compute.result import Result, all_notes, workings
from icframe.core.compute.result_base import NamedTables, whole_numbers
from icframe.core.compute.tree import ROOT
from icframe.core.errors import StudyError, argument
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.run import run


class Explanation(NamedTables):
    """Where one entity's score comes from. `icframe.explain` makes one.

    Each table is an attribute: `contributions`, `findings` and `notes`, and if they were asked for
    `gap`, `change` and `improvement`.

    Attributes
    ----------
    result : Result
        The result of the method.
    entity, period : str
        The row that is explained.

    Examples
    --------
    >>> import icframe
    >>> icframe.explain("aircraft-repair", "pca", "lviv").entity
    'Lviv'
    """

    def __init__(self, result: Result, row: int, tables: Mapping[str, pd.DataFrame]) -> None:
        dataset = workings(result).dataset
        self.result = result
        self.entity: str = dataset.entity_labels[row]
        self.period: str = dataset.period_labels[row]
        ranks = result.overall["rank"][dataset.period == dataset.period[row]]
        findings = explanation_findings(tables, result.method.name, self.entity, self.period, ranks)
        notes = [note.about(self.entity, self.period) for note in all_notes(result)]
        super().__init__(tables, findings, [note for note in notes if note is not None])

    @property
    def heading(self) -> str:
        place = ", ".join(filter(None, (self.entity, self.period)))
        return f"{place} under {self.result.method.name}"


def explain(
    study: StudyLike,
    method: str | Method | None,
    entity: str,
    *,
    period: str | int | None = None,
    versus: str | Method | None = None,
    since: str | int | None = None,
    target: float | str | None = None,
) -> Explanation:
    """Show where one entity's score comes from.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The method, by name or as a `Method`; None if the study has only one.
    entity
        The name of the entity.
    period
        The period to explain. The default is the latest in which the entity has a score.
    versus
        Another method. It adds the table `gap`, which shows why the two rank the entity apart.
    since
        An earlier period. It adds the table `change`, which shows what moved the score.
    target
        A score or the name of a level. It adds the table `improvement`, with values of the
        indicators that reach it.

    Returns
    -------
    Explanation
        Each indicator's contribution to the score, and the tables that were asked for.

    Examples
    --------
    >>> import icframe
    >>> icframe.explain("aircraft-repair", "pca", "Lviv").contributions["node"][0]
    'overall'
    """
    study = as_study(study)
    result = run(study, method)
    row = find_row(result, entity, period)
    tables = {"contributions": contributions(result, row)}
    if versus is not None:
        tables["gap"] = gap_table(study, result, run(study, versus), row)
    if since is not None:
        tables["change"] = _change(result, find_row(result, entity, since), row)
    if target is not None:
        tree_scores = workings(result).tree_scores
        if tree_scores is None:
            raise StudyError(
                f"only an index has indicators that can improve. Leave out {argument('target')}."
            )
        tables["improvement"] = improvement_table(WhatIf(result, tree_scores, row), target)
    return Explanation(result, row, tables)


def contributions(result: Result, row: int) -> pd.DataFrame:
    """node, group, raw, score, rank, weight, contribution, versus_average.

    The contributions add up to the score. `versus_average` is the Shapley share of the distance
    from a row that is average in every indicator.
    """
    work = workings(result)
    if work.tree_scores is None or work.raw is None:
        ranks = np.array([rank_of(result, values, row) for values in work.values.values()])
        scores = [values[row] for values in work.values.values()]
        return pd.DataFrame(
            {"node": list(work.values), "score": scores, "rank": whole_numbers(ranks)}
        )
    tree_scores, tree = work.tree_scores, work.tree_scores.plan.tree
    whatif, own = WhatIf(result, tree_scores, row), tree_scores.normalised[0, row]
    peers = work.dataset.period if result.ranked else work.dataset.entity
    average = np.where(
        np.isnan(own), np.nan, arrays.mean(tree_scores.normalised[0, peers == peers[row]])[0]
    )
    weights, parts = used_weights(tree_scores, np.array([row])), contributions_of(whatif)
    lead = dict(zip(tree.leaves, shapley(whatif.from_normalised, average, own), strict=True))
    for group, members in tree.children.items():
        lead[group] = sum(lead[member] for member in members)
    values = {**dict(zip(tree.leaves, tree_scores.normalised[0].T, strict=True)), **work.values}
    raw = dict(zip(tree.leaves, work.raw[row], strict=True))
    order = tree.top_down()
    return pd.DataFrame(
        {
            "node": order,
            "group": ["" if node == ROOT else tree.node(node).group for node in order],
            "raw": [raw.get(node, np.nan) for node in order],
            "score": [values[node][row] for node in order],
            "rank": whole_numbers(np.array([rank_of(result, values[node], row) for node in order])),
            "weight": [weights[node][0] for node in order],
            "contribution": [parts[node] for node in order],
            "versus_average": [lead[node] for node in order],
        }
    )


def _change(result: Result, before: int, after: int) -> pd.DataFrame:
    """node, before, after, effect. For an index, the effects add up to the change in score."""
    work = workings(result)
    if work.tree_scores is None or work.raw is None:
        rows = [
            (node, v[before], v[after], v[after] - v[before]) for node, v in work.values.items()
        ]
        return pd.DataFrame(rows, columns=["node", "before", "after", "effect"])
    scores, effects = work.values[ROOT], np.zeros(work.raw.shape[1])
    # Both years' values go on one year's scale, or the movement of the other entities would be
    # put down to this entity's indicators. Neither scale has the better claim, so each counts half.
    for row in (before, after):
        whatif = WhatIf(result, work.tree_scores, row)
        effects += (
            shapley(whatif.from_normalised, *whatif.normalised(work.raw[[before, after]])) / 2
        )
    rows = list(
        zip(
            work.tree_scores.plan.tree.leaves,
            work.raw[before],
            work.raw[after],
            effects,
            strict=True,
        )
    )
    rest = scores[after] - scores[before] - effects.sum()
    if abs(rest) > 1e-9 * max(abs(scores[after]), 1):
        rows.append((OTHERS, np.nan, np.nan, rest))
    rows.append((ROOT, scores[before], scores[after], scores[after] - scores[before]))
    return pd.DataFrame(rows, columns=["node", "before", "after", "effect"])
