"""Drafting the variables and analyses of the field's usual paper."""

from typing import Any

import attrs
import numpy as np

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.errors import DataError, IcframeError
from icframe.core.names import joined
from icframe.drafting.indicators import fullest, guarded, winsorised
from icframe.drafting.obstacles import is_outside
from icframe.files.config.catalog import own_file
from icframe.files.loading import Loaded
from icframe.files.writing.toml_text import comment, key, line
from icframe.studies.run import analyse
from icframe.studies.study import Study, assemble

_TITLES = {
    "pooled": "Pooled OLS",
    "fixed": "Fixed effects",
    "random": "Random effects",
    "two-way": "Two-way",
    "whole": "Two-way",
    "dynamic": "System GMM",
    "curve": "Specification curve",
}
_ADVICE = {
    "descriptives": "Both summaries use the rows that the models use.",
    "whole": "The same model with the measure as a whole, in place of its parts.",
    "dynamic": "Every predictor is treated as able to respond to the outcome.",
    "curve": "Does the finding survive the choice of measure and model, or is it arithmetic?",
}


@attrs.frozen
class Usual:
    """A variable that papers in the field use. Its `kind` is "outcomes" or "controls"."""

    kind: str
    label: str
    formula: str


@attrs.define
class PaperDraft:
    """The fields, labels and analyses to add. `unable` says why an analysis cannot run."""

    fields: dict[str, str] = attrs.Factory(dict)
    labels: dict[str, str] = attrs.Factory(dict)
    analyses: dict[str, dict[str, Any]] = attrs.Factory(dict)
    unable: dict[str, str] = attrs.Factory(dict)
    said: list[str] = attrs.Factory(list)

    def add(self, dataset: Dataset, name: str, label: str, formula: str) -> str:
        """Add a variable under a name that no column has, and return that name."""
        while dataset.has(name) or dataset.role_of(name):
            name += "_paper"
        self.fields[name], self.labels[name] = formula, label
        return name

    def applied(self, study: Study, loaded: Loaded) -> Study:
        """The study with the paper's fields, labels and analyses."""
        settings = attrs.evolve(
            study.settings,
            fields={**study.settings.fields, **self.fields},
            labels=self.labels,
            analyses={n: keys for n, keys in self.analyses.items() if n not in self.unable},
        )
        return assemble(settings, loaded)


def draft_paper(study: Study, loaded: Loaded, able: list[str]) -> PaperDraft:
    """`able` names the methods that run on the study."""
    recipe, dataset, draft = own_file("paper.toml"), study.dataset, PaperDraft()
    usual = _usual(dataset).items()
    outcome = next(
        (draft.add(dataset, n, u.label, u.formula) for n, u in usual if u.kind == "outcomes"), None
    )
    measure = next((entry for entry in recipe["measures"] if entry["method"] in able), None)
    if outcome is None or measure is None:
        lacks = "a profit with total assets or revenue" if outcome is None else "a measure"
        raise DataError(
            f"{dataset.source} lacks {lacks}, so no paper can be drafted. Name the columns "
            "net_profit, total_assets, operating_profit, staff_costs, depreciation and equity. Or "
            "draft the study without the paper, and add its [analyses] yourself."
        )
    method, whole = measure["method"], measure["whole"]

    def scores(name: str, label: str, part: str) -> str:
        return draft.add(dataset, name, label, winsorised(dataset, _part(method, part)))

    total = scores(whole["name"], whole["label"], "overall")
    parts = [scores(part, label, part) for part, label in measure["parts"].items()]
    controls = [draft.add(dataset, n, u.label, u.formula) for n, u in usual if u.kind == "controls"]
    valuers = [name for name in able if study.method(name).valuer]
    indices = [name for name in able if name not in valuers]
    # Whoever installed a valuer wants it in the paper, however many built-in ones can run.
    added = [name for name in valuers if is_outside(study.method(name).valuer)]
    measures = list(dict.fromkeys([method, *valuers[:4], *added, *indices[:1]]))
    draft.labels |= {name: text for name, text in recipe["labels"].items() if name in measures}
    measures = [f"{name}.overall" if dataset.has(name) else name for name in measures]
    draft.analyses = _analyses(dataset, outcome, total, parts, controls, measures)
    draft.labels |= {name: _TITLES[name] for name in draft.analyses if name in _TITLES}
    if "fixed" not in draft.analyses:
        draft.labels |= {name: "OLS" for name in ("pooled", "whole") if name in draft.analyses}
    trial = draft.applied(study, loaded)
    for name in (name for name in draft.analyses if name != "curve"):
        try:
            analyse(trial, name)
        except IcframeError as error:
            draft.unable[name] = str(error)
            draft.said.append(f"This is drafted only as a comment, because it cannot run: {error}")
    draft.said.insert(
        0,
        f"The paper explains {outcome} by {joined(parts or [total])}, and controls for "
        f"{joined(controls) if controls else 'nothing else'}. Check their formulas under [fields].",
    )
    return draft


def _part(method: str, part: str) -> str:
    return quote(f"{method}.{part}") if "-" in method else f"{method}.{part}"


def _usual(dataset: Dataset) -> dict[str, Usual]:
    recipe, found = own_file("paper.toml"), {}
    for kind in ("outcomes", "controls"):
        for name, entry in recipe[kind].items():
            if text := fullest(dataset, entry["formulas"])[0]:
                is_ratio = len(parse_formula(text).columns) > 1
                found[name] = Usual(
                    kind, entry["label"], guarded(dataset, text) if is_ratio else text
                )
    return found


def usual_variables(study: Study) -> dict[str, Usual]:
    """The usual variables that the data can give, and whose names the study has not taken."""
    dataset = study.dataset
    return {
        name: one
        for name, one in _usual(dataset).items()
        if not (dataset.has(name) or dataset.role_of(name) or name in study.tree.indicators)
    }


def is_panel(dataset: Dataset) -> bool:
    """Whether there are several entities, and one of them has several periods."""
    return len(dataset) > len(dataset.entities) > 1


def _analyses(
    dataset: Dataset,
    outcome: str,
    total: str,
    parts: list[str],
    controls: list[str],
    measures: list[str],
) -> dict[str, dict[str, Any]]:
    predictors, everything = [*(parts or [total]), *controls], [outcome, total, *parts, *controls]
    complete = {"columns": everything, "where": f"not missing({' + '.join(everything)})"}
    longest, several = np.bincount(dataset.entity).max(), len(dataset.entities) > 1
    panel = is_panel(dataset)
    model = {"use": "regression", "outcome": outcome, "predictors": predictors}
    model["errors"] = "clustered" if panel else "robust"
    dummies = [dataset.keys[role] for role in ("period", "peers") if role in dataset.keys]
    dummies = (
        dummies if panel else [dataset.keys["peers"]] if several and "peers" in dataset.keys else []
    )
    analyses: dict[str, dict[str, Any]] = {
        "descriptives": {"use": "describe", **complete},
        "correlations": {"use": "correlations", **complete},
        "pooled": model | ({"dummies": dummies} if dummies else {}),
    }
    if panel:
        kinds = {"fixed": "entity", "random": "random", "two-way": "both"}
        analyses |= {name: {**model, "effects": kind} for name, kind in kinds.items()}
    if parts:
        analyses["whole"] = analyses["two-way" if panel else "pooled"] | {
            "predictors": [total, *controls]
        }
    if panel and longest > 3:
        analyses["dynamic"] = {
            "use": "gmm",
            "outcome": outcome,
            "predictors": predictors,
            "endogenous": predictors,
            "system": True,
        }
    if several:
        analyses["curve"] = {
            "use": "specification-curve",
            "outcome": outcome,
            "measures": measures,
            "controls": [controls[:count] for count in range(len(controls) + 1)],
            "effects": ["both", "period"] if panel else ["none"],
            "lags": [0, 1] if panel and longest > 2 else [0],
            "winsorise": [0.01],
        }
    return analyses


def paper_lines(draft: PaperDraft) -> list[str]:
    """The tables `[labels]` and `[analyses]` of the study file."""
    lines = ["", "[labels]", *comment("The words that the paper's tables print for each name.")]
    lines += [line(name, text) for name, text in draft.labels.items()]
    for name, keys in draft.analyses.items():
        table = [f"[analyses.{key(name)}]", *(line(*pair) for pair in keys.items())]
        if name in draft.unable:
            table = [*comment(draft.unable[name]), *(f"# {text}" for text in table)]
        lines += ["", *comment(_ADVICE.get(name, "")), *table]
    return lines
