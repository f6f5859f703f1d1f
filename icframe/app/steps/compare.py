"""Step 3: compare methods, explain one entity's score, and see how far ranks can be trusted."""

from collections.abc import Mapping
from typing import Any

import attrs
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe import report
from icframe.app import controls, display, forms
from icframe.app.runs import Run
from icframe.app.steps import method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.core.data.period_choice import in_period
from icframe.core.errors import StudyError
from icframe.core.findings import CLAIMS
from icframe.drafting.fields import numeric_columns
from icframe.files.config.settings import Uncertainty
from icframe.files.writing.formats import shown
from icframe.studies.study import Study

_ABOUT_OUTCOME = (*CLAIMS, "no-prediction", "no-best", "untestable", "shared-inputs")
_FIRST_NOISE = {True: {"weight_noise": 0.25}, False: {"measurement_noise": 0.05}}
"""What the first click varies in an index, and in a valuer. It is written into the study."""


@attrs.frozen(eq=False)
class Shown:
    """A result as the screen needs it, small enough to pass between processes."""

    heading: str
    findings: pd.DataFrame
    pictures: list[display.Picture | None]
    table: pd.DataFrame
    notes: list[str]


@attrs.frozen(eq=False)
class Compared(Shown):
    """`table` holds the consensus, and `ranks` each method's ranks in the same rows."""

    period: str
    ranks: pd.DataFrame
    is_index: dict[str, bool]


def compare(study: Study, period: str | None) -> Compared:
    found = icframe.compare(study)
    period = in_period(study.dataset, found.scores, "score", period)[1]
    scores = found.scores[found.scores["period"] == period]
    ranks = scores.pivot(index="entity", columns="method", values="rank")[scores["method"].unique()]
    consensus = found.consensus[found.consensus["period"] == period]
    return Compared(
        found.heading,
        found.findings_in(period),
        [
            display.draw(report.rank_chart, found, period=period),
            display.draw(report.agreement_heatmap, found),
        ],
        consensus[["entity", "rank"]].sort_values("rank", kind="stable"),
        display.note_texts(found.notes_by_method, len(study.dataset)),
        period,
        ranks.dropna(axis="columns", how="all"),
        {name: result.unit == "index" for name, result in found.results.items()},
    )


def explain(study: Study, method: str, entity: str, period: str) -> Shown:
    found = icframe.explain(study, method, entity, period=period or None)
    notes = display.note_texts(found.notes_by_method, len(study.dataset))
    picture = display.draw(report.entity_profile, found)
    return Shown(found.heading, found.findings, [picture], found.contributions, notes)


def simulate(study: Study, method: str, period: str) -> Shown:
    found = icframe.robustness(study, method, progress=True)
    rows, period = in_period(study.dataset, found.ranks, "median", period)
    return Shown(
        f"Ranks over {found.varied}",
        found.findings_in(period),
        [display.draw(report.rank_intervals, found, period=period)],
        rows.drop(columns="period").sort_values("rank"),
        display.note_texts(found.notes_by_method, len(study.dataset)),
    )


def screen(space: Workspace) -> TagChild:
    key = (space.text_without("robustness"), space.choices.period)
    run = Run("compare", key, "Comparing the methods", compare, (space.study, space.choices.period))
    space.runs.keep_current(run)
    found: Compared | None = space.runs.result("compare")
    jump = controls.button(
        space, call(run_intervals, "top"), "Rank intervals", data_reveals="intervals"
    )
    results = [
        display.card(
            "Findings",
            display.outcome(space, "compare", key, _overview),
            tools=[
                display.period_list(space, found.period if found else None),
                jump if found else None,
            ],
        ),
        TagList(_entities(space, found, key), _intervals(space, found)) if found else None,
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
    # Whether a method predicts the outcome is what the user asked, so that comes first.
    about_outcome = found.findings["code"].isin(_ABOUT_OUTCOME)
    findings = pd.concat([found.findings[about_outcome], found.findings[~about_outcome]])
    return TagList(
        display.findings("compared", findings, 4 + int(about_outcome.sum())),
        display.notes("compare notes", found.notes, 1),
        [display.picture(one) for one in found.pictures],
    )


def _entities(space: Workspace, found: Compared, key: object) -> Tag:
    rows = display.searched(space, found.table)
    first = rows.head(display.ROWS)
    ranks = found.ranks.reindex(first["entity"])
    columns = [shown(first["rank"]), *(shown(ranks[name]) for name in ranks)]
    body = [
        tags.tr(
            tags.th(
                controls.button(
                    space,
                    call(display.choose, "entity", entity),
                    entity,
                    class_="link",
                    data_reveals="why",
                ),
                scope="row",
            ),
            [tags.td(cell, class_="number") for cell in cells],
            class_="chosen" if entity == space.choices.entity else None,
        )
        for entity, *cells in zip(first["entity"], *columns, strict=True)
    ]
    head = [tags.th(name, class_="number") for name in ("Consensus", *ranks)]
    table = tags.table(
        tags.thead(tags.tr(tags.th("Entity"), head)), tags.tbody(body), id="entities"
    )
    current = space.runs.is_current("compare", key)
    return display.card(
        "Ranks by method",
        display.hint("Click a name to see why it scores as it does."),
        tags.div(display.scrolling("Ranks by method", table), class_=None if current else "stale"),
        display.cut_short(len(rows), "Find another by its name."),
        tags.div(_why(space, found), id="why"),
        tools=display.search_box(space),
    )


def _method(found: Compared, chosen: str | None) -> str:
    return chosen if chosen in found.is_index else next(iter(found.is_index))


def _why(space: Workspace, found: Compared) -> TagChild:
    entity, method = space.choices.entity, _method(found, space.choices.explained)
    if entity is None:
        return None
    given = (method, entity, found.period)
    key = (space.text, *given)
    space.runs.keep_current(Run("explain", key, "Explaining", explain, (space.study, *given)))
    chooser = call(display.choose, "explained")
    return TagList(
        controls.select(space, chooser, "Explain the score under", list(found.is_index), method),
        display.outcome(space, "explain", key, _details),
    )


def _details(found: Shown) -> TagList:
    return TagList(
        tags.h3(found.heading),
        display.findings(found.heading, found.findings),
        [display.picture(one) for one in found.pictures],
        display.folded(
            f"table {list(found.table)}",
            "The figures",
            display.table(found.table, found.heading),
            open=not any(found.pictures),
        ),
        display.notes(f"notes {list(found.table)}", found.notes),
    )


def _intervals(space: Workspace, found: Compared) -> Tag:
    method, control = _method(found, space.choices.varied), call(set_uncertainty)
    table = space.edited.document.get("robustness", {})
    boxes = forms.option_boxes(Uncertainty, table, controls.typed(space, control))
    chooser = call(display.choose, "varied")
    return display.card(
        "Rank intervals",
        display.hint("How far does each rank move when the weights or the data are varied?"),
        display.folded(
            "varied", "What is varied", controls.form(space, control, boxes, at_once=True)
        ),
        display.outcome(space, "intervals", (space.text, method, found.period), _details),
        tools=[
            controls.select(space, chooser, "Method", list(found.is_index), method),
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
    method, document = _method(found, space.choices.varied), space.edited.draft()
    table, is_index = document.setdefault("robustness", {}), found.is_index[method]
    for_valuers = {"measurement_noise", "rate_noise"}
    varying = table.keys() - {"draws", "seed", "top"}
    if not (varying - {"rate_noise"} if is_index else varying & for_valuers):
        table |= _FIRST_NOISE[is_index]
    space.edited.change(document)
    given = (method, found.period)
    label = "Simulating the ranks"
    space.runs.start(Run("intervals", (space.text, *given), label, simulate, (space.study, *given)))
