"""From the checks of each term to a finding: is an association claimed, and if not, why not?"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.core.findings import LEVEL
from icframe.formatting import figure, joined, p_text
from icframe.interfaces import Claim, Panel
from icframe.stats.checks import AS_GIVEN, Check, Terms, Variant, run_checks
from icframe.stats.distributions import t_critical, t_p_value
from icframe.stats.least_squares import Fit
from icframe.stats.multiple_tests import holm

_FEW_DEGREES = 5
_CHECKS = ("term", "model", "errors", "estimate", "std_error", "df", "p_value", "low", "high")
_FIGURES = ("estimate", "std_error", "df", "p_value", "adjusted_p_value", "low", "high")
_CLAIMS = ("term", *_FIGURES, "errors", "model", "tried", "finding")


@attrs.frozen
class Subject:
    """How the findings speak of one term.

    Attributes
    ----------
    words
        The term in a sentence, such as "vaic 2 periods earlier".
    shared
        If the term may be tied to the outcome by arithmetic, the sentences that say so.
    caution
        A sentence to add to a claim.
    needs
        Another term, without which this one is not claimed.
    """

    words: str
    shared: str = ""
    caution: str = ""
    needs: str = ""


def shared_inputs(panel: Panel, predictor: str, outcome: str, cure: str) -> str:
    """Warn if a predictor and the outcome are computed from the same figures; else return ""."""
    found = panel.shared_inputs(predictor, outcome)
    if not found.circular:
        return ""
    link = (
        f"and {outcome} are both computed from {joined(found.names)}, so a link between them may "
        f"be only arithmetic. {cure}"
    )
    # One message for all such predictors lets the reader see them listed together.
    panel.note("shared-inputs", f"A predictor {link}", column=predictor)
    return f"{predictor} {link}"


@attrs.frozen(eq=False)
class Verdicts:
    """The `claims` for an `Output`, and the `tables` behind them: "claims" and "checks"."""

    claims: list[Claim]
    tables: dict[str, pd.DataFrame]


def judge(
    fit: Fit,
    coefficients: pd.DataFrame,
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
        The model, and its printed table.
    subjects, terms
        The terms to judge, and a function that computes them from the parameters.
    variants
        Further equations in which the terms must hold.
    confidence
        The level of the intervals.
    tried
        The number of terms in all the models that a search compared, if there was a search.
    """
    outcome = fit.equation.outcome
    checks = run_checks(
        fit, lambda p: {n: t for n, t in terms(p).items() if n in subjects}, variants
    )
    printed = {row["term"]: row for row in coefficients.to_dict("records")}
    tested = _tested([check for check in checks if not check.obstacle], confidence)
    obstacles = {check.term: check.obstacle for check in reversed(checks) if check.obstacle}
    by_term = {
        term: [check for check in tested if check.term == term]
        for term in subjects
        if term not in obstacles
    }
    tried = max(tried, len(subjects))
    weakest = {
        term: min(found, key=lambda check: check.support(printed[term]["estimate"]))
        for term, found in by_term.items()
    }
    p_values = [check.p_value_for(printed[term]["estimate"]) for term, check in weakest.items()]
    adjusted = dict(zip(weakest, holm(p_values, tried), strict=True))

    claims, rows = [], []
    for term, subject in subjects.items():
        estimate = printed[term]["estimate"]
        if term in obstacles:
            text = f"The association of {outcome} with {subject.words} cannot be tested, because "
            text += f"{obstacles[term]}."
            if printed[term]["p_value"] < LEVEL:
                text += " Do not rely on its p-value in the table of coefficients."
            code = "shared-inputs" if subject.shared else "untestable"
            claims.append(Claim(code, term, _arithmetic(subject) or text, estimate=estimate))
            continue
        p_value = max(adjusted[term], adjusted.get(subject.needs or term, 1.0))
        verdict = _Verdict(
            outcome, subject, estimate, printed[term]["p_value"], by_term[term], p_value, tried
        )
        code, text = verdict.finding(confidence, own_p_value=adjusted[term])
        low, high = verdict.interval
        figures = {"low": low, "high": high, "p_value": np.nan if subject.shared else p_value}
        claims.append(Claim(code, term, text, estimate=estimate, **figures, checked=True))
        more = {"adjusted_p_value": p_value, "low": low, "high": high}
        rows.append(attrs.asdict(weakest[term]) | more | {"tried": tried, "finding": code})
    for claim in claims:
        claim.report(fit.panel)
    tables = {
        "claims": pd.DataFrame(rows, columns=list(_CLAIMS)),
        "checks": pd.DataFrame([attrs.asdict(check) for check in tested], columns=list(_CHECKS)),
    }
    return Verdicts(claims, tables)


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

    def support(self, printed: float) -> tuple[bool, float]:
        """Sorts the checks from the least to the most favourable to the printed estimate."""
        agrees = self.estimate * printed > 0
        return agrees, -self.p_value if agrees else self.p_value

    def p_value_for(self, printed: float) -> float:
        """The p-value, or 1 if the estimate contradicts the printed sign."""
        return self.p_value if self.estimate * printed > 0 else 1.0


def _tested(checks: Sequence[Check], confidence: float) -> list[_Tested]:
    found = []
    for c in checks:
        p_value = float(t_p_value(c.estimate / c.std_error, c.df))
        margin = t_critical(confidence, c.df) * c.std_error
        figures = (c.estimate, c.std_error, c.df, p_value, c.estimate - margin, c.estimate + margin)
        found.append(_Tested(c.term, c.model, c.errors, *figures))
    return found


def _arithmetic(subject: Subject) -> str:
    return subject.shared and f"No association is claimed for {subject.words}. {subject.shared}"


@attrs.frozen
class _Verdict:
    outcome: str
    subject: Subject
    estimate: float
    printed_p_value: float
    checks: Sequence[_Tested]
    p_value: float
    tried: int

    @property
    def interval(self) -> tuple[float, float]:
        """The shortest interval that holds the intervals of all the checks."""
        return min(c.low for c in self.checks), max(c.high for c in self.checks)

    def finding(self, confidence: float, own_p_value: float) -> tuple[str, str]:
        if self.subject.shared:
            return "shared-inputs", _arithmetic(self.subject)
        low, high = map(figure, self.interval)
        allowing = f" after allowing for {self.tried} terms" if self.tried > 1 else ""
        figures = (
            f"(estimate {figure(self.estimate)}, {confidence * 100:g}% interval {low} to {high}, "
            f"{p_text(self.p_value)}{allowing})"
        )
        pair = f"{self.outcome} and {self.subject.words}"
        if self.p_value < LEVEL:
            sign = "positive" if self.estimate > 0 else "negative"
            text = f"There is a {sign} association between {pair} {figures}. {self.subject.caution}"
            return "effect", text.strip()
        text = f"The data do not establish an association between {pair} {figures}."
        if self.printed_p_value < LEVEL:
            text += f" The table of coefficients shows {p_text(self.printed_p_value)}, but "
            text += f"{self._why_not(own_p_value)}."
        return "no-effect", text

    def _why_not(self, own_p_value: float) -> str:
        if own_p_value < LEVEL:
            return f"this term is zero if {self.subject.needs} is, and that is not ruled out"
        worst = max(self.checks, key=lambda check: check.p_value_for(self.estimate))
        check = next((c for c in self.checks if c.p_value_for(self.estimate) >= LEVEL), None)
        if check is None:
            return (
                f"the most cautious check gives {p_text(worst.p_value)}, which is too weak when "
                f"{self.tried} terms are tried"
            )
        model = "" if check.model == AS_GIVEN else f" in the model {check.model}"
        if check.estimate * self.estimate <= 0:
            return f"the sign is reversed{model}"
        text = f"{check.errors} give {p_text(check.p_value)}{model}"
        if check.df < _FEW_DEGREES:
            text += f", as the evidence has only {check.df:.1f} effective degrees of freedom"
        return text
