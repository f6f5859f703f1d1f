"""From the checks of each term to a claim: is an association claimed, and if not, why not?"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.core.findings import CLAIMS, LEVEL
from icframe.formatting import figure, joined, p_text
from icframe.interfaces import Claim
from icframe.stats.arithmetic import Route, plan
from icframe.stats.checks import AS_GIVEN, Check, Terms, Variant, run_checks
from icframe.stats.distributions import t_critical, t_p_value
from icframe.stats.feedback import feedback
from icframe.stats.least_squares import Fit
from icframe.stats.multiple_tests import holm
from icframe.stats.power import detectable, smallest_effect

_FEW_DEGREES = 5
_TWINS = ("twin", "divisor")
_CHECKS = ("term", "model", "errors", "estimate", "std_error", "df", "p_value", "low", "high")
_FIGURES = ("estimate", "std_error", "df", "p_value", "adjusted_p_value", "low", "high")
_CLAIMS = ("term", *_FIGURES, "errors", "model", "tried", "finding", "detectable")


@attrs.frozen
class Subject:
    """How the findings speak of one term.

    Attributes
    ----------
    words
        The term in a sentence, such as "vaic 2 periods earlier".
    cure
        What to do if it holds the outcome's inputs of the same period.
    caution
        A sentence to add to a claim.
    needs
        Another term, without which this one is not claimed.
    statements
        What a positive estimate, a negative one and either would mean, as three clauses, if the
        term is not a plain association.
    unit
        The variable in whose units it is, if that is not its own.
    obstacle
        Why it cannot be tested, as a clause, if the analysis knows a reason.
    also
        The name and the p-value of a further test that it must pass.
    """

    words: str
    cure: str = ""
    caution: str = ""
    needs: str = ""
    statements: tuple[str, str, str] | None = None
    unit: str = ""
    obstacle: str = ""
    also: tuple[str, float] = ("", 0.0)


@attrs.frozen(eq=False)
class Verdicts:
    """The `claims` for an `Output`, and the `tables` behind them: "claims" and "checks"."""

    claims: list[Claim]
    tables: dict[str, pd.DataFrame]

    def p_value(self, term: str, sign: float, guards: Sequence[str]) -> float:
        """The largest p-value of a term's checks with these guards; 1 if one has another sign."""
        checks = self.tables["checks"]
        own = checks[(checks["term"] == term) & checks["guard"].isin(guards)]
        return float(np.where(own["estimate"] * sign > 0, own["p_value"], 1).max(initial=0))


def judge(
    fit: Fit,
    coefficients: pd.DataFrame | None,
    subjects: Mapping[str, Subject],
    terms: Terms,
    *,
    variants: Sequence[Variant] = (),
    confidence: float = 0.95,
    tried: int = 0,
) -> Verdicts:
    """Put terms through the checks behind a claim. For plain slopes, `judge_slopes` is simpler.

    Parameters
    ----------
    fit, coefficients
        The model, and its printed table if it has one.
    subjects, terms
        The terms to judge, and a function that computes them from the parameters.
    variants
        Further equations in which the terms must hold.
    confidence
        The level of the intervals.
    tried
        The number of terms in all the models that a search compared, if there was a search.
    """
    own = {name: term for name, term in terms(fit.parameters).items() if name in subjects}
    routes, guards = plan(fit, own)
    plain = [name for name, route in routes.items() if not route.beyond]
    more = [
        attrs.evolve(v, only=[n for n in plain if v.only is None or n in v.only]) for v in variants
    ]
    checks = run_checks(fit, terms, [guards[0], *more, *guards[1:]], list(own))
    tested = [_Tested.of(check, confidence) for check in checks if not check.obstacle]
    obstacles = {check.term: check.obstacle for check in reversed(checks) if check.obstacle}
    obstacles |= {name: one.obstacle for name, one in subjects.items() if one.obstacle}
    printed = {} if coefficients is None else dict(coefficients[["term", "p_value"]].to_numpy())
    evidence = {
        name: _Evidence(
            fit,
            name,
            subjects[name],
            routes[name],
            float(own[name][0]),
            printed.get(name, np.nan),
            [check for check in tested if check.term == name],
        )
        for name in subjects
    }
    # A term that is refused whatever the data say is no chance of a false claim.
    open_terms = [name for name in subjects if not routes[name].refusal]
    tried, testable = max(tried, len(open_terms)), [n for n in open_terms if n not in obstacles]
    adjusted = dict(
        zip(testable, holm([evidence[n].p_value for n in testable], tried), strict=True)
    )
    claims, rows = [], []
    for name, one in evidence.items():
        p_value = max(adjusted.get(name, np.nan), adjusted.get(one.subject.needs or name, 1.0))
        if one.route.refusal:
            claims.append(one.refused())
        elif name in obstacles:
            claims.append(one.untestable(obstacles[name]))
        else:
            claims.append(one.judged(p_value, adjusted[name], tried, confidence))
        if name not in obstacles:
            low, high = one.interval
            figures = {
                "adjusted_p_value": p_value if name in adjusted else one.p_value,
                "low": low,
                "high": high,
                "tried": tried,
            }
            figures |= {"finding": claims[-1].code, "detectable": claims[-1].detectable}
            rows.append(attrs.asdict(one.weakest) | figures)
    tables = {
        "claims": pd.DataFrame(rows, columns=list(_CLAIMS)),
        "checks": pd.DataFrame(map(attrs.asdict, tested), columns=[*_CHECKS, "guard"]),
    }
    return Verdicts(claims, tables)


def unknown_origin(claim: Claim, columns: Sequence[str]) -> Claim:
    """A claim with a warning, if it is made and these columns may hide inputs of the outcome."""
    made = columns and claim.code in CLAIMS
    return claim.warned("unknown-origin", origin_warning(columns)) if made else claim


def origin_warning(columns: Sequence[str]) -> str:
    """The sentences for columns whose origin is not known."""
    return (
        f"The origin of {joined(columns, most=3)} is not known, so arithmetic is not ruled out. "
        "Declare it under [origins]."
    )


@attrs.frozen
class _Tested:
    term: str
    model: str
    errors: str
    estimate: float
    std_error: float
    df: float
    p_value: float
    low: float
    high: float
    guard: str

    @classmethod
    def of(cls, c: Check, confidence: float) -> "_Tested":
        p_value = float(t_p_value(c.estimate / c.std_error, c.df))
        margin = t_critical(confidence, c.df) * c.std_error
        figures = (c.estimate, c.std_error, c.df, p_value, c.estimate - margin, c.estimate + margin)
        return cls(c.term, c.model, c.errors, *figures, c.guard)

    def support(self, sign: float) -> tuple[bool, float]:
        """Sorts the checks from the least to the most favourable to an estimate of this sign."""
        agrees = self.estimate * sign > 0
        return agrees, -self.p_value_for(sign) if agrees else self.p_value

    def p_value_for(self, sign: float) -> float:
        """The p-value, or 1 if the estimate has the other sign.

        A model that holds the inputs constant only confirms its twin's sign, so it is one-sided.
        """
        own = self.p_value / 2 if self.guard == "inputs" else self.p_value
        return own if self.estimate * sign > 0 else 1.0


@attrs.frozen(eq=False)
class _Evidence:
    """All that is known about one term, and the words for it."""

    fit: Fit
    name: str
    subject: Subject
    route: Route
    fitted: float
    printed_p_value: float
    checks: Sequence[_Tested]

    @property
    def estimate(self) -> float:
        """The printed estimate counts the shared inputs, so a term that informs has its own."""
        return self.checks[0].estimate if self.route.beyond and self.checks else self.fitted

    @property
    def weakest(self) -> _Tested:
        return min(self.checks, key=lambda check: check.support(self.estimate))

    @property
    def contradicted(self) -> bool:
        """Whether the checks of a term that informs point the other way than the printed table."""
        return self.route.alone and self.estimate * self.fitted < 0

    @property
    def p_value(self) -> float:
        own = 1.0 if self.contradicted else self.weakest.p_value_for(self.estimate)
        return max(own, self.subject.also[1])

    @property
    def interval(self) -> tuple[float, float]:
        """The shortest interval that holds those of all the checks. A twin is another quantity."""
        own = [check for check in self.checks if check.guard not in _TWINS]
        return min(check.low for check in own), max(check.high for check in own)

    def _claim(self, code: str, text: str, reason: str = "") -> Claim:
        outcome = self.fit.equation.outcome
        return Claim(
            code,
            self.name,
            text,
            estimate=self.estimate,
            outcome=outcome,
            reason=reason,
            checked=True,
        )

    def refused(self) -> Claim:
        route, panel = self.route, self.fit.panel
        cure = route.cure or self.subject.cure or "Choose another outcome."
        note = route.refusal.replace(route.variable, "A predictor", 1)
        # One message for all such predictors lets the reader see them listed together.
        panel.note("shared-inputs", note, column=route.variable)
        text = f"No association is claimed for {self.subject.words}. {route.refusal} {cure}"
        return self._claim("shared-inputs", text, f"{route.refusal} {cure}")

    def untestable(self, obstacle: str) -> Claim:
        text = (
            f"The association of {self.fit.equation.outcome} with {self.subject.words} cannot be "
            f"tested, because {obstacle}."
        )
        if self.printed_p_value < LEVEL:
            text += " Do not rely on its p-value in the table of coefficients."
        return self._claim("untestable", text, obstacle)

    def judged(self, p_value: float, own_p_value: float, tried: int, confidence: float) -> Claim:
        (low, high), outcome, beyond = self.interval, self.fit.equation.outcome, self.route.beyond
        allowing = f" after allowing for {tried} terms" if tried > 1 else ""
        sided = "one-sided " if self.weakest.guard == "inputs" and p_value < 1 else ""
        figures = (
            f"(estimate {figure(self.estimate)}, {confidence * 100:g}% interval {figure(low)} to "
            f"{figure(high)}, {sided}{p_text(p_value)}{allowing})"
        )
        pair, words = f"{outcome} and {self.subject.words}", self.subject.words
        if self.subject.statements:
            claim = self._stated(self.subject.statements, figures, p_value, own_p_value, tried)
        elif p_value >= LEVEL:
            text = f"The data do not establish an association between {pair} {figures}."
            if beyond:
                text = (
                    f"The data do not show that {words} adds information about {outcome} beyond "
                    f"{beyond} {figures}."
                )
            claim = self._short(text, self._why_not(own_p_value, tried), tried)
        elif beyond:
            text = (
                f"{words} adds information about {outcome} beyond {beyond}: higher values go with "
                f"{'higher' if self.estimate > 0 else 'lower'} {outcome} {figures}. This does "
                "not show a cause."
            )
            claim = self._claim("adds-information", text)
        else:
            sign = "positive" if self.estimate > 0 else "negative"
            text = f"There is a {sign} association between {pair} {figures}. {self.subject.caution}"
            claim = self._with_feedback(self._claim("effect", text.strip()))
        claim = attrs.evolve(claim, low=low, high=high, p_value=p_value)
        return unknown_origin(claim, self.route.unknown)

    def _stated(
        self, clauses: Sequence[str], figures: str, p_value: float, own_p_value: float, tried: int
    ) -> Claim:
        beyond = self.route.beyond and f", beyond what {self.route.beyond} explains"
        if p_value >= LEVEL:
            text = f"The data do not establish that {clauses[2]}{beyond} {figures}."
            return self._short(text, self._why_not(own_p_value, tried), tried)
        text = f"The data show that {clauses[self.estimate < 0]}{beyond} {figures}."
        if beyond:
            return self._claim("adds-information", f"{text} This does not show a cause.")
        return self._with_feedback(self._claim("effect", f"{text} {self.subject.caution}".strip()))

    def _short(self, text: str, reason: str, tried: int) -> Claim:
        if self.printed_p_value < LEVEL:
            text += (
                f" The table of coefficients shows {p_text(self.printed_p_value)}, but {reason}."
            )
        least = max(detectable(check.std_error, check.df, tried) for check in self.checks)
        step = f"unit of {self.subject.unit or self.route.variable}"
        failed = {c.guard for c in self.checks if c.p_value_for(self.estimate) >= LEVEL}
        if failed == {"divisor"}:
            text += " An effect cannot be told apart from changes in the denominator."
        else:
            text += f" {smallest_effect(least, self.fit.equation.outcome, step)}"
        return attrs.evolve(self._claim("no-effect", text, reason), detectable=least)

    def _with_feedback(self, claim: Claim) -> Claim:
        p_value = feedback(self.fit, self.route.regressor) if self.route.regressor else None
        if p_value is None:
            return claim
        warning = (
            f"{claim.outcome} also predicts later values of {self.route.variable} "
            f"({p_text(p_value)}). Such feedback biases a model with entity effects, and can "
            'create an association by itself. Compare with use = "gmm".'
        )
        return claim.warned("feedback", warning, f"But {warning}")

    def _why_not(self, own_p_value: float, tried: int) -> str:
        if own_p_value < LEVEL:
            return f"this term is zero if {self.subject.needs} is, and that is not ruled out"
        if self.contradicted:
            return "the sign is reversed in the model with the earlier outcome and shared inputs"
        check = next((c for c in self.checks if c.p_value_for(self.estimate) >= LEVEL), None)
        if check is None and self.subject.also[1] >= LEVEL:
            return f"{self.subject.also[0]} gives {p_text(self.subject.also[1])}"
        if check is None:
            return (
                f"the most cautious check gives {p_text(self.p_value)}, which is too weak when "
                f"{tried} terms are tried"
            )
        model = "" if check.model == AS_GIVEN else f" in the model {check.model}"
        if check.estimate * self.estimate <= 0:
            return f"the sign is reversed{model}"
        text = f"{check.errors} give {p_text(check.p_value_for(self.estimate))}{model}"
        if check.df < _FEW_DEGREES:
            text += f", as the evidence has only {check.df:.1f} effective degrees of freedom"
        return text
