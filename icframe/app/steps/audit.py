"""The audit: what the catalog's papers printed, beside the same figures computed now."""

import attrs
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe.app import controls, display, tables
from icframe.app.runs import Run
from icframe.app.workspace import Workspace, call
from icframe.core.names import counted

_HEADINGS = {"table": "Table", "entity": "Entity", "period": "Period", "item": "Item"}


@attrs.frozen(eq=False)
class Audited:
    """The tables `figures` and `discrepancies` of `icframe.reproduce`."""

    figures: pd.DataFrame
    reasons: pd.DataFrame


def audit() -> Audited:
    found = icframe.reproduce()
    return Audited(found.figures, found.discrepancies)


def screen(space: Workspace) -> TagChild:
    space.runs.keep_current(Run("audit", None, "Recomputing the papers", audit, ()))
    return tags.div(
        display.outcome(space, "audit", None, lambda found: _shown(space, found)), class_="page"
    )


def _agreeing(figures: pd.DataFrame) -> str:
    return f"{figures['agrees'].sum():,} of {len(figures):,}"


def _shown(space: Workspace, found: Audited) -> TagList:
    papers = {str(name): rows for name, rows in found.figures.groupby("paper", sort=False)}
    chosen = space.choices.paper if space.choices.paper in papers else next(iter(papers))
    buttons = [
        controls.button(
            space,
            call(display.choose, "paper", name),
            tags.b(name),
            tags.span(f"{_agreeing(rows)} figures agree"),
            aria_pressed=str(name == chosen).lower(),
        )
        for name, rows in papers.items()
    ]
    return TagList(
        display.card(
            "Do the published figures follow from the published data?",
            tags.p(
                f"{_agreeing(found.figures)} printed figures agree with the recomputation.",
                class_="answer",
            ),
            display.hint(
                "The audit runs each paper as it was published. Your changes play no part."
            ),
            tags.div(buttons, class_="catalog"),
        ),
        _paper(space, chosen, papers[chosen], found.reasons[found.reasons["paper"] == chosen]),
    )


def _paper(space: Workspace, name: str, figures: pd.DataFrame, reasons: pd.DataFrame) -> Tag:
    numbers = {reason: number for number, reason in enumerate(reasons["reason"], 1)}
    rows = figures if space.choices.all_figures else figures[~figures["agrees"]]
    frame = rows[[key for key in _HEADINGS if figures[key].any()]].rename(columns=_HEADINGS)
    frame = frame.assign(
        Printed=rows["printed"],
        Computed=rows["computed"],
        Verdict=[f"differs, reason {numbers[r]}" if r else "agrees" for r in rows["reason"]],
    )
    # A printed figure keeps its digits, and one that differs from it must not look the same.
    cells = {
        column: lambda shown, column=column: [
            f"{value:z,.{0 if abs(value) >= 10_000 else 5}f}".replace("-", "−")
            for value in shown[column]
        ]
        for column in ("Printed", "Computed")
    }
    items = [
        tags.li(reason, " ", tags.span(f"({counted(count, 'figure')})", class_="quiet"))
        for count, reason in zip(reasons["figures"], reasons["reason"], strict=True)
    ]
    control, everything = call(display.choose, "all_figures"), space.choices.all_figures
    return display.card(
        name,
        tags.h3("Why figures differ") if items else None,
        tags.ol(items, class_="plain"),
        tables.sortable(
            space, "audited", "Printed and computed figures", frame, cells, most=len(frame)
        ),
        tools=controls.tick(space, control, "Show the figures that agree too", everything),
    )
