"""Whether a tree's indicators hang together, and which of them drive the index."""

import itertools

import numpy as np
import pandas as pd

from icframe import arrays
from icframe.comparison.agreement.pairs import correlate
from icframe.comparison.diagnostics.findings import diagnostic_findings, influence_findings
from icframe.comparison.diagnostics.influence import influence_table
from icframe.comparison.explanation.whatif import nominal_weights
from icframe.comparison.prediction.forecasts import net_of
from icframe.comparison.uncertainty.experiment import on_tree
from icframe.core.compute.method import Method
from icframe.core.compute.plan import Branch, make_plan
from icframe.core.compute.ranking import rank_within
from icframe.core.compute.result import Result, all_notes, workings
from icframe.core.compute.result_base import NamedTables
from icframe.core.compute.tree import ROOT
from icframe.core.compute.tree_scores import TreeScores
from icframe.core.data.dataset import Dataset
from icframe.core.errors import IcframeError, StudyError
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.stats import chi2_p_value
from icframe.studies.loading import StudyLike, as_study
from icframe.studies.run import run
from icframe.studies.variants import overall, swapped

_REDUNDANT = 0.95


class Diagnostics(NamedTables):
    """How well the indicators of an index hang together. `icframe.diagnose` makes one.

    Each table is an attribute: `indicators`, `influence`, `groups`, `correlations`, `findings` and
    `notes`.

    Attributes
    ----------
    result : Result
        The result of the index.

    Examples
    --------
    >>> import icframe
    >>> icframe.diagnose("aircraft-repair", "pca").result.method.name
    'pca'
    """

    def __init__(self, result: Result, tables: dict[str, pd.DataFrame], notes: list[Note]) -> None:
        self.result = result
        findings = [
            *diagnostic_findings(result.method.name, tables["indicators"], tables["groups"])
        ]
        if scores := workings(result).tree_scores:
            findings[1:1] = influence_findings(scores.plan, tables["influence"])
        super().__init__(tables, findings, [*notes, *all_notes(result)])

    @property
    def heading(self) -> str:
        return f"Diagnostics of {self.result.method.name}"


def diagnose(study: StudyLike, method: str | Method | None = None) -> Diagnostics:
    """Check whether an index's indicators hang together, and which of them drive it.

    Parameters
    ----------
    study
        A `Study`, the path of a study file, or the name of a catalog study.
    method
        The index, by name or as a `Method`. It may be left out if the study has only one method.

    Returns
    -------
    Diagnostics
        Each indicator's real influence beside its weight, each group's consistency, and the
        correlations.

    Examples
    --------
    >>> import icframe
    >>> icframe.diagnose("aircraft-repair", "pca").groups.columns[:5].tolist()
    ['group', 'members', 'n', 'coverage', 'alpha']
    """
    study = as_study(study)
    result = run(study, method)
    work = workings(result)
    if work.tree_scores is None or work.raw is None:
        raise StudyError("a valuer has no tree of indicators. Name an index.")
    notes: list[Note] = []
    imputed = np.isnan(work.raw) & ~np.isnan(work.tree_scores.normalised[0])
    message = (
        "Imputed values are left out of the correlations, Cronbach's alpha and the tests. They "
        "count in the table influence, as they do in the score."
    )
    notes += work.dataset.note("imputed-left-out", message, imputed.any(axis=1))
    tables = {
        "indicators": _indicators(result, work.tree_scores, work.raw, imputed, notes),
        "influence": influence_table(work.tree_scores, work.dataset.entity, notes),
        "groups": _groups(work.tree_scores, work.dataset, imputed, notes),
        "correlations": _correlations(work.tree_scores, imputed, notes),
    }
    return Diagnostics(result, tables, notes)


def _observed(tree_scores: TreeScores, branch: Branch, imputed: Array) -> Array:
    """A group's members, missing wherever they rest on an imputed value."""
    tree = tree_scores.plan.tree
    below = [np.isin(tree.leaves, tree.top_down(child)) for child in branch.children]
    return np.where(imputed @ np.transpose(below), np.nan, tree_scores.members(branch)[0])


def _r(x: Array, y: Array) -> float:
    pair = np.column_stack([x, y])[~np.isnan(x + y)]
    matrix = arrays.correlation(pair) if len(pair) > 2 else np.zeros((2, 2))
    return float(matrix[0, 1]) if matrix.trace() > 1.5 else np.nan


def _indicators(
    result: Result, tree_scores: TreeScores, raw: Array, imputed: Array, notes: list[Note]
) -> pd.DataFrame:
    tree, values = tree_scores.plan.tree, tree_scores.normalised[0]
    nominal = nominal_weights(tree_scores, slice(None), rescaled=False)
    members = {b.name: _observed(tree_scores, b, imputed) for b in tree_scores.plan.branches}
    rows = []
    for position, name in enumerate(tree.leaves):
        group = tree.node(name).group
        own = np.array(tree.children[group]) == name
        x, others = members[group][:, own.argmax()], members[group][:, ~own]
        rest = _r(x, arrays.mean(others.T)[0]) if others.size else np.nan
        if rest < 0:
            message = "The indicator moves against the rest of its group. Check its direction."
            notes.append(Note("pulls-against", message, column=name))
        rows.append(
            {
                "node": name,
                "group": group,
                "coverage": 1 - np.isnan(raw[:, position]).mean(),
                "nominal": nominal[name].mean(),
                "effective": nominal[name].mean() * arrays.std(values[:, [position]])[0, 0],
                "r_overall": _r(values[:, position], tree_scores.scores[ROOT][0]),
                "r_rest": rest,
                **_without(result, tree_scores, raw, name, notes),
            }
        )
    table = pd.DataFrame(rows)
    # Weight × covariance with the index: under a weighted mean, these sum to its variance.
    parts = (table["effective"] * table["r_overall"]).fillna(0)
    return table.assign(effective=parts / parts.sum() if parts.sum() > 0 else table["nominal"])


def _without(
    result: Result, tree_scores: TreeScores, raw: Array, name: str, notes: list[Note]
) -> dict[str, float]:
    """The effect of removing an indicator: mean places moved, and Spearman with the full index."""
    dataset, full = workings(result).dataset, tree_scores.plan.tree
    tree = full.without([name])
    try:
        plan = make_plan(on_tree(swapped(result.method, {}), tree), tree)
        scores = overall(
            plan, dataset, raw[None, :, [full.leaves.index(leaf) for leaf in tree.leaves]], {}
        )[0]
    except IcframeError as error:
        notes.append(
            Note(
                "not-removable",
                f"The index cannot run without this indicator: {error}",
                column=name,
            )
        )
        return {"removal_shift": np.nan, "removal_spearman": np.nan}
    groups = dataset.period if result.ranked else dataset.entity
    before = tree_scores.scores[ROOT][0]
    moves = np.abs(rank_within(scores, groups) - rank_within(before, groups))
    return {
        "removal_shift": float(arrays.mean(moves[:, None])[0, 0]),
        "removal_spearman": correlate(before, scores, groups)[0],
    }


def _groups(
    tree_scores: TreeScores, dataset: Dataset, imputed: Array, notes: list[Note]
) -> pd.DataFrame:
    rows = []
    for branch in tree_scores.plan.branches:
        x = _observed(tree_scores, branch, imputed)
        complete = ~np.isnan(x).any(axis=1)
        x, entities = x[complete], len(np.unique(dataset.entity[complete]))
        figures = consistency(x)
        if entities < len(x):
            # An entity's periods repeat much the same values, and a shared trend is no evidence.
            net = np.apply_along_axis(net_of, 0, x, dataset.period[complete])
            figures |= _bartlett(net, entities)
            message = (
                "Bartlett's test counts each entity once, not once for each period, and is taken "
                "net of each period's mean. This makes it cautious."
            )
            notes.append(Note("entities-counted", message, column=branch.name, routine=True))
        if len(branch.children) > 1 and np.isnan(figures["kmo"] + figures["p_value"]):
            message = (
                "The KMO measure or Bartlett's test cannot be computed. They need more entities "
                "with every value than the group has members, and no members that are collinear."
            )
            notes.append(Note("untestable", message, column=branch.name))
        coverage = tree_scores.coverage[branch.name].mean() if tree_scores.coverage else 1.0
        sizes = {"group": branch.name, "members": x.shape[1], "n": len(x), "coverage": coverage}
        rows.append({**sizes, **figures, "entities": entities})
    return pd.DataFrame(rows)


def consistency(x: Array) -> dict[str, float]:
    """Cronbach's alpha, the Kaiser-Meyer-Olkin measure and Bartlett's test, on complete rows."""
    rows, count = x.shape
    figures = {"alpha": np.nan, "kmo": np.nan, **_bartlett(x, rows)}
    if count > 1 and rows > 2 and (total := x.sum(axis=1).var()) > 1e-24:
        figures["alpha"] = count / (count - 1) * (1 - x.var(axis=0).sum() / total)
    if not np.isnan(figures["bartlett"]):
        r = arrays.correlation(x)
        inverse, off = np.linalg.inv(r), ~np.eye(count, dtype=bool)
        partial = inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
        shared = (r[off] ** 2).sum()
        figures["kmo"] = shared / (shared + (partial[off] ** 2).sum()) if shared else 0.5
    return figures


def _bartlett(x: Array, independent: int) -> dict[str, float]:
    """The test that no two columns correlate, given the number of independent rows."""
    count = x.shape[1]
    if (
        count < 2
        or independent <= count
        or np.linalg.eigvalsh(r := arrays.correlation(x))[0] < 1e-10
    ):
        return {"bartlett": np.nan, "p_value": np.nan}
    statistic = -(independent - 1 - (2 * count + 5) / 6) * np.linalg.slogdet(r)[1]
    return {"bartlett": statistic, "p_value": chi2_p_value(statistic, count * (count - 1) / 2)}


def _correlations(tree_scores: TreeScores, imputed: Array, notes: list[Note]) -> pd.DataFrame:
    tree = tree_scores.plan.tree
    r = arrays.correlation(np.where(imputed, np.nan, tree_scores.normalised[0]))
    rows = []
    for (i, first), (j, second) in itertools.combinations(enumerate(tree.leaves), 2):
        together = tree.node(first).group == tree.node(second).group
        rows.append((first, second, r[i, j] if r[i, i] and r[j, j] else np.nan, together))
        if together and r[i, j] > _REDUNDANT:
            message = (
                f"Two indicators of one group correlate above {_REDUNDANT}, so one thing may count "
                "twice. Consider dropping one."
            )
            notes.append(Note("redundant", message, column=f"{first}, {second}"))
    return pd.DataFrame(rows, columns=["first", "second", "r", "same_group"])
