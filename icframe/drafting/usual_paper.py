"""The field's usual paper, about the methods that the user ticked and no others."""

from typing import Any

from icframe.core.data.formulas import parse_formula, quote, renamed, unlagged
from icframe.core.errors import IcframeError, StudyError
from icframe.core.names import joined
from icframe.drafting.indicators import winsorised
from icframe.drafting.obstacles import offered_methods, try_methods
from icframe.drafting.paper import PaperDraft, draft_paper
from icframe.files.loading import Loaded
from icframe.studies.series import method_part
from icframe.studies.study import Study


def usual_paper(study: Study, loaded: Loaded, ticked: list[str]) -> PaperDraft:
    """The models are about one ticked method, and each other ticked method gets one model."""
    tried = try_methods(study, [*ticked, *offered_methods()])
    for name in ticked:
        if obstacle := tried[name]:
            raise StudyError(f"the paper cannot use {name}: {obstacle.reason} Untick it.")
    try:
        paper = draft_paper(study, loaded, ticked)
    except IcframeError:
        # The draft knows only the usual measures. One of those holds the place of the ticked one.
        paper = draft_paper(study, loaded, [name for name in tried if not tried[name]])
    models = {name: keys for name, keys in paper.analyses.items() if "predictors" in keys}
    terms = list(dict.fromkeys(unlagged(t)[0] for m in models.values() for t in m["predictors"]))
    main = _method_behind(paper.fields.get(terms[0], ""), ticked)
    if main is None:
        main = ticked[0]
        _replace(paper, dict.fromkeys(terms, _add_score(paper, study, main)))
    # A variable that the study has already, such as the ROA of a claim, is not built twice.
    built = {formula: name for name, formula in study.fields.items()}
    _replace(paper, {name: built[text] for name, text in paper.fields.items() if text in built})
    # The last plain model is the strictest, and the only one of the measure as a whole if any is.
    *_, strictest = (
        keys
        for name, keys in paper.analyses.items()
        if name in models and "errors" in keys and not unlagged(keys["predictors"][0])[1]
    )
    others = [name for name in ticked if name != main]
    for name in others:
        score = _add_score(paper, study, name)
        paper.analyses[f"with-{name}"] = strictest | {"predictors": [score]}
        paper.labels[f"with-{name}"] = name
    for keys in (keys for keys in paper.analyses.values() if "measures" in keys):
        keys["measures"] = [overall_name(study, name) for name in dict.fromkeys([main, *ticked])]
    paper.said = [
        f"The paper explains {strictest['outcome']} by {main}, and controls for "
        f"{joined(strictest.get('controls') or ['nothing else'])}.",
        *([f"It adds one model for each of {joined(others)}."] if others else []),
        *(f"This was left out, because it cannot run: {why}" for why in paper.unable.values()),
    ]
    return paper


def overall_name(study: Study, method: str) -> str:
    """What an analysis calls a method's score. A column of the method's name would hide it."""
    return f"{method}.overall" if study.dataset.has(method) else method


def _method_behind(formula: str, methods: list[str]) -> str | None:
    reads = parse_formula(formula).columns if formula else ()
    parts = (method_part(name, methods) for name in reads if "." in name)
    return next((part[0] for part in parts if part), None)


def _add_score(paper: PaperDraft, study: Study, method: str) -> str:
    formula = winsorised(study.dataset, quote(f"{method}.overall"))
    return paper.add(study.dataset, f"{method.replace('-', '_')}_score", method, formula)


def _replace(paper: PaperDraft, names: dict[str, str]) -> None:
    """Put other variables in the place of some. A model that then repeats another is dropped."""

    def replaced(value: Any) -> Any:
        if isinstance(value, list):
            items = list(map(replaced, value))
            return [item for place, item in enumerate(items) if item not in items[:place]]
        if isinstance(value, str) and value.startswith(("lag(", "not missing(")):
            return renamed(value, names)
        return names.get(value, value) if isinstance(value, str) else value

    analyses: dict[str, dict[str, Any]] = {}
    for name, keys in paper.analyses.items():
        keys = {key: replaced(value) for key, value in keys.items()}
        if keys not in analyses.values():
            analyses[name] = keys
    for name in [*names, *paper.analyses.keys() - analyses.keys()]:
        paper.fields.pop(name, None)
        paper.labels.pop(name, None)
    paper.analyses = analyses
