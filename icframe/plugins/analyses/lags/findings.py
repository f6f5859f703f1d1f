"""Which terms of a distributed lag may be claimed, and what else they must withstand."""

import attrs
import pandas as pd

from icframe.formatting import counted, figure
from icframe.interfaces import Claim, Panel
from icframe.plugins.analyses.lags.koyck import panel_bias
from icframe.plugins.analyses.lags.model import LagModel
from icframe.stats import Fit, Subject, Variant, Verdicts, judge, mean_slopes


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
    verdicts = judge(
        fit,
        coefficients,
        subjects,
        model.terms,
        variants=variants,
        confidence=confidence,
        tried=tried,
    )
    factors = mean_slopes(fit.equation.regressors, panel, fit.rows).keys() & fit.equation.sources
    if factors:
        verdicts = attrs.evolve(verdicts, claims=[_in_product(c, model) for c in verdicts.claims])
    for claim in verdicts.claims:
        claim.report(panel)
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
    x = model.predictor
    # A polynomial, like Koyck's decay, spreads the same-period link over every lag.
    separate = model.lags > 0 and not model.koyck and not model.polynomial
    cure = "Rely on lags of 1 or more" if separate else 'Test lags of 1 or more with shape = "free"'
    cure += ", or choose another outcome."
    caution = "This assumes that the lags follow the polynomial." if model.polynomial else ""
    subjects = {"lag0": Subject(f"{x} in the same period", cure, caution)}
    for lag in range(1, len(model.basis)):
        subjects[f"lag{lag}"] = Subject(f"{x} {counted(lag, 'period')} earlier", cure, caution)
    if model.koyck:
        biased = "The size of this estimate may be biased, as the notes explain."
        caution = biased if panel_bias(model, fit, panel) or not model.instrumented else ""
    needs = "lag0" if model.koyck else ""
    return subjects | {"long_run": Subject(f"{x} in the long run", cure, caution, needs)}


def _in_product(claim: Claim, model: LagModel) -> Claim:
    """A control that multiplies the predictor leaves its lags only the slopes at a factor of 0."""
    if claim.code == "shared-inputs":
        return claim
    text = (
        f"The term {claim.subject} cannot be tested, because a control is a product of "
        f'{model.predictor}. Set use = "regression", which tests the mean slope.'
    )
    return Claim("untestable", claim.subject, text, estimate=claim.estimate, outcome=model.outcome)


def _koyck_variants(model: LagModel, fit: Fit, panel: Panel) -> list[Variant]:
    # If the predictor has no effect, its lag is no instrument, so least squares must agree.
    plain = attrs.evolve(fit.equation, instruments={})
    if not fit.one_series:
        return [Variant("without the instrument", plain)] if model.instrumented else []
    # With its own lag beside it, a predictor that is a random walk has the usual t distribution.
    before = {" predictor, lag 1": panel.lag(panel[model.predictor])}
    equation = attrs.evolve(plain, nuisance=before)
    return [Variant("with the predictor's last value", equation, ["lag0"])]
