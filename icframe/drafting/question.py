"""Drafting the analyses that test one question: do these measures explain this outcome?"""

from collections.abc import Mapping
from typing import Any, Self

import attrs

from icframe.core.data.formulas import quote
from icframe.core.errors import StudyError
from icframe.drafting.paper import is_panel, usual_variables
from icframe.studies.study import Study

_CURVE, _MODEL = "claim-curve", "claim-model-"


def is_of_question(analysis: str) -> bool:
    """Whether an analysis of this name is one that a `Question` drafts."""
    return analysis.startswith((_CURVE, _MODEL))


def _first(value: Any) -> Any:
    return value[0] if isinstance(value, list) and value else value


@attrs.frozen(kw_only=True)
class Question:
    """The user's own choices. `tails` is the share of each tail of a measure to winsorise."""

    outcome: str
    measures: list[str]
    controls: list[str]
    effects: str
    lag: int
    tails: float

    @classmethod
    def held_by(cls, study: Study, analyses: Mapping[str, Any]) -> Self:
        """The question in a study file's `[analyses]`, or one to start with."""
        curve = analyses.get(_CURVE, {})
        measures = curve.get("measures", [])
        measures = [measures] if isinstance(measures, str) else measures
        return cls(
            outcome=_first(curve.get("outcome")) or study.settings.comparison.outcome or "",
            measures=[name.removesuffix(".overall") for name in measures],
            controls=_first(curve.get("controls")) or [],
            effects=_first(curve.get("effects")) or ("both" if is_panel(study.dataset) else "none"),
            lag=_first(curve.get("lags", 0)),
            tails=_first(curve.get("winsorise", 0.01)),
        )

    def put_in(self, document: dict[str, Any], study: Study) -> None:
        """Write its analyses into a study file's tables, in place of the last question's."""
        if not (self.outcome and self.measures):
            raise StudyError("choose an outcome, and tick at least one measure.")
        if self.outcome in self.controls:
            raise StudyError(f"{self.outcome} is the outcome, so it cannot also be a control.")
        tables, labels = document.setdefault("analyses", {}), document.setdefault("labels", {})
        for name in list(filter(is_of_question, tables)):
            old = tables.pop(name)
            term = _first(old.get("predictors", "")) if isinstance(old, Mapping) else ""
            for key in (name, *([term] if "(" in term else [])):
                labels.pop(key, None)
        for name, one in usual_variables(study).items():
            if name in (self.outcome, *self.controls):
                document.setdefault("fields", {})[name], labels[name] = one.formula, one.label
        new_tables, new_labels = self._analyses(study)
        tables |= new_tables
        labels |= new_labels | labels

    def _analyses(self, study: Study) -> tuple[dict[str, Any], dict[str, str]]:
        """A model for each measure and a curve around them, with their labels."""
        held, lag, tails, panel = self.controls, self.lag, self.tails, is_panel(study.dataset)
        # A column that has a method's name would hide the method.
        measures = {n: f"{n}.overall" if study.dataset.has(n) else n for n in self.measures}
        tables, labels = dict[str, Any](), dict[str, str]()
        for name, measure in measures.items():
            term, label = quote(measure) if tails or lag else measure, name
            if tails:
                term, label = f"winsorise({term}, {tails:g}, {1 - tails:g})", f"{name}, winsorised"
            if lag:
                term, label = f"lag({term}, {lag})", f"{label} (t − {lag})"
            tables[_MODEL + name] = {
                "use": "regression",
                "outcome": self.outcome,
                "predictors": [term],
                "controls": held,
                "effects": self.effects,
                "errors": "clustered" if panel else "robust",
            }
            labels |= {_MODEL + name: name} | ({term: label} if term != label else {})
        if len(study.dataset.entities) > 1:
            labels[_CURVE] = "Specification curve"
            tables[_CURVE] = {
                "use": "specification-curve",
                "outcome": self.outcome,
                "measures": list(measures.values()),
                "controls": [held[:count] for count in range(len(held), -1, -1)],
                "effects": list(
                    dict.fromkeys([self.effects, *(["both", "period"] if panel else [])])
                ),
                "lags": list(dict.fromkeys([lag, *([0, 1] if panel else [])])),
                "winsorise": list(dict.fromkeys([tails, 0.01, 0.0])),
            }
        return tables, labels
