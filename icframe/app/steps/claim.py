"""Step 4: state a claim, which the drafting code turns into analyses."""

from collections.abc import Mapping
from typing import Any

import attrs
from htmltools import Tag, TagChild, tags

from icframe.app import controls, display
from icframe.app.runs import Run
from icframe.app.steps import analyses, inputs, method_trials
from icframe.app.workspace import Workspace, action, call
from icframe.drafting.fields import numeric_columns
from icframe.drafting.obstacles import offered_methods, try_methods
from icframe.drafting.paper import PaperDraft, draft_paper, usual_variables
from icframe.drafting.question import Question, is_of_question
from icframe.files.config.catalog import standard_fields
from icframe.files.loading import Loaded
from icframe.studies.study import Study

_EFFECTS = {
    "both": "entity, period",
    "entity": "entity",
    "period": "period",
    "none": "none",
}
_LAGS = {"0": "none", "1": "one period", "2": "two periods"}
_TAILS = {"0.01": "winsorise at 1%", "0": "keep as they are"}


def screen(space: Workspace) -> TagChild:
    drafting = tags.div(
        controls.button(space, call(draft_usual_paper), "Draft the field's usual paper"),
        display.hint("This adds descriptives, correlations, panel models and system GMM."),
        display.trouble(space, "draft"),
    )
    only_claim = all(is_of_question(name) for name in space.study.analyses)
    side = [_claim_card(space), analyses.editor(space, drafting if only_claim else None)]
    return tags.div(
        tags.div(side, class_="side"), tags.div(analyses.results(space)), class_="columns"
    )


def _as_saved(space: Workspace) -> dict[str, Any]:
    """The form's values for the claim that the study holds, or those to start with."""
    held = Question.held_by(space.study, space.edited.document.get("analyses", {}))
    return attrs.asdict(held) | {"lag": str(held.lag), "tails": f"{held.tails:g}"}


def _claim_card(space: Workspace) -> Tag:
    study, control = space.study, call(state_claim)
    values, usual = _as_saved(space) | controls.typed(space, control), usual_variables(study)
    # The study's own variables are likelier choices than the raw accounts, so they come first.
    columns = sorted(
        numeric_columns(study.dataset),
        key=lambda name: (name in standard_fields(), name not in study.fields),
    )
    outcomes = {"": "Choose…"}
    outcomes |= {n: f"{n} = {one.formula}" for n, one in usual.items() if one.kind == "outcomes"}
    held = [*(name for name, one in usual.items() if one.kind == "controls"), *columns]
    measures = method_trials.compared(study)
    form = controls.form(
        space,
        control,
        controls.choice("outcome", "Outcome", outcomes | {name: name for name in columns}, values),
        controls.ticks("measures", "Measures (the methods of step 3)", measures, values),
        controls.ticks("controls", "Controls", held, values),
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
    )
    return display.card(
        "Does intellectual capital pay?",
        form,
        display.folded("variable", "Compute another variable", inputs.formula_form(space)),
    )


@action
def state_claim(space: Workspace, values: Mapping[str, Any]) -> None:
    """Put the claim's analyses in place of those of the last claim, and run them."""
    question = Question(
        outcome=values["outcome"],
        measures=list(values.get("measures") or ()),
        controls=list(values.get("controls", ())),
        effects=values["effects"],
        lag=int(values["lag"]),
        tails=float(values["tails"]),
    )
    document = space.edited.draft()
    question.put_in(document, space.study)
    space.edited.change(document)
    analyses.start(space)


@action
def draft_usual_paper(space: Workspace, _: None) -> None:
    """Add what `icframe init --paper` would draft, and run it."""

    def adopt(paper: PaperDraft) -> None:
        document = space.edited.draft()
        able = {name: keys for name, keys in paper.analyses.items() if name not in paper.unable}
        labels = {name: text for name, text in paper.labels.items() if name not in paper.unable}
        for key, entries in (("fields", paper.fields), ("labels", labels), ("analyses", able)):
            document[key] = {**entries, **document.get(key, {})}
        space.edited.change(document)
        analyses.start(space)

    given = (space.study, space.edited.version.loaded)
    space.runs.start(Run("draft", None, "Drafting the paper", _usual_paper, given, adopt))


def _usual_paper(study: Study, loaded: Loaded) -> PaperDraft:
    tried = try_methods(study, [*method_trials.compared(study), *offered_methods()])
    return draft_paper(study, loaded, [name for name, obstacle in tried.items() if not obstacle])
