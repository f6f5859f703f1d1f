"""Which terms of a distributed lag may be claimed, and what else they must withstand."""

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import figure
from icframe.interfaces import Panel
from icframe.plugins.analyses.lags.koyck import panel_bias
from icframe.plugins.analyses.lags.model import LagModel
from icframe.stats import Fit, Subject, Variant, Verdicts, judge, shared_inputs


def judge_lags(
    model: LagModel,
    fit: Fit,
    coefficients: pd.DataFrame,
    panel: Panel,
    confidence: float,
    tried: int,
) -> Verdicts:
    """Report the findings of a distributed lag, and give the tables behind them."""
    names = [name for name in model.tested_terms if name in set(coefficients["term"])]

    subjects = _subjects(model, fit, panel)
    subjects = {name: subjects[name] for name in names}
    variants = _koyck_variants(model, fit, panel) if model.koyck else []
    earlier = [f"lag{lag}" for lag in range(1, len(model.basis))]
    if subjects["lag0"].shared and earlier and not model.polynomial:
        variants.append(_against_own_past(model, fit, panel, earlier))
    verdicts = judge(
        fit,
        coefficients,
        subjects,
        model.terms,
        variants=variants,
        confidence=confidence,
        tried=tried,
    )
    if model.koyck:
        decay = model.decay(fit.parameters)
        panel.finding(
            "persistence",
            "decay",
            f"The decay is estimated at {figure(decay)}. It measures how {model.outcome} follows "
            f"its own past for any reason, so it is no evidence about {model.predictor}.",
            value=decay,
            rank="detail",
        )
    return verdicts


def _subjects(model: LagModel, fit: Fit, panel: Panel) -> dict[str, Subject]:
    x, y = model.predictor, model.outcome
    # A polynomial, like Koyck's decay, spreads the same-period link over every lag.
    separate = model.lags > 0 and not model.koyck and not model.polynomial
    cure = "Rely on lags of 1 or more" if separate else 'Test lags of 1 or more with shape = "free"'
    shared = shared_inputs(panel, x, y, f"{cure}, or choose another outcome.")
    caution = "This assumes that the lags follow the polynomial." if model.polynomial else ""
    if shared:
        caution = f"It holds beyond the past of {y} itself, but the two series share inputs."
    subjects = {"lag0": Subject(f"{x} in the same period", shared, caution)}
    for lag in range(1, len(model.basis)):
        words = f"{x} {lag} period{'s' * (lag > 1)} earlier"
        subjects[f"lag{lag}"] = Subject(words, "" if separate else shared, caution)
    if model.koyck:
        biased = "The size of this estimate may be biased, as the notes explain."
        caution = biased if panel_bias(model, fit, panel) or not model.instrumented else ""
    needs = "lag0" if model.koyck else ""
    subjects["long_run"] = Subject(f"{x} in the long run", shared, caution, needs)
    cure = "Consider another control, or another outcome."
    return subjects | {c: Subject(c, shared_inputs(panel, c, y, cure)) for c in model.controls}


def _koyck_variants(model: LagModel, fit: Fit, panel: Panel) -> list[Variant]:
    # If the predictor has no effect, its lag is no instrument, so least squares must agree.
    plain = attrs.evolve(fit.equation, instruments={})
    if not fit.one_series:
        return [Variant("without the instrument", plain)] if model.instrumented else []
    # With its own lag beside it, a predictor that is a random walk has the usual t distribution.
    before = {" predictor, lag 1": panel.lag(panel[model.predictor])}
    equation = attrs.evolve(plain, nuisance=before)
    return [Variant("with the predictor's last value", equation, ["lag0"])]


def _against_own_past(model: LagModel, fit: Fit, panel: Panel, terms: list[str]) -> Variant:
    """The lags of a predictor that shares inputs with the outcome must add to the outcome's own.

    Otherwise they only stand in for the past of a persistent outcome. The predictor's current value
    is blanked, because holding part of the outcome constant would distort the other lags.
    """
    regressors = dict(fit.equation.regressors)
    regressors[next(iter(regressors))] = np.zeros(len(panel))
    past = {f" outcome, lag {i}": panel.lag(fit.equation.y, i) for i in range(1, model.lags + 1)}
    equation = attrs.evolve(fit.equation, regressors=regressors, nuisance=past)
    return Variant("with the outcome's own past", equation, terms)
