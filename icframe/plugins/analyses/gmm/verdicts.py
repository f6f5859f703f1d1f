"""Which effects a GMM estimate can claim."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from icframe import stats
from icframe.formatting import figure, p_text
from icframe.interfaces import CannotRunError, Claim, Panel, unlagged
from icframe.plugins.analyses.gmm.equations import Equations
from icframe.plugins.analyses.gmm.findings import Tested, doubt, entangled, fit_and_test
from icframe.plugins.analyses.gmm.model import DynamicModel, is_lag_of

_ENOUGH_EFFECTIVE = 5
_ENTITIES_PER_INSTRUMENT = 3
_CAUTIOUS = "a cautious version of the model, with period effects and few instruments"


def judge_effects(printed: Tested, predictors: Sequence[str], panel: Panel) -> Iterator[Claim]:
    """The verdict on each predictor.

    The user's choices may make the printed errors too small. An effect is therefore claimed only
    if a cautious version of the model shows it too, and neither version fails a test. Arithmetic
    is guarded against in the same model under fixed effects.
    """
    model, equations = printed.model, printed.fit.equations
    absorbed = _absorbed(equations, panel)
    obstacle, cautious = doubt(printed), printed
    if predictors and not obstacle:
        try:
            other = _cautious(printed, absorbed, panel)
            if other != model or other.cells is not None:
                cautious = fit_and_test(other, panel)
            obstacle = doubt(cautious) and f"In {_CAUTIOUS}, {_lower(doubt(cautious))}"
        except CannotRunError:
            obstacle = f"The data are too few to estimate {_CAUTIOUS}"
    columns = {term.name: term.now for term in equations.terms}
    linear = stats.Equation(
        outcome=model.outcome, y=panel[model.outcome], regressors=columns, effects="both"
    )
    products = stats.mean_slopes(columns, panel, linear.complete)
    try:
        fit = stats.solve(linear, panel, linear.complete, omit=True)
        guard = stats.judge_slopes(fit, controls=[n for n in columns if n not in predictors])
    except CannotRunError:
        guard, obstacle = (
            None,
            obstacle or "The data are too few to fit the model with fixed effects",
        )
    own = {claim.subject: claim for claim in guard.claims} if guard else {}
    count = sum(name not in own or own[name].code != "shared-inputs" for name in predictors)
    for name in predictors:
        value, shared = _slope(printed, {name: 1.0})[0], panel.shared_inputs(name, model.outcome)
        if name in own and own[name].code == "shared-inputs":
            yield attrs.evolve(own[name], estimate=value)
        elif name in own and shared.direct:
            yield attrs.evolve(
                own[name], text=f"{own[name].text} This test uses fixed effects, not GMM."
            )
        elif reason := obstacle or _doubt_on_term(cautious, name, absorbed):
            text = f"The effect of {name} on {model.outcome} cannot be tested. {reason}."
            yield Claim("untestable", name, text, estimate=value, outcome=model.outcome)
        elif guard:
            claim = _conclude(
                printed, cautious, {name: 1.0, **products.get(name, {})}, count, guard
            )
            yield stats.unknown_origin(claim, shared.unknown)


def _slope(tested: Tested, weights: Mapping[str, float]) -> tuple[float, float]:
    """A weighted sum of coefficients, and its standard error."""
    gradient = np.zeros(len(tested.fit.covariance))
    gradient[: len(tested.names)] = [weights.get(name, 0) for name in tested.names]
    variance = gradient @ tested.fit.covariance @ gradient
    return float(gradient @ tested.fit.step.parameters), float(np.sqrt(variance))


def _conclude(
    printed: Tested,
    cautious: Tested,
    weights: Mapping[str, float],
    count: int,
    guard: stats.Verdicts,
) -> Claim:
    name, outcome = next(iter(weights)), printed.model.outcome
    (value, error), (second, second_error) = _slope(printed, weights), _slope(cautious, weights)
    degrees = cautious.fit.effective_entities(cautious.names.index(name)) - 1
    smaller = min(abs(value) / error, abs(second) / second_error) if value * second > 0 else 0
    bias = cautious.possible_bias(name)
    own = stats.t_p_value(max(smaller - bias, 0), degrees)
    linear = guard.p_value(name, value, ["divisor", "periods"])
    p_value = min(max(own, linear) * count, 1)
    p = p_text(p_value) + (f", allowing for {count} predictors" if count > 1 else "")
    words = f"{name}, at the mean of its other factors," if len(weights) > 1 else name
    claim = Claim(
        "effect", name, "", estimate=value, p_value=p_value, outcome=outcome, checked=True
    )
    if p_value < stats.LEVEL:
        assumed = (
            f"{name} is unrelated to all past, present and future shocks to {outcome}"
            if name in cautious.model.exogenous
            else "earlier values are valid instruments"
        )
        text = (
            f"A rise of one unit in {words} goes with a {'rise' if value > 0 else 'fall'} of "
            f"{figure(abs(value))} in {outcome} ({p}). To read this as a cause, you must "
            f"assume that {assumed}."
        )
        return attrs.evolve(claim, text=text)
    text = f"There is no clear evidence that {words} affects {outcome} ({p})."
    if own * count < stats.LEVEL:
        text += " A shared denominator, or shocks of uneven strength, can explain the estimate."
    elif stats.normal_p_value(value / error) < stats.LEVEL:
        confirmed = "" if cautious is printed else f", and is repeated in {_CAUTIOUS}"
        text += (
            " This test is stricter than the one in the table of coefficients. It allows for a "
            f"small sample and for bias from the instruments{confirmed}."
        )
    error = max(error, second_error)
    least = stats.detectable(error, degrees, count) + bias * error
    text += f" {stats.smallest_effect(least, outcome, f'unit of {name}')}"
    return attrs.evolve(claim, code="no-effect", text=text, detectable=least)


def _lower(sentence: str) -> str:
    return f"t{sentence[1:]}" if sentence.startswith("The ") else sentence


def _doubt_on_term(cautious: Tested, name: str, absorbed: list[str]) -> str:
    if name in absorbed:
        return "It cannot be told apart from lasting differences between entities or periods"
    if cautious.weak(name):
        return "Its instruments may be too weak"
    if cautious.fit.effective_entities(cautious.names.index(name)) < _ENOUGH_EFFECTIVE:
        return "A few entities supply most of the information about it"
    return ""


def _cautious(printed: Tested, absorbed: list[str], panel: Panel) -> DynamicModel:
    """The model without the choices that are known to give false effects."""
    model, (first, last) = printed.model, printed.model.instrument_lags
    predictors = tuple(name for name in model.predictors if name not in absorbed)
    sources = [*model.endogenous, *(unlagged(name)[0] for name in entangled(model, panel))]
    used = (source for source in sources if any(is_lag_of(name, source) for name in predictors))
    # Many instruments pull an estimate towards least squares, which does most harm to endogenous
    # predictors and to the equations in levels.
    many = len(printed.fit.moments) * _ENTITIES_PER_INSTRUMENT > printed.fit.equations.entity_count
    predetermined = tuple(
        source
        for source in model.predetermined
        if source not in sources and any(is_lag_of(name, source) for name in predictors)
    )
    if many or sources or predetermined or model.system:
        last = min(last, first + model.lags + 1)
        model = attrs.evolve(model, collapse=True, instrument_lags=(first, last))
    return attrs.evolve(
        model,
        predictors=predictors,
        endogenous=tuple(dict.fromkeys(used)),
        predetermined=predetermined,
        steps=2,
        period_effects=True,
        exogenous_in_levels=False,
        cells=stats.peer_cells(panel, np.isin(np.arange(len(panel)), printed.fit.equations.rows)),
    )


def _absorbed(equations: Equations, panel: Panel) -> list[str]:
    """The terms that change alike for all entities in every period, or not at all."""
    rows, names = equations.differenced, []
    _, first, period = np.unique(panel.period_codes[rows], return_index=True, return_inverse=True)
    for term in equations.terms:
        change = term.now[rows] - term.before[rows]
        if np.abs(change - change[first][period]).max() <= 1e-12 * np.abs(term.now[rows]).max():
            names.append(term.name)
    return names
