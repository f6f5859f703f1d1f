"""Printed figures beside their recomputation: step by step, and end to end."""

import numpy as np
import pandas as pd

from icframe.comparison.audit.runs import Runs
from icframe.core.compute.indices import read_levels
from icframe.core.compute.result import Result, workings
from icframe.core.compute.stage_runner import StageRunner
from icframe.core.errors import StudyError
from icframe.core.names import listing
from icframe.core.types import Array
from icframe.files.config.audits import AuditedPaper, AuditedTable, read_printed

FINAL_COLUMNS = [
    *("paper", "table", "entity", "period", "printed", "step_by_step", "end_to_end", "agrees"),
    *("printed_level", "level"),
]


def step_by_step(runs: Runs, entry: AuditedTable) -> pd.DataFrame:
    """The figures of one printed table, each beside the computed one."""
    printed = read_printed(runs.folder, runs.audit, entry)
    ours = runs.table(entry.study, entry.method, entry.analysis, entry.result)
    absent = {entry.value, *entry.match, *entry.where} - set(ours.columns)
    if absent:
        raise StudyError(f"the result has no column {listing(sorted(absent))}. Correct the audit.")
    for column, text in entry.where.items():
        ours = ours[ours[column].astype(str) == text]
    computed = []
    for figure in printed.to_dict("records"):
        wanted = {**figure, "item": entry.items.get(figure["item"], figure["item"])}
        rows = ours
        for column, source in entry.match.items():
            rows = rows[rows[column].astype(str) == wanted.get(source)]
        if len(rows) != 1:
            place = listing(filter(None, (figure[key] for key in ("entity", "period", "item"))))
            raise StudyError(f"{len(rows)} computed rows match {place}. Correct match or where.")
        computed.append(float(rows[entry.value].iloc[0]))
    agrees = np.abs(printed["printed"].to_numpy(float) - computed) <= entry.tolerance
    reasons = [
        runs.audit.reasons.get(key, "No explanation is recorded.") for key in printed["reason"]
    ]
    return printed.assign(
        computed=computed, agrees=agrees, paper=entry.paper, reason=np.where(agrees, "", reasons)
    )


def end_to_end(runs: Runs, paper: AuditedPaper) -> pd.DataFrame:
    """The paper's final index, beside the one that its whole method gives."""
    entry = runs.audit.final_table(paper)
    figures = step_by_step(runs, entry).rename(columns={"computed": "step_by_step"})
    if figures.duplicated(["entity", "period"]).any():
        raise StudyError(
            f'final: table "{entry.name}" has several figures for one entity and period. Name '
            "the table that holds only the final index."
        )
    result = runs.method(paper.study, paper.method)
    rows = result.overall.merge(figures, how="left", on=["entity", "period"])
    both = rows["printed"].notna() & rows["score"].notna()
    if both.sum() < len(figures):
        raise StudyError(
            f"final: {result.method.name} gives a score to only {both.sum()} of the "
            f'{len(figures)} rows of table "{entry.name}". Correct study or method.'
        )
    rows = rows.assign(
        end_to_end=rows["score"],
        agrees=(rows["printed"] - rows["score"]).abs() <= entry.tolerance,
        printed_level=_levels(result, rows["printed"].to_numpy(float)),
        level=rows["level"].astype(object).fillna(""),
    )
    return rows.loc[both, FINAL_COLUMNS]


def _levels(result: Result, scores: Array) -> Array:
    """The level that the method's own scale gives to other scores, or "" if it has none."""
    work = workings(result)
    if work.tree_scores is None:
        return np.full(len(scores), "")
    root = work.tree_scores.plan.branches[-1]
    if root.interpreter is None:
        return np.full(len(scores), "")
    runner = StageRunner(work.dataset, None, dict(work.fitted or {}))
    levels = read_levels(runner, root.interpreter, scores[None], work.tree_scores.members(root))
    return np.asarray(np.array([*levels.names, ""])[levels.codes])


def levels_changed(final: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows of the table `final` get another level than their printed score has."""
    return final["printed_level"] != final["level"]
