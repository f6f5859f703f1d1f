"""Step 3, continued: the ranks of the index that is being edited, against a pinned version."""

import functools
import time

import attrs
import pandas as pd
from htmltools import HTML, Tag, TagList, tags

import icframe
from icframe.app import controls, display, tables
from icframe.app.document import Document
from icframe.app.runs import Run
from icframe.app.steps import method_trials, over_time
from icframe.app.workspace import Refusal, Workspace, action, call
from icframe.core.compute.method import Method
from icframe.core.compute.plan import make_plan
from icframe.core.compute.result import Result, tiny_rows
from icframe.core.data.period_choice import in_period
from icframe.core.errors import IcframeError, StudyError
from icframe.files.config import catalog
from icframe.files.config.method_tables import DEFAULTS, read_method
from icframe.files.writing.formats import shown
from icframe.studies.study import Study

RANKS = "ranks"
"""The name of the run that scores the index."""

_QUICK_CELLS = 2_000_000
_ROWS = controls.template(
    """{% for place, entity, score, level, before, width, rose, tiny in rows -%}
    <tr><td class="number">{{ place }}{{ tiny }}</td>
    <th scope="row" title="{{ entity }}">{{ entity }}</th>
    <td class="number">{{ score }}</td>
    <td class="bar"><i style="width: {{ "%.1f" % width }}%"></i></td>
    <td class="quiet">{{ level }}</td><td class="number quiet">{{ before }}</td>
    {%- if rose > 0 %}<td class="number rose">▲ {{ rose }}</td>
    {%- elif rose < 0 %}<td class="number fell">▼ {{ -rose }}</td>
    {%- else %}<td class="number quiet">{{ "–" if place and before else "" }}</td>
    {%- endif %}</tr>{% endfor %}"""
)


@attrs.frozen(eq=False)
class Ranked:
    """An index's overall scores, the weights that it used where each has one value, and notes."""

    method: str
    overall: pd.DataFrame
    shares: dict[str, float]
    notes: list[str]


def with_tiny(result: Result) -> pd.DataFrame:
    """The overall scores. The column `tiny` marks those that rest on a tiny denominator."""
    return result.overall.assign(tiny=tiny_rows(result))


def rank(study: Study, name: str) -> Ranked:
    result = icframe.run(study, name)
    weights = result.weights.groupby("node")["weight"].agg(["min", "max"])
    shares = weights["min"][weights["max"] - weights["min"] < 1e-9]
    notes = display.note_texts(result.notes_by_method, len(study.dataset))
    return Ranked(name, with_tiny(result), {str(k): v for k, v in shares.items()}, notes)


def indices(study: Study) -> list[str]:
    """The indices that can be edited: the study's, then the catalog's."""
    installed = [name for name in catalog.entries("method") if _is_index(name)]
    own = [*(study.settings.compare or ()), *study.methods]
    names = [name for name in own if name in study.methods or name in installed]
    chosen = dict.fromkeys([*names, *installed])
    return [name for name in chosen if name not in study.methods or study.methods[name].is_index]


@functools.cache
def _is_index(name: str) -> bool:
    try:
        return read_method(name, {}).is_index
    except IcframeError:
        return False


def chosen_index(space: Workspace) -> Method:
    """The index that is being edited. At first it is one whose weights the sliders can move."""
    study, names = space.study, indices(space.study)
    if space.choices.index not in names:
        compared = method_trials.compared(study)

        def suitability(name: str) -> tuple[bool, ...]:
            method = study.method(name)
            declared = method.weighter.name == DEFAULTS["weighter"]
            plain = method.aggregator.name == DEFAULTS["aggregator"] and not method.nodes
            return name in compared, method.scope != "entity", declared, plain

        space.choices.index = max(names, key=suitability)
    return study.method(space.choices.index)


def change(space: Workspace, document: Document, gesture: object = None) -> None:
    """Change the study, unless the steps of the chosen index could then not work together."""
    name = chosen_index(space).name

    def check(study: Study) -> None:
        if study.tree.indicators:
            make_plan(study.method(name), study.tree)

    space.edited.change(document, check, gesture)


def _is_quick(study: Study, method: Method) -> bool:
    """Whether the index can be run between two moves of a slider, with no need to cancel it."""
    rows, plugins = len(study.dataset), method.plugins()
    slow = any(rows > (getattr(plugin, "slow_above", None) or rows) for plugin in plugins)
    return not slow and rows * len(study.tree.indicators) <= _QUICK_CELLS


def card(space: Workspace, method: Method) -> Tag:
    if not space.study.tree.indicators:
        return display.card("Ranks", display.hint("Add an indicator, and its ranks appear here."))
    key, study = (space.text, method.name), space.study
    run = Run(RANKS, key, "Ranking", rank, (study, method.name))
    space.runs.keep_current(run, here=_is_quick(study, method))
    latest, found = space.runs.latest[RANKS], space.runs.result(RANKS)
    if latest.state == "failed" and space.last_control:
        # Some mistakes show only on the data, after the change that caused them was accepted.
        space.refusals.setdefault(space.last_control, Refusal(latest.error, None))
    if space.choices.pinned is None:
        pin_if_ready(space, f"{method.name} at the start")
    if found and not has_ranks(found.overall):
        body = display.outcome(space, RANKS, key, lambda result: _course(space, result))
        return display.card("Scores over time", body, tools=display.search_box(space))
    period = found and in_period(study.dataset, found.overall, "score", space.choices.period)[1]
    return display.card(
        "Ranks",
        display.outcome(space, RANKS, key, lambda result: _ranking(space, result)),
        tools=[display.search_box(space), display.period_list(space, period)],
    )


def has_ranks(overall: pd.DataFrame) -> bool:
    """Whether scores put entities in order. If they do not, their course over time is shown."""
    return bool(overall["rank"].notna().any() and overall["entity"].nunique() > 1)


def _course(space: Workspace, found: Ranked) -> TagList:
    text = "Each entity is measured against its own history, so compare along a row only."
    return TagList(
        tags.p(text) if found.overall["entity"].nunique() > 1 else None,
        over_time.table(space, found.overall),
        display.notes("index notes", found.notes, 1),
    )


def against(rows: pd.DataFrame, pinned: pd.DataFrame) -> pd.DataFrame:
    """One period's rows with their `pinned` rank, and the places that each `rose` since."""
    earlier = pinned.loc[pinned["period"].isin(rows["period"][:1]), ["entity", "rank"]]
    rows = rows.merge(earlier.rename(columns={"rank": "pinned"}), on="entity", how="left")
    return rows.assign(rose=rows["pinned"] - rows["rank"])


def _ranking(space: Workspace, found: Ranked) -> TagList:
    choices = space.choices
    label, pinned = choices.pinned or (found.method, found.overall)
    rows = in_period(space.study.dataset, found.overall, "score", choices.period)[0]
    rows = against(rows, pinned).sort_values("score", ascending=False, kind="stable")
    low, high = min(rows["score"].min(), 0), max(rows["score"].max(), 0)
    moves = rows["rose"].dropna()
    summary = (
        f"{(moves > 0).sum():,} rose, {(moves < 0).sum():,} fell and {(moves == 0).sum():,} stayed"
    )
    rows = tables.in_order(space, RANKS, display.searched(space, rows))
    first = rows.head(display.ROWS)
    cells = [shown(first[name]) for name in ("rank", "entity", "score", "level", "pinned")]
    widths = 100 * (first["score"] - low) / ((high - low) or 1)
    dagger = HTML(TagList(tables.marked("", True)).get_html_string())
    marks = [dagger if tiny else "" for tiny in first["tiny"]]
    body = _ROWS(rows=zip(*cells, widths, first["rose"].fillna(0), marks, strict=True))

    def heading(column: str, text: str, *, number: bool = True, falling: bool = False) -> Tag:
        return tables.heading(space, RANKS, column, text, number=number, falling=falling)

    head = tags.tr(
        heading("rank", "Rank"),
        heading("entity", "Entity", number=False),
        heading("score", "Score", falling=True),
        tags.td(),
        tags.th("Level" if first["level"].notna().any() else ""),
        heading("pinned", "Pinned"),
        heading("rose", "Move", falling=True),
    )
    return TagList(
        tags.div(
            tags.p(tags.b(summary), f" against the pinned version, {label}.", id="moves")
            if len(moves)
            else tags.p("These scores have no ranks to set against the pinned version."),
            controls.button(space, call(pin), "Pin this version"),
            class_="pinning",
        ),
        display.scrolling("Ranks", tags.table(tags.thead(head), tags.tbody(body), id="ranks")),
        tables.footnote(first["tiny"].any()),
        display.cut_short(len(rows), "Find another by its name."),
        display.notes("index notes", found.notes, 1),
    )


def pin_if_ready(space: Workspace, label: str) -> None:
    """Pin the ranks on the screen, if there are any."""
    if found := space.runs.result(RANKS):
        space.choices.pinned = (label, found.overall)


@action
def pin(space: Workspace, _: None) -> None:
    found = space.runs.result(RANKS)
    if found is None:
        raise StudyError("there are no ranks to pin yet.")
    pin_if_ready(space, f"{found.method} at {time.strftime('%H:%M')}")
