"""Scores that rank nobody, shown as each entity's course over time."""

import functools

import numpy as np
import pandas as pd
from htmltools import TagChild, TagList, tags

from icframe.app import controls, display, tables
from icframe.app.workspace import Workspace
from icframe.files.writing.formats import shown

_WIDTH, _HEIGHT = 72, 22
_LINE = controls.template(
    f'<svg viewBox="-2 -2 {_WIDTH + 4} {_HEIGHT + 4}" class="course" aria-hidden="true">'
    '<polyline points="{% for x, y in points %}{{ x }},{{ y }} {% endfor %}"/></svg>'
)


def table(space: Workspace, overall: pd.DataFrame, names: tables.Cells | None = None) -> TagList:
    """A row for each entity and a column for each period. `names` may make the names links."""
    scored = display.searched(space, overall[overall["score"].notna()])
    present = set(scored["period"])
    periods = [period for period in space.study.dataset.timeline.labels if period in present]
    scores, levels, tiny = (
        scored.pivot(index="entity", columns="period", values=name).reindex(columns=periods)
        for name in ("score", "level", "tiny")
    )
    tiny = tiny.eq(True)
    grid = scores.to_numpy(float)
    changes = [row[~np.isnan(row)] for row in grid]
    frame = scores.assign(Change=[row[-1] - row[0] if len(row) > 1 else np.nan for row in changes])
    frame = frame.rename_axis("Entity").reset_index().set_axis(scores.index)
    low, high = overall["score"].min(), overall["score"].max()

    def with_levels(rows: pd.DataFrame, period: str) -> list[TagChild]:
        own = (
            shown(rows[period]),
            tiny.loc[rows.index, period],
            shown(levels.loc[rows.index, period]),
        )
        return [
            TagList(tables.marked(score, mark), tags.small(level) if level else None)
            for score, mark, level in zip(*own, strict=True)
        ]

    def with_lines(rows: pd.DataFrame) -> list[TagChild]:
        heights = (high - rows[periods].to_numpy(float)) / ((high - low) or 1) * _HEIGHT
        across = np.linspace(0, _WIDTH, len(periods)).round(1)
        lines = [
            _LINE(points=[(x, round(y, 1)) for x, y in zip(across, own, strict=True) if y == y])
            for own in heights
        ]
        return [TagList(*pair) for pair in zip(shown(rows["Change"]), lines, strict=True)]

    cells = {period: functools.partial(with_levels, period=period) for period in periods}
    return TagList(
        tables.sortable(
            space,
            "over-time",
            "Scores over time",
            frame,
            {**cells, "Change": with_lines, **(names or {})},
            falling=[*periods, "Change"],
            cure="Find another by its name.",
        ),
        tables.footnote(tiny.to_numpy().any()),
        display.hint("The change runs from an entity's first score to its last."),
    )
