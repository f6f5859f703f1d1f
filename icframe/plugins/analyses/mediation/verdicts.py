"""Which paths can be claimed. An indirect path is as strong as its weakest step."""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.formatting import figure, p_text
from icframe.interfaces import Claim

_CAUTION = (
    "This does not show a cause: the same figures arise if the variables act in another order, or "
    "if something else moves both the mediator and the outcome."
)


@attrs.frozen(eq=False)
class _Step:
    """One slope with its own verdict. `words` name it in a sentence."""

    words: str
    claim: Claim
    p_value: float
    checks: pd.DataFrame

    @classmethod
    def of(cls, fit: stats.Fit, name: str, words: str, confidence: float) -> "_Step":
        others = [other for other in fit.equation.regressors if other != name]
        found = stats.judge_slopes(fit, controls=others, confidence=confidence)
        past = f"{name} is an earlier value of {fit.equation.outcome}"
        [claim] = found.claims or [Claim("untestable", name, "", reason=past)]
        agrees = claim.estimate * fit.slopes[name][0] > 0 and claim.p_value < 1
        return cls(words, claim, claim.p_value if agrees else 1.0, found.tables["checks"])


def judge_paths(
    first: Sequence[stats.Fit],
    whole: stats.Fit,
    predictor: str,
    paths: pd.DataFrame,
    confidence: float,
) -> tuple[list[Claim], pd.DataFrame]:
    """The claim of each indirect path and of the direct one, and the checks of all their steps.

    `first` holds the equation of each mediator, and `whole` that of the outcome.
    """
    outcome, panel = whole.equation.outcome, whole.panel
    steps: dict[str, list[_Step]] = {}
    links = {}
    for fit in first:
        mediator = fit.equation.outcome
        start = f"the step from {predictor} to {mediator}"
        own = [
            _Step.of(fit, predictor, start, confidence),
            _Step.of(whole, mediator, f"the step from {mediator} to {outcome}", confidence),
        ]
        if panel.shared_inputs(predictor, outcome).names:
            # The mediator may follow only what the predictor shares with the outcome. Under the
            # outcome's name, the first step is guarded against those inputs.
            renamed = attrs.evolve(fit, equation=attrs.evolve(fit.equation, outcome=outcome))
            words = f"{start}, apart from what {predictor} shares with {outcome}"
            step = _Step.of(renamed, predictor, words, confidence)
            own.append(attrs.evolve(step, claim=attrs.evolve(step.claim, warnings={})))
        steps[f"indirect:{mediator}"] = own
        links[f"indirect:{mediator}"] = (
            f"association of {predictor} with {outcome} through {mediator}"
        )
    steps["direct"] = [_Step.of(whole, predictor, "the direct path", confidence)]
    links["direct"] = f"direct association of {predictor} with {outcome}, beside the mediators"

    open_paths = [name for name, own in steps.items() if not _with_code(own, "shared-inputs")]
    weakest = [max(step.p_value for step in steps[name]) for name in open_paths]
    adjusted = dict(zip(open_paths, stats.holm(weakest), strict=True))
    claims = []
    for name, own in steps.items():
        row = paths.set_index("term").loc[name].to_dict()
        figures = {key: row[key] for key in ("estimate", "low", "high")}
        claim = Claim("no-effect", name, "", outcome=outcome, checked=True, **figures)
        claims.append(
            _blocked(claim, links[name], own)
            or _judged(claim, links[name], own, adjusted[name], len(open_paths), confidence)
        )
    checks = [
        step.checks.assign(path=name, step=step.words) for name in steps for step in steps[name]
    ]
    return claims, pd.concat([one for one in checks if len(one)] or checks, ignore_index=True)


def _with_code(steps: Sequence[_Step], code: str) -> _Step | None:
    return next((step for step in steps if step.claim.code == code), None)


def _blocked(claim: Claim, link: str, steps: Sequence[_Step]) -> Claim | None:
    if step := _with_code(steps, "shared-inputs"):
        text = f"No {link} is claimed. {step.claim.reason}"
    elif step := _with_code(steps, "untestable"):
        text = f"The {link} cannot be tested. For {step.words}, {step.claim.reason}."
    else:
        return None
    return attrs.evolve(claim, code=step.claim.code, text=text, reason=step.claim.reason)


def _judged(
    claim: Claim, link: str, steps: Sequence[_Step], p_value: float, tried: int, confidence: float
) -> Claim:
    allowing = f" after allowing for {tried} paths" if tried > 1 else ""
    figures = (
        f"(estimate {figure(claim.estimate)}, {confidence * 100:g}% bootstrap interval "
        f"{figure(claim.low)} to {figure(claim.high)}, {p_text(p_value)}{allowing})"
    )
    claim = attrs.evolve(claim, p_value=p_value)
    if p_value >= stats.LEVEL:
        step = steps[int(np.argmax([step.p_value for step in steps]))]
        reason = f"the evidence is too weak when {tried} paths are tried"
        if step.p_value >= stats.LEVEL:
            reason = f"for {step.words}, {step.claim.reason or 'the checks reverse the sign'}"
        text = f"The data do not establish {'a' if link[0] == 'd' else 'an'} {link} {figures}."
        text += f" {reason[0].upper()}{reason[1:]}."
        return attrs.evolve(claim, text=text, reason=reason)
    text = f"There is a {'positive' if claim.estimate > 0 else 'negative'} {link} {figures}."
    code = "adds-information" if _with_code(steps, "adds-information") else "effect"
    if code == "adds-information":
        text += " It holds beyond the inputs that these variables share."
    claim = attrs.evolve(claim, code=code, text=f"{text} {_CAUTION}" if len(steps) > 1 else text)
    for warning, sentence in {k: v for s in steps for k, v in s.claim.warnings.items()}.items():
        claim = claim.warned(warning, sentence)
    return claim
