"""Accepting and rejecting the hits that an import of annual reports found."""

import collections
from typing import Any

from htmltools import Tag, TagChild, TagList, tags

from icframe.app import controls, display
from icframe.app.workspace import Workspace, action, call
from icframe.core.errors import StudyError
from icframe.core.names import counted
from icframe.importing.reports.decisions import ACCEPT, REJECT, app_file
from icframe.importing.reports.review import Review, Shown

_PAGE = 10
_CODERS = {"coder_1": "Coder 1", "coder_2": "Coder 2", "final": "Final decision"}
_KINDS = {"sample": "The random sample", "all": "Every hit", "disputed": "Where the coders differ"}


def screen(space: Workspace) -> TagChild:
    review = _review(space)
    review.refresh()
    view, hits = review.view, review.in_view()
    view.first = view.first if view.first < len(hits) else 0
    last = min(view.first + _PAGE, len(hits))
    undecided = sum(not review.decision(hit.id, view.coder) for hit in hits)
    pager = tags.div(
        tags.span(
            f"Hits {min(view.first + 1, last):,} to {last:,} of {len(hits):,}", class_="hint"
        ),
        controls.button(space, call(turn_hits, -1), "Previous", disabled=view.first == 0),
        controls.button(space, call(turn_hits, 1), "Next", disabled=last == len(hits)),
        controls.button(space, call(skip_decided), "First undecided", disabled=not undecided),
        class_="pager",
    )
    listed = display.card(
        "Does the sentence disclose the item?",
        tags.p(f"You have decided {len(hits) - undecided:,} of {counted(len(hits), 'hit')}."),
        tags.ul([_hit(space, review, hit) for hit in hits[view.first : last]], class_="hits"),
        pager,
    )
    return tags.div(tags.div(_choices(space, review), class_="sticky"), listed, class_="columns")


def _review(space: Workspace) -> Review:
    if space.review is None:
        raise StudyError("no evidence is open. Start the app on a workbook of evidence.")
    return space.review


def _choices(space: Workspace, review: Review) -> Tag:
    view, sizes = review.view, collections.Counter(hit.item for hit in review.hits.values())
    items = {"": "Every item"} | {item: f"{item} ({sizes[item]:,})" for item in sorted(sizes)}
    return display.card(
        review.book.name,
        controls.select(space, call(view_hits, "coder"), "Deciding as", _CODERS, view.coder),
        controls.select(space, call(view_hits, "kind"), "Show", _KINDS, view.kind),
        controls.select(space, call(view_hits, "item"), "Item", items, view.item),
        display.hint("Every hit counts unless it is rejected. Press a button again to undo it."),
        display.hint(
            f"Each decision is saved at once in {app_file(review.book).name}. To renew the counts, "
            "the precision and the coders' agreement, run your icframe import command again with "
            "--force."
        ),
    )


def _hit(space: Workspace, review: Review, hit: Shown) -> Tag:
    before, found, after = hit.parts
    coder = review.view.coder
    place = f"{hit.firm}, {hit.year}, page {hit.page}, {hit.section}"
    # Each coder works blind. Only the final decision is made in sight of both.
    if coder == "final":
        others = (f"{_CODERS[n]}: {review.decision(hit.id, n) or 'none'}" for n in [*_CODERS][:2])
        place = ". ".join([place, *others])
    buttons = [
        controls.button(
            space,
            call(decide_hit, hit.id, decision),
            decision.capitalize(),
            class_=decision,
            aria_pressed=str(review.decision(hit.id, coder) == decision).lower(),
        )
        for decision in (ACCEPT, REJECT)
    ]
    sentence = TagList(before, tags.mark(found), after)
    return tags.li(
        tags.div(tags.b(hit.item), " ", tags.small(place), tags.p(tags.span(sentence), dir="auto")),
        tags.div(buttons, class_="buttons"),
        id=controls.identity(hit.id),
    )


@action
def view_hits(space: Workspace, value: Any, name: str) -> None:
    view = _review(space).view
    setattr(view, name, str(value))
    view.first = 0


@action
def turn_hits(space: Workspace, _: None, pages: int) -> None:
    view = _review(space).view
    view.first = max(view.first + pages * _PAGE, 0)


@action
def skip_decided(space: Workspace, _: None) -> None:
    review = _review(space)
    decisions = [review.decision(hit.id, review.view.coder) for hit in review.in_view()]
    review.view.first = decisions.index("") if "" in decisions else 0


@action
def decide_hit(space: Workspace, _: None, hit: str, decision: str) -> None:
    review = _review(space)
    again = review.decision(hit, review.view.coder) == decision
    review.decide(hit, review.view.coder, "" if again else decision)
