"""Which slopes of a quantile or binary regression can be claimed.

A slope is claimed only if its own test and every check of its linear companion agree.
"""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import counted, figure, joined, p_text
from icframe.interfaces import Array, Claim
from icframe.plugins.analyses.nonlinear.companion import check_companion
from icframe.plugins.analyses.nonlinear.design import Design

_FEWEST_ENTITIES = 10
_TWINS = ("twin", "divisor")
_FIGURES = ("estimate", "low", "high", "adjusted_p_value", "finding", "detectable")


@attrs.frozen(kw_only=True, eq=False)
class Fitted:
    """One fitted model, and what its companion needs.

    Attributes
    ----------
    words
        What the slopes move, such as "the 0.25 quantile of roa".
    marked, density
        The rows that the companion marks, and how far their share moves for a slope of 1.
    quantile
        The quantile, or None for an outcome that is 0 or 1.
    """

    words: str
    parameters: Array
    covariance: Array
    marked: Array
    density: float
    quantile: float | None = None

    @property
    def errors(self) -> Array:
        """The parameters' standard errors."""
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def key(self) -> dict[str, float]:
        """The columns that tell its rows from those of the other models."""
        return {} if self.quantile is None else {"quantile": self.quantile}


def subject_of(term: str, quantile: float | None) -> str:
    """The subject of a term's claim."""
    return term if quantile is None else f"{term} at {quantile:g}"


def judge(design: Design, models: Sequence[Fitted]) -> stats.Verdicts:
    """The verdict on each predictor in each model, allowing for all of them together."""
    slopes, checks = list[_Slope](), []
    for model in models:
        companion = check_companion(design, model.marked / model.density)
        slopes += [_Slope.of(design, model, companion, claim) for claim in companion.claims]
        checks.append(companion.tables["checks"].assign(**model.key))
    slopes.sort(key=lambda slope: design.names.index(slope.name))
    # A term that is refused whatever the data say is no chance of a false claim.
    tried = sum(slope.linear.code != "shared-inputs" for slope in slopes)
    adjusted = stats.holm([slope.p_value for slope in slopes if slope.testable], tried)
    p_values = iter(adjusted)
    claims = [s.judged(next(p_values), tried) if s.testable else s.refused() for s in slopes]
    rows = [
        (*s.keys, c.estimate, c.low, c.high, c.p_value, c.code, c.detectable)
        for s, c in zip(slopes, claims, strict=True)
    ]
    for name in (name for name in design.past if name not in design.controls):
        text = f"{name} is the past of {design.outcome}, so it is not tested as an association."
        design.linear.panel.finding("persistence", name, text, rank="detail")
    tables = {
        "claims": pd.DataFrame(rows, columns=[*models[0].key, "term", *_FIGURES]).assign(
            tried=tried
        ),
        "checks": pd.concat([t for t in checks if len(t)] or checks, ignore_index=True),
    }
    return stats.Verdicts(claims, tables)


@attrs.frozen(eq=False)
class _Slope:
    """One predictor in one model: its own test, and the companion's claim and checks."""

    design: Design
    model: Fitted
    linear: Claim
    own: pd.Series
    checks: pd.DataFrame
    linear_p_value: float

    @classmethod
    def of(
        cls, design: Design, model: Fitted, companion: stats.Verdicts, linear: Claim
    ) -> "_Slope":
        name, checks = linear.subject, companion.tables["checks"]
        gradient = design.gradient(name)[None]
        error = np.sqrt(gradient @ model.covariance @ gradient.T)[0]
        own = design.table([name], gradient @ model.parameters, error).iloc[0]
        p_value = companion.p_value(name, own["estimate"], list(checks["guard"]))
        return cls(design, model, linear, own, checks[checks["term"] == name], p_value)

    @property
    def name(self) -> str:
        return self.linear.subject

    @property
    def keys(self) -> tuple[float | str, ...]:
        return (*self.model.key.values(), self.name)

    @property
    def words(self) -> str:
        product = self.name in self.design.products
        return f"{self.name}, at the mean of its other factors" if product else self.name

    @property
    def p_value(self) -> float:
        return max(float(self.own["p_value"]), self.linear_p_value)

    @property
    def obstacle(self) -> str:
        """Why no test can be made, as a clause."""
        if self.linear.code == "untestable":
            return f"in the linear model that checks it, {self.linear.reason}"
        marked = self.model.marked[self.design.linear.rows]
        fewest = min(len(np.unique(self.design.entities[side])) for side in (marked, ~marked))
        if fewest >= _FEWEST_ENTITIES:
            return ""
        rows = "with one of the two outcomes"
        if self.model.quantile is not None:
            rows = "on one side of that quantile"
        entities = counted(fewest, "entity", "entities")
        return f"the rows {rows} come from only {entities}, and a test needs {_FEWEST_ENTITIES}"

    @property
    def testable(self) -> bool:
        return self.linear.code != "shared-inputs" and not self.obstacle

    def _claim(self, code: str, text: str, reason: str = "") -> Claim:
        quantile = self.model.quantile
        return Claim(
            code,
            subject_of(self.name, quantile),
            text,
            estimate=self.own["estimate"],
            outcome=self.design.outcome,
            reason=reason,
            checked=True,
            heading=() if quantile is None else (self.name, f"at quantile {quantile:g}"),
        )

    def refused(self) -> Claim:
        pair = f"{self.model.words} and {self.words}"
        if self.linear.code == "shared-inputs":
            text = f"No association is claimed between {pair}. {self.linear.reason}"
            return self._claim("shared-inputs", text, self.linear.reason)
        text = (
            f"The association between {pair} cannot be tested, because {self.obstacle}. Do not "
            "rely on its p-value in the table of coefficients."
        )
        return self._claim("untestable", text, self.obstacle)

    def judged(self, p_value: float, tried: int) -> Claim:
        own, target = self.own, self.model.words
        shared = self.design.linear.panel.shared_inputs(self.name, self.design.outcome)
        alike = self.checks[~self.checks["guard"].isin(_TWINS)]
        low, high = min(own["low"], *alike["low"]), max(own["high"], *alike["high"])
        allowing = f" after allowing for {tried} tests" if tried > 1 else ""
        figures = (
            f"(estimate {figure(own['estimate'])}, 95% interval {figure(low)} to {figure(high)}, "
            f"{p_text(p_value)}{allowing})"
        )
        sign = "positive" if own["estimate"] > 0 else "negative"
        informs = f"{self.words} adds information about {target} beyond {joined(shared.direct)}"
        if p_value >= stats.LEVEL:
            text = f"The data do not establish an association between {target} and {self.words}"
            text = f"The data do not show that {informs}" if shared.direct else text
            claim = self._short(f"{text} {figures}.", tried)
        elif shared.direct:
            text = (
                f"{informs}, and the association is {sign} {figures}. The estimate also counts "
                "what the shared inputs predict. This does not show a cause."
            )
            claim = self._claim("adds-information", text)
        else:
            text = f"There is a {sign} association between {target} and {self.words} {figures}."
            claim = self._claim("effect", text)
        claim = attrs.evolve(claim, low=low, high=high, p_value=p_value)
        return stats.unknown_origin(claim, shared.unknown)

    def _short(self, text: str, tried: int) -> Claim:
        reason = f"the evidence is too weak when {tried} tests are made"
        if self.own["p_value"] >= stats.LEVEL:
            reason = f"its own test gives {p_text(self.own['p_value'])}"
        else:
            if self.linear_p_value >= stats.LEVEL:
                reason = 'a linear model in the table "checks" does not confirm it'
            text += f" Its own test gives {p_text(self.own['p_value'])}, but {reason}."
        errors = [(self.own["std_error"], self.design.clusters - 1)]
        errors += zip(self.checks["std_error"], self.checks["df"], strict=True)
        least, unit = max(stats.detectable(*one, tried) for one in errors), self.model.words
        if self.model.quantile is None:
            unit += f", or about {figure(least * self.model.density)} in its probability,"
        text += f" {stats.smallest_effect(least, unit, f'unit of {self.name}')}"
        return attrs.evolve(self._claim("no-effect", text, reason), detectable=least)
