"""Drafting the variables and analyses of the field's usual paper."""

from typing import Any

import attrs
import numpy as np

from icframe.core.data.dataset import Dataset
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.errors import DataError, IcframeError
from icframe.core.names import joined
from icframe.drafting.amounts import mixed_currencies
from icframe.drafting.fields import numeric_columns
from icframe.drafting.indicators import fullest, guarded, winsorised
from icframe.drafting.obstacles import is_outside
from icframe.files.config.catalog import own_file
from icframe.files.loading import Loaded
from icframe.files.writing.toml_text import comment, key, line
from icframe.studies.recognition import kinds
from icframe.studies.run import analyse
from icframe.studies.scoring import run_method
from icframe.studies.series import Series
from icframe.studies.study import Study, assemble

_TITLES = {
    "pooled": "Pooled OLS",
    "fixed": "Fixed effects",
    "random": "Random effects",
    "two-way": "Two-way",
    "whole": "Two-way",
    "lagged": "Lagged",
    "dynamic": "System GMM",
    "curve": "Specification curve",
}
_ADVICE = {
    "descriptives": "Both summaries use the rows that the models use.",
    "whole": "The same model with the measure as a whole, in place of its parts.",
    "lagged": "A measure that is made of profit can be claimed only at a lag, and only if it adds "
    "information beyond profit.",
    "dynamic": "Every term is treated as able to respond to the outcome.",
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


@attrs.frozen
class _Variables:
    """The names of what a paper relates. `measures` are those that the curve tries."""

    outcome: str
    total: str
    parts: list[str]
    controls: list[str]
    measures: list[str]


def draft_paper(study: Study, loaded: Loaded, able: list[str]) -> PaperDraft:
    """`able` names the methods that run on the study."""
    draft = PaperDraft()
    chosen = _variables(study, able, draft)
    series = Series(draft.applied(study, loaded), run_method)
    needed = [chosen.outcome, chosen.total]
    controls = _well_filled(series, needed, chosen.controls, "the controls", draft)
    first, *others = chosen.measures
    others = _well_filled(series, [first], others, "the curve", draft)
    chosen = attrs.evolve(chosen, controls=controls, measures=[first, *others])
    draft.analyses = _analyses(study.dataset, chosen)
    draft.labels |= {name: _TITLES[name] for name in draft.analyses if name in _TITLES}
    if "fixed" not in draft.analyses:
        draft.labels |= {name: "OLS" for name in ("pooled", "whole") if name in draft.analyses}
    draft.said.append(
        f"The paper explains {chosen.outcome} by {joined(chosen.parts or [chosen.total])}, and "
        f"controls for {joined(chosen.controls) if chosen.controls else 'nothing else'}. Check "
        "them under [fields] and [analyses]."
    )
    quick = dict(draft.analyses)
    if "curve" in quick:
        # The fewest draws are enough to learn whether the curve runs.
        quick["curve"] = {**quick["curve"], "draws": 20}
    trial = attrs.evolve(draft, analyses=quick).applied(study, loaded)
    for name in draft.analyses:
        try:
            analyse(trial, name)
        except IcframeError as error:
            draft.unable[name] = str(error)
            draft.said.append(f"This is drafted only as a comment, because it cannot run: {error}")
    return draft


def _variables(study: Study, able: list[str], draft: PaperDraft) -> _Variables:
    """What the accounts can give comes first, and ready-made columns stand in for the rest."""
    recipe, dataset, ready = own_file("paper.toml"), study.dataset, _ready_made(study)
    usual = _usual(dataset)
    outcome = _outcome(dataset, usual, ready, draft)
    total, parts, first = _measure(dataset, recipe["measures"], able, ready, draft)
    if outcome is None or not total:
        lacks = "an outcome such as ROA" if outcome is None else "a measure"
        raise DataError(
            f"{dataset.source} lacks {lacks}, so no paper can be drafted. Name the columns "
            "net_profit, total_assets, operating_profit, staff_costs, depreciation and equity, or "
            "give ready-made columns called ROA and VAIC. Or draft the study without the paper, "
            "and add its [analyses] yourself."
        )
    held = {
        u.label: draft.add(dataset, n, u.label, u.formula)
        for n, u in usual.items()
        if u.kind == "controls"
    }
    controls = [
        k.label for k in kinds().values() if k.control and k.label in ready and k.label not in held
    ]
    valuers = [name for name in able if study.method(name).valuer]
    # Whoever installed a valuer wants it in the paper, however many built-in ones can run.
    added = [name for name in valuers if is_outside(study.method(name).valuer)]
    indices = [name for name in able if name not in valuers]
    methods = [*valuers[:4], *added, *(indices[:1] if first in able else [])]
    draft.labels |= {name: text for name, text in recipe["labels"].items() if name in methods}
    methods = [
        f"{n}.overall" if dataset.has(n) else n
        for n in ([first] if first in able else []) + methods
    ]
    measures = list(dict.fromkeys(methods if first in able else [total, *parts, *methods]))
    return _Variables(
        outcome, total, parts, [*held.values(), *map(ready.__getitem__, controls)], measures
    )


def _outcome(
    dataset: Dataset, usual: dict[str, Usual], ready: dict[str, str], draft: PaperDraft
) -> str | None:
    """The most usual outcome that the table has, so a ready-made ROA comes before a margin."""
    for label in (kind.label for kind in kinds().values() if kind.outcome):
        for name, one in usual.items():
            if one.label == label:
                return draft.add(dataset, name, label, one.formula)
        if label in ready:
            return ready[label]
    return None


def _ready_made(study: Study) -> dict[str, str]:
    """The first column that is each usual ratio, by the ratio's label."""
    found = {name: study.origins.of(name) for name in reversed(numeric_columns(study.dataset))}
    return {origin.kind.label: name for name, origin in found.items() if origin and origin.kind}


def _measure(
    dataset: Dataset,
    entries: list[dict[str, Any]],
    able: list[str],
    ready: dict[str, str],
    draft: PaperDraft,
) -> tuple[str, list[str], str]:
    """The measure as a whole, its parts, and the method that computes it if one does."""
    for entry in entries:
        method, whole = entry["method"], entry["whole"]
        if method in able:
            named = {"overall": (whole["name"], whole["label"])}
            named |= {part: (part, label) for part, label in entry["parts"].items()}
            total, *parts = (
                draft.add(dataset, *names, winsorised(dataset, _part(method, part)))
                for part, names in named.items()
            )
            if "caution" in entry:
                draft.said.append(entry["caution"])
            return total, parts, method
        wholes, parts = (
            [ready[label] for label in entry.get("ready", {}).get(key, ()) if label in ready]
            for key in ("whole", "parts")
        )
        absent = [label for label in entry["parts"].values() if label not in ready]
        if parts and absent:
            draft.said.append(
                f"No column was recognised as {joined(absent, 'or')}, so the models leave that "
                "part of the measure out. If the table has it, give its column that heading."
            )
        if wholes or len(parts) == 1:
            return (wholes or parts)[0], parts if wholes else [], ""
        if parts:
            formula = " + ".join(map(quote, parts))
            label = whole["label"] if len(parts) >= len(entry["parts"]) else " + ".join(parts)
            return draft.add(dataset, whole["name"], label, formula), parts, ""
    return "", [], ""


def _well_filled(
    series: Series, needed: list[str], optional: list[str], place: str, draft: PaperDraft
) -> list[str]:
    """A model uses only complete rows, so one sparse variable would ruin the rest."""
    rows = np.isfinite([series.values(name) for name in needed]).all(axis=0)
    kept, most = [], rows.sum()
    for name in optional:
        known = np.isfinite(series.values(name))
        if 2 * (rows & known).sum() >= most:
            kept.append(name)
            rows = rows & known
        else:
            draft.labels.pop(name, None)
            draft.said.append(f"{name} is left out of {place}, because too few rows have it.")
    return kept


def _part(method: str, part: str) -> str:
    return quote(f"{method}.{part}") if "-" in method else f"{method}.{part}"


def _usual(dataset: Dataset) -> dict[str, Usual]:
    recipe, found = own_file("paper.toml"), {}
    for kind in ("outcomes", "controls"):
        for name, entry in recipe[kind].items():
            if text := fullest(dataset, entry["formulas"])[0]:
                if len(parse_formula(text).columns) > 1:
                    found[name] = Usual(kind, entry["label"], guarded(dataset, text))
                elif not mixed_currencies(dataset):
                    found[name] = Usual(kind, entry["label"], text)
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


def _analyses(dataset: Dataset, chosen: _Variables) -> dict[str, dict[str, Any]]:
    outcome, total, parts, controls, measures = attrs.astuple(chosen)
    predictors, everything = parts or [total], [outcome, total, *parts, *controls]
    complete = {
        "columns": everything,
        "where": f"not missing({' + '.join(map(quote, everything))})",
    }
    longest, several = np.bincount(dataset.entity).max(), len(dataset.entities) > 1
    panel = is_panel(dataset)
    model: dict[str, Any] = {"use": "regression", "outcome": outcome, "predictors": predictors}
    model |= {"controls": controls} if controls else {}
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
        analyses["whole"] = analyses["two-way" if panel else "pooled"] | {"predictors": [total]}
    if panel and longest > 2:
        earlier = {"predictors": [total], "controls": controls}
        analyses["lagged"] = analyses["two-way"] | {
            key: [f"lag({quote(name)}, 1)" for name in names] for key, names in earlier.items()
        }
    if panel and longest > 3:
        analyses["dynamic"] = {
            "use": "gmm",
            "outcome": outcome,
            "predictors": predictors,
            "controls": controls,
            "endogenous": [*predictors, *controls],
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
    """The tables `[analyses]` of the study file."""
    lines = []
    for name, keys in draft.analyses.items():
        table = [f"[analyses.{key(name)}]", *(line(*pair) for pair in keys.items())]
        if name in draft.unable:
            table = [*comment(draft.unable[name]), *(f"# {text}" for text in table)]
        lines += ["", *comment(_ADVICE.get(name, "")), *table]
    return lines
