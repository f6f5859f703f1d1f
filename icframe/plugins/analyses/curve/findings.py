"""From a measure's specifications, joint test, placebo and checks to its claim."""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import joined, p_text
from icframe.interfaces import Claim, SharedInputs
from icframe.plugins.analyses.curve.joint import FEWEST_TO_TEST, JointTest
from icframe.stats import LEVEL, detectable, smallest_effect, unknown_origin

EXPLAINED_ABOVE = 0.2
"""The placebo explains a measure if more than this share of its draws are significant."""

_CURE = (
    "Choose an outcome that does not share these inputs, or test whether a lag adds information "
    'with use = "regression".'
)


@attrs.frozen(eq=False, slots=False)
class Evidence:
    """All that is known about one measure and one outcome.

    Attributes
    ----------
    models
        The rows of `specifications` that have an estimate.
    placebo, draws
        The share of the placebo's draws that are significant, and their number.
    tried
        How many pairs of a measure and an outcome the joint test allows for.
    spread, entities
        The standard deviation of the outcome, and the number of entities.
    check
        Gives the claim of a regression for a sign. It is called only if the joint test rejects.
    """

    measure: str
    outcome: str
    models: pd.DataFrame
    shared: SharedInputs
    test: JointTest
    placebo: float
    draws: int
    tried: int
    spread: float
    entities: int
    check: Callable[[float], Claim]

    @functools.cached_property
    def claim(self) -> Claim:
        """The verdict."""
        found = self._obstacle()
        return self._claim(*found) if found else self._tested()

    def _claim(self, code: str, text: str, p_value: float = np.nan) -> Claim:
        claim = Claim(code, self.measure, text, outcome=self.outcome, checked=True)
        return attrs.evolve(claim, estimate=self._median, p_value=p_value)

    @property
    def row(self) -> dict[str, Any]:
        """The row of `summary`."""
        count = len(self.models) or np.nan
        positive, negative = _significant(self.models)
        return {
            "measure": self.measure,
            "outcome": self.outcome,
            "models": len(self.models),
            "median": self._median,
            "positive": positive / count,
            "negative": negative / count,
            "p_value": self.test.p_value,
            "placebo": self.placebo,
            "finding": self.claim.code,
        }

    @property
    def _median(self) -> float:
        return float(self.models["estimate"].median()) if len(self.models) else np.nan

    @property
    def _pair(self) -> str:
        return f"{self.measure} and {self.outcome}"

    def _obstacle(self) -> tuple[str, str] | None:
        if self.models.empty:
            return "untestable", f"No specification of {self._pair} can be estimated."
        explained = self.placebo > EXPLAINED_ABOVE
        if self.shared.direct:
            return "placebo-explains" if explained else "shared-inputs", self._circular(explained)
        if explained:
            return "placebo-explains", (
                f"No association is claimed between {self._pair}. When each entity is given "
                f"another's {self.measure}, so that no real link is left, the usual test "
                f"{self._finds}. A trend that all entities share can do this, and so can outliers "
                'or few entities. Check that effects starts with "both", and winsorise with a '
                "share such as 0.01."
            )
        if np.isnan(self.test.p_value):
            return "untestable", (
                f"The association between {self._pair} cannot be tested. The joint test needs at "
                f"least {FEWEST_TO_TEST} entities in which both vary, apart from what all entities "
                f"share in a period. {_tally(self.models)}"
            )
        if not self.draws:
            return "untestable", (
                f"No association is claimed between {self._pair}, because no draw of the placebo "
                f"can be estimated. Too few entities cover the same periods. {_tally(self.models)}"
            )
        return None

    def _tested(self) -> Claim:
        allowing = f" after allowing for the {self.tried} pairs tried" if self.tried > 1 else ""
        figures = (
            f"(median estimate {self._median:z.2f} standard deviations, joint test "
            f"{p_text(self.test.p_value)}{allowing}). {_tally(self.models)}"
        )
        text, p_value = (
            f"The data do not establish an association between {self._pair} {figures}",
            self.test.p_value,
        )
        if p_value < LEVEL and self.test.sign * self._median <= 0:
            text += " The joint test, which has period effects, and the median differ in sign."
        elif p_value < LEVEL:
            check = self.check(self._median)
            if check.code == "shared-inputs":
                return self._claim(check.code, f"No association is claimed. {check.reason}")
            if check.p_value < LEVEL:
                return self._effect(figures, check)
            text += f" But in the checks of its first models, {check.reason}."
            if check.code == "untestable":
                return self._claim(check.code, text)
            p_value = max(p_value, check.p_value)
        error = float(self.models["std_error"].median()) * self.spread
        least = detectable(error, max(self.entities - 1, 1), self.tried)
        text += f" {smallest_effect(least, self.outcome, f'standard deviation of {self.measure}')}"
        return attrs.evolve(self._claim("no-effect", text, p_value), detectable=least)

    def _effect(self, figures: str, check: Claim) -> Claim:
        text = (
            "Over the specifications as a whole, there is a "
            f"{'positive' if self._median > 0 else 'negative'} association between {self._pair} "
            f"{figures}"
        )
        if all(_significant(self.models)):
            text += " So the sign depends on the choices."
        claim = self._claim("effect", text, max(self.test.p_value, check.p_value))
        if warning := check.warnings.get("feedback"):
            claim = claim.warned("feedback", warning, f"But {warning}")
        return unknown_origin(claim, self.shared.unknown)

    @property
    def _finds(self) -> str:
        return (
            f"still finds an effect in {round(self.placebo * self.draws):,} of {self.draws:,} "
            f"draws ({self.placebo:.0%}, where chance gives 5%)"
        )

    def _circular(self, explained: bool) -> str:
        text = (
            f"No association is claimed between {self._pair}, because both are computed from "
            f"{joined(self.shared.direct, most=99)}. "
        )
        if explained:
            text += (
                "Arithmetic alone can make them look linked: when these inputs are shuffled among "
                f"the entities, so that no real link is left, the usual test {self._finds}. "
            )
        elif self.draws:
            text += (
                f"The placebo is significant in only {self.placebo:.0%} of its draws, but it tries "
                "one model and shuffles each period separately, so it cannot rule arithmetic out. "
            )
        if len(lagged := self.models[self.models["lag"] > 0]):
            text += f"{_tally(lagged, 'lagged ')} "
            if any(_significant(lagged)):
                text += "But an input that persists carries the arithmetic into later periods too. "
        return text + _CURE


def _significant(models: pd.DataFrame) -> tuple[int, int]:
    """How many models are significantly positive, and how many significantly negative."""
    estimates = models["estimate"].to_numpy()[models["p_value"].to_numpy() < LEVEL]
    return int((estimates > 0).sum()), int((estimates < 0).sum())


def _tally(models: pd.DataFrame, kind: str = "") -> str:
    positive, negative = _significant(models)
    if len(models) == 1:
        sign = "significantly positive" if positive else "significantly negative"
        verdict = sign if positive or negative else "not significant"
        return f"The one {kind}specification is {verdict}."
    return (
        f"Of {len(models):,} {kind}specifications, {positive:,} {'is' if positive == 1 else 'are'} "
        f"significantly positive and {negative:,} significantly negative."
    )
