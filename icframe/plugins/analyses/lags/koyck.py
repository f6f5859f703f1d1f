"""What threatens the estimates of a Koyck model."""

import attrs

from icframe.interfaces import Panel
from icframe.plugins.analyses.lags.model import LagModel
from icframe.stats import Fit, robust, solve

_WEAK_F = 10


def diagnose_koyck(model: LagModel, fit: Fit, panel: Panel) -> dict[str, float]:
    """Leave a note on each bias, and give the strength of the instrument if there is one."""
    decay = model.decay(fit.parameters)
    if abs(decay) >= 1:
        message = (
            "The decay is not between −1 and 1, so the effect never fades and has no long run."
        )
        panel.note("no-long-run", message)
    elif decay < 0:
        message = "The decay is negative, which a fading effect cannot give. Try another shape."
        panel.note("negative-decay", message)
    if bias := panel_bias(model, fit, panel):
        panel.note("between-bias" if model.effects == "none" else "nickell-bias", bias)
    if model.instrumented:
        return {"first_stage_f": _first_stage_f(model, fit, panel)}
    panel.note(
        "koyck-ols",
        "In Koyck's model the outcome's last value is correlated with the error, so least squares "
        "is biased and its intervals may miss the true values. Compare with the intervals of "
        'estimator = "iv".',
    )
    return {}


def panel_bias(model: LagModel, fit: Fit, panel: Panel) -> str:
    """Sentences on how lasting differences between entities bias the fit, or "" for one series."""
    if fit.one_series:
        return ""
    if model.effects == "none":
        return (
            "Without entity effects, lasting differences between entities are mistaken for a slow "
            "decay, which can make the long run far too large. Compare with "
            'effects = "entity" and estimator = "iv".'
        )
    if model.instrumented:
        return (
            "With entity effects and few periods, the decay and the long run are biased (Nickell "
            "bias) if the predictor responds to earlier values of the outcome."
        )
    return (
        "With entity effects and few periods, the decay is biased downwards (Nickell bias), which "
        'makes the long run too small. Compare with estimator = "iv".'
    )


def _first_stage_f(model: LagModel, fit: Fit, panel: Panel) -> float:
    [(name, instrument)] = fit.equation.instruments.items()
    others = dict(fit.equation.regressors)
    lagged = others.pop(name)
    regressors = {**others, f"{model.predictor}, lag 1": instrument}
    stage = attrs.evolve(
        fit.equation, outcome=name, y=lagged, regressors=regressors, instruments={}
    )
    first = solve(stage, panel, fit.rows)
    strength = float(robust(first).table(first.slopes)["t"].iloc[-1] ** 2)
    if strength < _WEAK_F:
        panel.note(
            "weak-instrument",
            "The instrument is weak (its first-stage F is below 10), so the estimates and their "
            'intervals are unreliable. Try shape = "free".',
        )
    return strength
