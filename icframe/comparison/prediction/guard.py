"""Whether arithmetic can explain a forecast, by the checks that a regression's claim must pass."""

from collections.abc import Sequence

import attrs
import numpy as np

from icframe import stats
from icframe.comparison.line_up import ComparedMethod
from icframe.comparison.prediction.forecasts import percentiles
from icframe.core.contract.panel import Panel, SharedInputs
from icframe.core.data.formulas import quote
from icframe.core.errors import CannotRunError
from icframe.core.notes import Note
from icframe.core.types import Array
from icframe.studies.scoring import run_method
from icframe.studies.study import Study
from icframe.studies.view import AnalysisView


class Guard:
    """Traces each compared method back to its inputs, and tests those that the outcome shares."""

    def __init__(
        self, study: Study, compared: Sequence[ComparedMethod], outcome: str, size: str | None
    ) -> None:
        # A method may be an object that the study does not know, or have a column's name.
        results = {f"compared-{n}": one.result for n, one in enumerate(compared)}
        methods = {**study.methods, **{name: one.method for name, one in results.items()}}
        comparison = attrs.evolve(study.settings.comparison, size=size)
        settings = attrs.evolve(study.settings, comparison=comparison)
        known = attrs.evolve(study, methods=methods, settings=settings)
        self._view, self._outcome = AnalysisView(known, run_method, results=results), outcome
        self._names = {
            one.name: f"`{name}` / {quote(one.divisor)}" if one.divisor else name
            for name, one in zip(results, compared, strict=True)
        }

    def shared(self, method: str) -> SharedInputs:
        """What a method and the outcome are both computed from."""
        return self._view.shared(self._names[method], self._outcome)

    @property
    def notes(self) -> list[Note]:
        """What was inferred about the origins of the columns."""
        return [note for note in self._view.notes([]) if note.code == "inferred-origin"]

    def test(self, method: str, scores: Array, lag: int, sign: float) -> tuple[float, str]:
        """The p-value of a lagged score under those checks, and what to say if it is large."""
        dataset, name = self._view.study.dataset, self._names[method]
        panel = Panel(dataset, study=self._view)

        def ranked(values: Array) -> Array:
            return percentiles(dataset.lagged(values, lag), dataset.period)

        y = panel[self._outcome]
        equation = stats.Equation(
            outcome=self._outcome,
            y=y,
            regressors={"score": ranked(scores), "before": dataset.lagged(y, lag)},
            effects="period",
            sources={
                "score": stats.Source(name, lag, ranked),
                "before": stats.Source(self._outcome, lag),
            },
        )
        try:
            found = stats.judge_slopes(stats.solve(equation, panel, equation.complete, omit=True))
        except CannotRunError as error:
            return 1.0, str(error)
        if not found.claims:
            return 1.0, "It is the outcome's own past."
        [claim] = found.claims
        reason = claim.reason.replace(name, method)
        if claim.code == "shared-inputs":
            return 1.0, reason.partition("arithmetic. ")[2]
        reason = f"In the checks against that, {reason or 'the evidence is too weak'}."
        return (
            claim.p_value if claim.estimate * sign > 0 and np.isfinite(claim.p_value) else 1.0
        ), reason
