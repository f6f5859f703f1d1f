"""Step 4: compare methods, explain one entity's score, and see how far ranks can be trusted."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe import report
from icframe.app import controls, display, forms, tables
from icframe.app.runs import Run
from icframe.app.steps import method_trials, over_time, ranks
from icframe.app.workspace import Workspace, action, call
from icframe.core.compute.result import tiny_rows
from icframe.core.data.denominators import DAGGER, FOOTNOTE
from icframe.core.data.period_choice import in_period
from icframe.core.digest import Digest
from icframe.core.errors import StudyError
from icframe.drafting.fields import numeric_columns
from icframe.files.config.settings import Uncertainty
from icframe.studies.study import Study

_FIRST_NOISE = {True: {"weight_noise": 0.25}, False: {"measurement_noise": 0.05}}
"""What the first click varies in an index, and in a valuer. It is written into the study."""


@attrs.frozen(eq=False)
class Shown:
    """A result as the screen needs it, small enough to pass between processes."""

    heading: str
    said: Digest
    pictures: list[display.Picture | None]
    table: pd.DataFrame
    tiny: pd.DataFrame | None = attrs.field(default=None, kw_only=True)


@attrs.frozen(eq=False)
class Compared(Shown):
    """`table` holds the consensus, and `scores` every method's scores in the same period.

    `courses` holds the scores and the figure of each method that ranks nobody.
    """

    period: str
    scores: pd.DataFrame
    courses: dict[str, tuple[pd.DataFrame, display.Picture | None]]
    is_index: dict[str, bool]


def compare(study: Study, period: str | None) -> Compared:
    found = icframe.compare(study)
    period = in_period(study.dataset, found.scores, "score", period)[1]
    courses = {
        name: (ranks.with_tiny(result), display.draw(report.trends, result))
        for name, result in found.results.items()
        if not ranks.has_ranks(result.overall)
    }
    tiny = np.concatenate([tiny_rows(one.result, study.dataset) for one in found.compared])
    scores = found.scores.assign(tiny=tiny)
    scores = scores[(scores["period"] == period) & scores["rank"].notna()]
    consensus = found.consensus[found.consensus["period"] == period]
    return Compared(
        found.heading,
        display.digest_of(found, len(study.dataset), period),
        [
            display.draw(report.rank_chart, found, period=period),
            display.draw(report.agreement_heatmap, found),
        ],
        consensus[["entity", "rank"]].sort_values("rank", kind="stable"),
        period,
        scores,
        courses,
        {name: result.unit == "index" for name, result in found.results.items()},
    )


def explain(study: Study, method: str, entity: str, period: str) -> Shown:
    found = icframe.explain(study, method, entity, period=period or None)
    said = display.digest_of(found, len(study.dataset))
    picture = display.draw(report.entity_profile, found)
    rows = ranks.with_tiny(found.result)
    if rows["tiny"][(rows["entity"] == found.entity) & (rows["period"] == found.period)].any():
        said = attrs.evolve(
            said, answer=f"{said.answer} {DAGGER}", warnings=[FOOTNOTE, *said.warnings]
        )
    return Shown(found.heading, said, [picture], found.contributions)


def simulate(study: Study, method: str, period: str) -> Shown:
    found = icframe.robustness(study, method, progress=True)
    rows, period = in_period(study.dataset, found.ranks, "median", period)
    return Shown(
        f"Ranks over {found.varied}",
        display.digest_of(found, len(study.dataset), period),
        [display.draw(report.rank_intervals, found, period=period)],
        rows.drop(columns="period").sort_values("rank"),
        tiny=pd.DataFrame({"rank": tiny_rows(found.result)}),
    )


def screen(space: Workspace) -> TagChild:
    key = (space.text_without("robustness"), space.choices.period)
    run = Run("compare", key, "Comparing the methods", compare, (space.study, space.choices.period))
    space.runs.keep_current(run)
    found: Compared | None = space.runs.result("compare")
    jump = controls.button(
        space, call(run_intervals, "top"), "Rank intervals", data_reveals="intervals"
    )
    ranking = found and len(found.courses) < len(found.is_index)
    results: list[TagChild] = [
        display.card(
            "The answer",
            display.outcome(space, "compare", key, _overview),
            tools=[
                display.period_list(space, found.period if found else None),
                jump if ranking else None,
            ],
        ),
    ]
    if found:
        lists = [
            _entities(space, found) if ranking else None,
            _courses(space, found) if found.courses else None,
        ]
        results += [
            tags.div(lists, class_=None if space.runs.is_current("compare", key) else "stale"),
            tags.div(_why(space, found), id="why"),
            _intervals(space, found) if ranking else None,
        ]
    return tags.div(
        tags.div(_ticks(space), class_="sticky"), tags.div(results), class_="columns narrow"
    )


def _ticks(space: Workspace) -> Tag:
    study, tried = space.study, method_trials.tried(space)
    ticked = method_trials.compared(study)
    names = [name for name, one in tried.items() if name in ticked or not one.obstacle]
    parts: list[TagChild] = []
    for title, is_index in (("Indices", True), ("Valuers", False)):
        boxes = [
            tags.div(
                controls.tick(space, call(tick_method, name), name, name in ticked),
                title=tried[name].title,
            )
            for name in names
            if tried[name].is_index == is_index
        ]
        parts += [tags.fieldset(tags.legend(title), boxes)] if boxes else []
    outcomes = {"": "nothing"} | {name: name for name in numeric_columns(study.dataset)}
    outcome = study.settings.comparison.outcome or ""
    return display.card(
        "Methods",
        display.trouble(space, method_trials.TRIAL),
        parts,
        display.hint("Step 1 says what the other methods lack."),
        controls.select(space, call(set_outcome), "Test how well they predict", outcomes, outcome),
    )


def _overview(found: Compared) -> TagList:
    chart, agreement = map(display.picture, found.pictures)
    return TagList(
        display.answer(found.said),
        chart,
        display.folded("agreement", "How far the methods agree", agreement) if agreement else None,
        display.details("compared", found.said),
    )


def _links(space: Workspace) -> tables.Cells:
    def links(rows: pd.DataFrame) -> list[TagChild]:
        return [
            controls.button(
                space,
                call(display.choose, "entity", entity),
                entity,
                class_="link chosen" if entity == space.choices.entity else "link",
                data_reveals="why",
            )
            for entity in rows["Entity"]
        ]

    return {"Entity": links}


def _entities(space: Workspace, found: Compared) -> Tag:
    rows, as_scores = display.searched(space, found.table), space.choices.as_scores
    figures = found.scores.pivot(
        index="entity", columns="method", values="score" if as_scores else "rank"
    )
    figures = figures.reindex(index=rows["entity"], columns=found.scores["method"].unique())
    frame = rows.set_axis(["Entity", "Consensus"], axis="columns").set_axis(figures.index)
    frame = frame.join(figures.rename(columns={name: f"{name} (method)" for name in frame}))
    title = f"{'Scores' if as_scores else 'Ranks'} by method"
    return display.card(
        title,
        display.hint("Click a name to see why it scores as it does, or a heading to sort by it."),
        tables.sortable(
            space,
            "entities",
            title,
            frame,
            _links(space),
            falling=list(figures.columns) if as_scores else (),
            tiny=found.scores.pivot(index="entity", columns="method", values="tiny"),
            cure="Find another by its name.",
        ),
        tools=[
            controls.tick(space, call(display.choose, "as_scores"), "Show scores", as_scores),
            display.search_box(space),
        ],
    )


def _courses(space: Workspace, found: Compared) -> Tag:
    method = _among(list(found.courses), space.choices.followed)
    overall, picture = found.courses[method]
    chooser = call(display.choose, "followed")
    return display.card(
        "Scores over time",
        display.picture(picture),
        over_time.table(space, overall, None if len(found.table) > 1 else _links(space)),
        tools=[
            controls.select(space, chooser, "Scores under", list(found.courses), method),
            None if len(found.table) > 1 else display.search_box(space),
        ],
    )


def _among(methods: list[str], chosen: str | None) -> str:
    return chosen if chosen in methods else methods[0]


def _ranking(found: Compared) -> list[str]:
    return [name for name in found.is_index if name not in found.courses]


def _why(space: Workspace, found: Compared) -> TagChild:
    entity, method = space.choices.entity, _among(list(found.is_index), space.choices.explained)
    if entity is None:
        return None
    given = (method, entity, found.period)
    key = (space.text, *given)
    space.runs.keep_current(Run("explain", key, "Explaining", explain, (space.study, *given)))
    chooser = call(display.choose, "explained")
    return display.card(
        "Why this score?",
        display.outcome(space, "explain", key, lambda shown: _details(space, "parts", shown)),
        tools=controls.select(space, chooser, "Under", list(found.is_index), method),
    )


def _details(space: Workspace, key: str, found: Shown) -> TagList:
    return TagList(
        tags.h3(found.heading),
        display.answer(found.said),
        [display.picture(one) for one in found.pictures],
        display.folded(
            f"table {key} {any(found.pictures)}",
            "The figures",
            tables.sortable(space, key, found.heading, found.table, tiny=found.tiny),
            open=not any(found.pictures),
        ),
        display.details(key, found.said),
    )


def _intervals(space: Workspace, found: Compared) -> Tag:
    method, control = _among(_ranking(found), space.choices.varied), call(set_uncertainty)
    table = space.edited.document.get("robustness", {})
    boxes = forms.option_boxes(Uncertainty, table, controls.typed(space, control))
    chooser = call(display.choose, "varied")
    return display.card(
        "Rank intervals",
        display.hint("How far does each rank move when the weights or the data are varied?"),
        display.folded(
            "varied", "What is varied", controls.form(space, control, boxes, at_once=True)
        ),
        display.outcome(
            space,
            "intervals",
            (space.text, method, found.period),
            lambda shown: _details(space, "simulated", shown),
        ),
        tools=[
            controls.select(space, chooser, "Method", _ranking(found), method),
            controls.button(space, call(run_intervals), "Show rank intervals", class_="primary"),
        ],
        id="intervals",
    )


@action
def tick_method(space: Workspace, ticked: bool, name: str) -> None:
    document = space.edited.draft()
    names = [other for other in method_trials.compared(space.study) if other != name]
    document["compare"] = [*names, name] if ticked else names
    if not document["compare"]:
        raise StudyError("keep at least one method. Tick another first.")
    space.edited.change(document)


@action
def set_outcome(space: Workspace, outcome: str) -> None:
    document = space.edited.draft()
    document.setdefault("comparison", {})["outcome"] = outcome
    if not outcome:
        del document["comparison"]["outcome"]
    space.edited.change(document)


@action
def set_uncertainty(space: Workspace, values: Mapping[str, Any]) -> None:
    document = space.edited.draft()
    document["robustness"] = forms.read_options(Uncertainty, document.get("robustness", {}), values)
    space.edited.change(document)


@action
def run_intervals(space: Workspace, *_: object) -> None:
    found: Compared = space.runs.result("compare")
    method, document = _among(_ranking(found), space.choices.varied), space.edited.draft()
    table, is_index = document.setdefault("robustness", {}), found.is_index[method]
    for_valuers = {"measurement_noise", "rate_noise"}
    varying = table.keys() - {"draws", "seed", "top"}
    if not (varying - {"rate_noise"} if is_index else varying & for_valuers):
        table |= _FIRST_NOISE[is_index]
    space.edited.change(document)
    given = (method, found.period)
    label = "Simulating the ranks"
    space.runs.start(Run("intervals", (space.text, *given), label, simulate, (space.study, *given)))
