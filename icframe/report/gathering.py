"""Deciding what the report of each kind of result holds."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from icframe.comparison.audit import Reproduction
from icframe.comparison.audit.accounts import accounts
from icframe.comparison.line_up import line_up
from icframe.comparison.prediction.trials import PREDICTION_GUIDE, for_reading
from icframe.comparison.profile.traits import profile_guide
from icframe.comparison.side_by_side import Comparison
from icframe.comparison.uncertainty.multiverse import Multiverse, leading_multiverse
from icframe.comparison.uncertainty.robustness import Robustness, robustness
from icframe.core.compute.claims import question
from icframe.core.compute.rank_findings import during
from icframe.core.compute.result import AnalysisResult, Result, all_notes, claims_of, workings
from icframe.core.compute.result_base import Tables
from icframe.core.compute.tree import ROOT
from icframe.core.data.period_choice import in_period
from icframe.core.errors import IcframeError, StudyError
from icframe.core.notes import Note
from icframe.figures import style
from icframe.files.config.describing import indicators_table
from icframe.paper.paper import Paper
from icframe.report.contents import Contents
from icframe.report.figures import agreement, ranks, scores, structure, uncertainty
from icframe.report.figures.analyses import analysis_figure
from icframe.report.figures.claims import claims_chart
from icframe.report.manuscript import add_paper
from icframe.studies.run import analyse
from icframe.studies.study import Study
from icframe.studies.variants import label

_EACH = 4
"""The most methods that get a figure of one kind."""


def gather(
    result: Tables | Sequence[AnalysisResult],
    study: Study | None,
    period: str | None,
    explore: bool | Multiverse,
    progress: bool,
) -> Contents:
    """The contents of the report of any result."""
    study = getattr(result, "study", study)
    if isinstance(result, Reproduction):
        return _audit(result)
    if study is None:
        raise StudyError("the report of a method or an analysis needs its study. Pass study=.")
    contents = Contents(study.title, study, sources=list(study.sources))
    if isinstance(result, AnalysisResult | list | tuple):
        result = Paper([result] if isinstance(result, AnalysisResult) else result, study)
    if isinstance(result, Paper):
        return _paper(contents, result)
    if isinstance(result, Comparison):
        contents.results, contents.compared = list(result.results.values()), result.compared
        main = result.scores
    elif isinstance(result, Result | Multiverse | Robustness):
        contents.results = [result if isinstance(result, Result) else result.result]
        contents.compared = line_up(study, contents.results, None)[0][:1]
        main = contents.results[0].overall
    else:
        raise StudyError(f"there is no report of {type(result).__name__}. Use its tables.")
    contents.period = in_period(study.dataset, main, "score", period)[1]
    contents.question = _question(result, contents.results, contents.period)
    contents.findings = result.ranked_findings(contents.period)
    if isinstance(result, Comparison):
        _comparison(contents, result)
        _companions(contents, result, explore, progress)
    elif isinstance(result, Multiverse | Robustness):
        contents.notes[""] = list(result.notes_by_method[""])
        if isinstance(result, Robustness) and result.first is not None:
            _first_place(contents, result)
        if isinstance(result, Multiverse) or result.first is None or result.factors:
            _uncertainty(contents, result, "")
        contents.add_table("notes", result.notes)
    else:
        contents.notes[""] = list(all_notes(contents.results[0]))
        contents.keep("", result, ("weights", "working", "normalised", "coverage", "rollup"))
        contents.section("Scores", "The overall score of each entity.")
        contents.draw("scores", scores.score_chart, result, period=contents.period)
    _steps(contents)
    if isinstance(result, Comparison):
        _analyses_of(contents, result)
    return contents


def _question(result: Tables, results: Sequence[Result], period: str) -> str:
    if isinstance(result, Multiverse | Robustness):
        return f"How far can the ranks be trusted{during(period)}?"
    if isinstance(result, Comparison) and result.settings.outcome:
        return f"Does any method predict {result.study.labels()(result.settings.outcome)}?"
    ranked = any(one.ranked and len(workings(one).dataset.entities) > 1 for one in results)
    opening = f"Who leads{during(period)}" if ranked else "How do the scores move over time"
    return f"{opening}, and do the methods agree?" if len(results) > 1 else f"{opening}?"


def _paper(contents: Contents, paper: Paper) -> Contents:
    if not paper.results:
        raise StudyError("the list of analyses is empty. Pass what icframe.analyse gave.")
    contents.notes[""] = list(paper.notes_by_method[""])
    contents.question = question(paper.claims) if paper.claims else "What do the data show?"
    contents.findings = paper.ranked_findings()
    _claims(contents, paper.results)
    for found in paper.results:
        _analysis(contents, found)
    add_paper(contents, paper, 0)
    return contents


def _claims(contents: Contents, results: Sequence[AnalysisResult]) -> None:
    contents.section("Claims", "")
    if claims_of(*results):
        contents.draw("claims", claims_chart, results)


def _analyses_of(contents: Contents, found: Comparison) -> None:
    """The study's analyses, and their tables for a paper with the profile of the methods."""
    first, study = len(contents.sections), found.study
    results = []
    for name in study.analyses:
        try:
            results.append(analyse(study, name))
        except IcframeError as error:
            contents.notes[""].insert(0, Note("skipped", f"Not in this report: {error}"))
    _claims(contents, results)
    for result in results:
        _analysis(contents, result)
        contents.sections[-1].findings = [one.text for one in result.ranked_findings()]
    profile = found.profile, profile_guide(found.profile, found.traits)
    paper = Paper(contents.analyses, study, profile=profile if found.traits else None)
    contents.notes[""] += paper.notes_by_method[""] if contents.analyses else ()
    add_paper(contents, paper, first)


def _comparison(contents: Contents, found: Comparison) -> None:
    contents.notes = {name: list(notes) for name, notes in found.notes_by_method.items()}
    contents.consensus = found.consensus
    contents.settings["comparison"] = found.settings.to_table()
    contents.add_table("ranks by method", _across(found, "rank"))
    contents.add_table("scores by method", _across(found, "score"))
    contents.keep("", found)
    section = contents.section(
        "Where the methods disagree",
        "A level line means that the methods agree on an entity. Correlations are taken within "
        "each period, and averaged.",
    )
    contents.draw("rank chart", ranks.rank_chart, found, period=contents.period)
    contents.draw("agreement", agreement.agreement_heatmap, found)
    contents.draw("method clusters", agreement.dendrogram, found)
    ranking = found.agreement[found.agreement["basis"] == "ranks"].dropna(subset="spearman")
    section.tables["Agreement between ranks, with 95% intervals"] = ranking[
        ["first", "second", "spearman", "low", "high", "entities"]
    ]
    moving = found.agreement[
        (found.agreement["basis"] == "movement") & found.agreement["spearman"].notna()
    ]
    section.tables["Agreement on movement over time"] = moving[
        ["first", "second", "spearman", "low", "high", "kendall", "n"]
    ]
    section.tables["Methods that could not run"] = found.skipped
    if found.profile.iloc[:, 1:-1].notna().any(axis=None):
        guide = profile_guide(found.profile, found.traits)
        contents.section("What each method measures", guide).tables["Profile"] = found.profile
    if "prediction" in found.table_names and len(found.prediction):
        section = contents.section(
            f"Does any method predict {found.settings.outcome}?", PREDICTION_GUIDE
        )
        section.tables["Out-of-sample skill"] = for_reading(found.prediction)


def _across(found: Comparison, column: str) -> pd.DataFrame:
    """Entities down and methods across, as a paper would print them."""
    table = pd.DataFrame(found.study.dataset.key_columns())
    values = {name: rows[column].array for name, rows in found.scores.groupby("method", sort=False)}
    wide = pd.DataFrame(values).dropna(how="all")
    wide = wide.rename(columns={key: f"{key} (method)" for key in table})
    return table.join(wide, how="inner")


def _companions(
    contents: Contents, found: Comparison, explore: bool | Multiverse, progress: bool
) -> None:
    """The multiverse of the leading index, and the Monte Carlo runs that the study asks for."""
    study, ranked = found.study, [r for r in found.results.values() if r.ranked]
    index = next((r.method for r in ranked if r.unit == "index"), None)
    runs: dict[str, Callable[[], Multiverse | Robustness | None]] = {}
    if isinstance(explore, Multiverse):
        runs["multiverse"] = lambda: explore
    elif explore:
        runs["multiverse"] = lambda: leading_multiverse(found, progress=progress)
    if ranked and study.settings.robustness != type(study.settings.robustness)():
        runs["robustness"] = lambda: robustness(study, index or ranked[0].method, progress=progress)
    for name, run in runs.items():
        try:
            result = run()
        except IcframeError as error:
            contents.notes[""].insert(
                0, Note("skipped", f"There is no {name} in this report: {error}")
            )
            continue
        if result is None:
            continue
        _uncertainty(contents, result, name)
        contents.sections[-1].findings = [f.text for f in result.ranked_findings(contents.period)]


def _first_place(contents: Contents, result: Robustness) -> None:
    found = result.first_place(contents.period)
    contents.question = f"Which weights would put {found.finding.subject} first?"
    contents.add_table("first weights", found.table)
    section = contents.section("Weights that win", "Each weight is a share of its group.")
    section.tables["Weights now, and those that win"] = found.table


def _uncertainty(contents: Contents, result: Multiverse | Robustness, prefix: str) -> None:
    kind = "multiverse" if isinstance(result, Multiverse) else "robustness"
    seed = f" (seed {result.settings.seed})" if isinstance(result, Robustness) else ""
    title = "How the index is built" if kind == "multiverse" else "Noise in weights and data"
    section = contents.section(
        f"How far ranks can be trusted: {title.lower()}", f"Ranks over {result.varied}{seed}."
    )
    contents.keep(prefix, result, ("notes", "curve", "first_weights"))
    contents.draw(f"{kind} intervals", ranks.rank_intervals, result, period=contents.period)
    if isinstance(result, Multiverse):
        contents.draw(
            "specification curve", uncertainty.specification_curve, result, period=contents.period
        )
        for step in (step for steps in result.grid.values() for step in steps):
            contents.variants += step if isinstance(step, tuple) else [step]
        section.tables["Invalid specifications"] = result.invalid
        contents.settings[kind] = {
            stage: [
                [s.to_table() for s in step] if isinstance(step, tuple) else step.to_table()
                for step in steps
            ]
            for stage, steps in result.grid.items()
        } | {"method": result.result.method.name}
        if all(result.result.method.name != other.method.name for other in contents.results):
            del contents.settings[kind]["method"]
    else:
        section.tables["Failed draws"] = result.failures
        contents.settings[kind] = result.settings.to_table()
    contents.draw(f"{kind} sensitivity", uncertainty.sensitivity_bars, result)


def _steps(contents: Contents) -> None:
    """Each method's course over time, its weights and loadings, and its intermediate tables."""
    results = sorted(contents.results, key=lambda result: ROOT not in workings(result).levels)
    contents.section(
        "Trends",
        "Overall scores over time. Shaded bands are the method's levels, where it has any.",
    )
    for result in results[:_EACH]:
        contents.draw(f"trends {result.method.name}", scores.trends, result)
    contents.section("Indicators and weights", "Methods that share their weights are shown once.")
    if contents.study and any(result.unit == "index" for result in results):
        definitions = indicators_table(contents.study.tree)
        contents.sections[-1].tables["Definitions"] = definitions
        contents.add_table("indicators", definitions)
    distinct: list[Result] = []
    for result in (result for result in contents.results if result.unit == "index"):
        if not any(result.weights.equals(other.weights) for other in distinct):
            distinct.append(result)
    for result in distinct[:_EACH]:
        contents.draw(f"weights {result.method.name}", structure.indicator_tree, result)
        contents.draw(f"loadings {result.method.name}", structure.loadings, result)
    section = contents.section(
        "Scores rolled up", "The overall scores of the units that entities belong to."
    )
    for result in contents.results:
        name, work = result.method.name, workings(result)
        contents.add_table(f"{name} components", _wide(result, dict(work.values)))
        if work.tree_scores:
            leaves = work.tree_scores.plan.tree.leaves
            contents.add_table(
                f"{name} normalised",
                _wide(result, dict(zip(leaves, work.tree_scores.normalised[0].T, strict=True))),
            )
            if work.tree_scores.coverage:
                contents.add_table(
                    f"{name} coverage",
                    _wide(result, {n: v[0] for n, v in work.tree_scores.coverage.items()}),
                )
        for table in ("weights", "working", "rollup"):
            contents.add_table(f"{name} {table}", getattr(result, table))
        rolled = result.rollup[
            (result.rollup["node"] == ROOT) & (result.rollup["period"] == contents.period)
        ]
        section.tables[name] = rolled.drop(columns="node")
    if distinct and contents.study and (raw := _raw_indicators(distinct)):
        contents.add_table("raw indicators", _wide(distinct[0], raw))


def _raw_indicators(results: Sequence[Result]) -> dict[str, Any]:
    """The indicators of the indices that score the first one's rows. Each may use only some."""
    raw: dict[str, Any] = {}
    rows = pd.DataFrame(workings(results[0]).dataset.key_columns())
    for work in map(workings, results):
        same_rows = rows.equals(pd.DataFrame(work.dataset.key_columns()))
        if work.raw is not None and work.tree_scores and same_rows:
            raw |= dict(zip(work.tree_scores.plan.tree.leaves, work.raw.T, strict=True))
    return raw


def _wide(result: Result, columns: dict[str, Any]) -> pd.DataFrame:
    keys = workings(result).dataset.key_columns()
    return pd.DataFrame(
        {**keys, **{f"{n} (node)" if n in keys else n: v for n, v in columns.items()}}
    )


def _analysis(contents: Contents, found: AnalysisResult) -> None:
    contents.analyses.append(found)
    known = {note.message for notes in contents.notes.values() for note in notes}
    contents.notes[f"analysis {found.name}"] = [
        n for n in found.notes_by_method[""] if n.message not in known
    ]
    contents.keep(found.name, found)
    title = found.labels(found.name)
    if title.casefold() != found.name.casefold():
        title += f" ({found.name})"
    section = contents.section(f"Analysis: {title}", f"{label(found.analysis)}.")
    for group, run in list((found.runs_by_group or {"": found}).items())[:_EACH]:
        for name in run.output.figures:
            contents.draw(f"{name} {found.name} {group}", _of_group, run, name, group)
    for name in (found.table_names[0], *found.output.shown):
        if name in found.table_names:
            section.tables[name.capitalize()] = found.table(name)


def _of_group(run: AnalysisResult, name: str, group: str) -> Axes:
    ax = analysis_figure(run, name)
    return style.finish(ax, f"{ax.get_title('left')} ({group})") if group else ax


def _audit(found: Reproduction) -> Contents:
    contents = Contents(
        "Printed figures beside their recomputation",
        None,
        question="Do the conclusions and the figures follow from the printed data?",
        findings=found.ranked_findings(),
        sources=found.sources,
    )
    contents.keep("", found)
    for paper in accounts(found):
        if paper.conclusions or len(paper.final):
            section = contents.section(paper.paper, " ".join([paper.answer, *paper.caveats]))
            section.findings = [*map(str, paper.conclusions), *filter(None, [paper.end_to_end])]
            section.tables["The final index, step by step and end to end"] = paper.final
    contents.section("Summary of the figures", "").tables.update(
        {"By table": found.summary, "Why figures differ": found.discrepancies}
    )
    for name, rows in found.figures.groupby("paper", sort=False):
        section = contents.section(f"Every figure: {name}", "")
        for table, figures in rows.groupby("table", sort=False):
            section.tables[str(table)] = figures.drop(columns=["paper", "table"])
    return contents
