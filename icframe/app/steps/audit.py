"""The audit: whether the conclusions and figures of the catalog's papers survive recomputation."""

import functools

import attrs
import pandas as pd
from htmltools import Tag, TagChild, TagList, tags

import icframe
from icframe.app import controls, display, tables
from icframe.app.runs import Run
from icframe.app.workspace import Workspace, call
from icframe.comparison.audit.accounts import Account, accounts
from icframe.core.names import counted

_HEADINGS = {"table": "Table", "entity": "Entity", "period": "Period", "item": "Item"}
_FINAL = {
    "entity": "Entity",
    "period": "Period",
    "printed": "Printed",
    "step_by_step": "Step by step",
    "end_to_end": "End to end",
    "printed_level": "Level of the printed value",
    "level": "Level end to end",
}


@attrs.frozen(eq=False)
class Audited:
    """What the screen shows of `icframe.reproduce`."""

    answer: str
    papers: list[Account]
    figures: pd.DataFrame
    reasons: pd.DataFrame


def audit() -> Audited:
    found = icframe.reproduce()
    return Audited(
        display.digest_of(found, 0).answer, accounts(found), found.figures, found.discrepancies
    )


def screen(space: Workspace) -> TagChild:
    space.runs.keep_current(Run("audit", None, "Recomputing the papers", audit, ()))
    return tags.div(
        display.outcome(space, "audit", None, lambda found: _shown(space, found)), class_="page"
    )


def _agreeing(figures: pd.DataFrame) -> str:
    return f"{figures['agrees'].sum():,} of {len(figures):,}"


def _shown(space: Workspace, found: Audited) -> TagList:
    papers = {account.paper: account for account in found.papers}
    chosen = space.choices.paper if space.choices.paper in papers else next(iter(papers))
    buttons = [
        controls.button(
            space,
            call(display.choose, "paper", name),
            tags.b(name),
            tags.span(account.answer.removeprefix(f"{name}: ")),
            aria_pressed=str(name == chosen).lower(),
        )
        for name, account in papers.items()
    ]
    figures = found.figures[found.figures["paper"] == chosen]
    reasons = found.reasons[found.reasons["paper"] == chosen]
    return TagList(
        display.card(
            "Do the papers' conclusions follow from their data?",
            tags.p(found.answer, class_="answer"),
            display.hint(
                f"{_agreeing(found.figures)} printed figures agree with the recomputation. The "
                "audit runs each paper as it was published. Your changes play no part."
            ),
            tags.div(buttons, class_="catalog"),
        ),
        _conclusions(papers[chosen]),
        _final(space, papers[chosen]) if len(papers[chosen].final) else None,
        _figures(space, figures, reasons) if len(figures) else None,
    )


def _conclusions(account: Account) -> Tag:
    items = [
        tags.li(tags.b(f"{one.verdict}: "), one.text, " ", tags.span(one.grounds, class_="quiet"))
        for one in account.conclusions
    ]
    return display.card(
        account.paper, tags.ul(items, class_="findings"), [display.hint(c) for c in account.caveats]
    )


def _final(space: Workspace, account: Account) -> Tag:
    frame = account.final[list(_FINAL)].rename(columns=_FINAL)
    cells = _digits("Printed", "Step by step", "End to end")
    return display.card(
        "The final index",
        tags.p(account.end_to_end),
        tables.sortable(space, "final", "The final index", frame, cells, most=len(frame)),
    )


def _digits(*columns: str) -> tables.Cells:
    """A printed figure keeps its digits, and one that differs from it must not look the same."""

    def cells(column: str, shown: pd.DataFrame) -> list[str]:
        return [
            f"{value:z,.{0 if abs(value) >= 10_000 else 5}f}".replace("-", "−")
            for value in shown[column]
        ]

    return {column: functools.partial(cells, column) for column in columns}


def _figures(space: Workspace, figures: pd.DataFrame, reasons: pd.DataFrame) -> Tag:
    numbers = {reason: number for number, reason in enumerate(reasons["reason"], 1)}
    rows = figures if space.choices.all_figures else figures[~figures["agrees"]]
    frame = rows[[key for key in _HEADINGS if figures[key].any()]].rename(columns=_HEADINGS)
    frame = frame.assign(
        Printed=rows["printed"],
        Computed=rows["computed"],
        Verdict=[f"differs, reason {numbers[r]}" if r else "agrees" for r in rows["reason"]],
    )
    cells = _digits("Printed", "Computed")
    items = [
        tags.li(reason, " ", tags.span(f"({counted(count, 'figure')})", class_="quiet"))
        for count, reason in zip(reasons["figures"], reasons["reason"], strict=True)
    ]
    control, everything = call(display.choose, "all_figures"), space.choices.all_figures
    return display.card(
        f"Step by step, {_agreeing(figures)} printed figures agree",
        tags.h3("Why figures differ") if items else None,
        tags.ol(items, class_="plain"),
        tables.sortable(
            space, "audited", "Printed and computed figures", frame, cells, most=len(frame)
        ),
        tools=controls.tick(space, control, "Show the figures that agree too", everything),
    )
