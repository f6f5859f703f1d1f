"""Step 5: state a claim, which the drafting code turns into analyses."""

from collections.abc import Mapping
from typing import Any

import attrs
from htmltools import Tag, TagChild, tags

from icframe.app import claims, controls, display, pickers
from icframe.app.runs import Run
from icframe.app.steps import analyses, analysis_forms, method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.core.errors import StudyError
from icframe.drafting.paper import PaperDraft, usual_variables
from icframe.drafting.question import Question, is_of_question
from icframe.drafting.usual_paper import usual_paper

_EFFECTS = {
    "both": "entity, period",
    "entity": "entity",
    "period": "period",
    "none": "none",
}
_LAGS = {"0": "none", "1": "one period", "2": "two periods"}
_TAILS = {"0.01": "winsorise at 1%", "0": "keep as they are"}


def screen(space: Workspace) -> TagChild:
    side = [_claim_card(space), analysis_forms.card(space)]
    if space.study.analyses and not space.study.dataset.timeline.exists:
        # The claim's form is made for a panel, so the study's own analyses come first.
        side.reverse()
    results = [analysis_forms.editor(space), analyses.results(space)]
    return tags.div(tags.div(side, class_="side"), tags.div(results), class_="columns")


def _as_saved(space: Workspace) -> dict[str, Any]:
    """The form's values for the claim that the study holds, or those to start with."""
    held = claims.held_question(space.study, space.edited.document)
    return attrs.asdict(held) | {"lag": str(held.lag), "tails": f"{held.tails:g}"}


def _claim_card(space: Workspace) -> Tag:
    study, control = space.study, call(state_claim)
    values, usual = _as_saved(space) | controls.typed(space, control), usual_variables(study)
    columns = pickers.numbers(study)
    outcomes = {"": "Choose…"}
    outcomes |= {n: f"{n} = {one.formula}" for n, one in usual.items() if one.kind == "outcomes"}
    held = [*(name for name, one in usual.items() if one.kind == "controls"), *columns]
    measures = method_trials.compared(study)
    form = controls.form(
        space,
        control,
        controls.choice("outcome", "Outcome", outcomes | {name: name for name in columns}, values),
        controls.ticks("measures", "Measures (the methods of step 4)", measures, values),
        controls.ticks("controls", "Controls", held, values),
        display.hint("To build a ratio or a lag, or to leave rows out, go to step 2."),
        tags.div(
            controls.choice("effects", "Fixed effects", _EFFECTS, values),
            controls.choice("lag", "Lag of the measure", _LAGS, values),
            class_="row",
        ),
        tags.div(
            controls.choice("tails", "Outliers of the measure", _TAILS, values),
            controls.submit("Test the claim", class_="primary"),
            class_="row",
        ),
        _own_changes(space),
        _drafting(space) if all(map(is_of_question, study.analyses)) else None,
    )
    return display.card("Does intellectual capital pay?", form)


def _drafting(space: Workspace) -> Tag:
    return tags.div(
        controls.submit("Draft the field's usual paper", name="paper"),
        display.hint(
            "This adds descriptives, correlations, panel models and system GMM for the ticked "
            "measures. It chooses the usual outcome and controls itself."
        ),
        display.trouble(space, "draft"),
        class_="apart",
    )


def _own_changes(space: Workspace) -> TagChild:
    changed = claims.own_changes(space.study, space.edited.document)
    items = [tags.li(tags.b(name), f": {'; '.join(texts)}") for name, texts in changed.items()]
    listed = tags.ul(items, class_="plain")
    text = "You changed these analyses yourself. Testing the claim again keeps your changes."
    return tags.div(text, listed, class_="notice", id="own-changes") if items else None


@action
def state_claim(space: Workspace, values: Mapping[str, Any]) -> None:
    """Bring the claim's analyses into line with the form, and run them."""
    if "paper" in values:
        _draft_paper(space, list(values.get("measures") or ()))
        space.keep_typed(call(state_claim), values)
        return
    question = Question(
        outcome=values["outcome"],
        measures=list(values.get("measures") or ()),
        controls=list(values.get("controls", ())),
        effects=values["effects"],
        lag=int(values["lag"]),
        tails=float(values["tails"]),
    )
    document = space.edited.draft()
    claims.restate(question, space.study, document)
    space.edited.change(document)
    analyses.start(space)


def _draft_paper(space: Workspace, ticked: list[str]) -> None:
    """Add the usual paper about these methods, and run it."""
    if not ticked:
        raise StudyError("tick at least one measure for the paper.")
    before = space.text

    def adopt(paper: PaperDraft) -> None:
        if space.text != before:
            raise StudyError("you changed the study while the paper was drafted. Draft it again.")
        document = space.edited.draft()
        able = {name: keys for name, keys in paper.analyses.items() if name not in paper.unable}
        labels = {name: text for name, text in paper.labels.items() if name not in paper.unable}
        for key, entries in (("fields", paper.fields), ("labels", labels), ("analyses", able)):
            document[key] = {**entries, **document.get(key, {})}
        space.edited.change(document)
        space.tell(*paper.said)
        analyses.start(space)

    given = (space.study, space.edited.version.loaded, ticked)
    space.runs.start(Run("draft", None, "Drafting the paper", usual_paper, given, adopt))
