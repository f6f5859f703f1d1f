"""The verdict on each slope of a linear model."""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from icframe.formatting import figure
from icframe.stats.checks import Variant
from icframe.stats.least_squares import Fit
from icframe.stats.verdicts import Subject, Verdicts, judge, shared_inputs

_CURE = (
    'To see how often arithmetic alone gives such a result, set use = "specification-curve". To '
    'avoid it, choose another outcome, or set use = "distributed-lag", which tests lags against '
    "the outcome's own past."
)


def judge_slopes(
    fit: Fit,
    coefficients: pd.DataFrame,
    *,
    variants: Sequence[Variant] = (),
    confidence: float = 0.95,
) -> Verdicts:
    """Put each regressor through the checks behind a claim, as `judge` does.

    The outcome and the regressors must have names that the panel can look up.
    """
    panel, outcome, past = fit.panel, fit.equation.outcome, own_past(fit)
    names = [name for name in fit.equation.regressors if name not in past]
    found = judge(
        fit,
        coefficients,
        {name: Subject(name, shared_inputs(panel, name, outcome, _CURE)) for name in names},
        lambda parameters: attrs.evolve(fit, parameters=parameters).slopes,
        variants=variants,
        confidence=confidence,
    )
    for name in past:
        estimate = fit.slopes[name][0]
        text = (
            f"The coefficient of {name} is {figure(estimate)}. It measures how {outcome} follows "
            "its own past for any reason, so it is not tested as an association."
        )
        panel.finding("persistence", name, text, value=estimate, rank="detail")
    if past and (fit.equation.transform is not None or fit.has_entity_effects):
        panel.note(
            "nickell-bias",
            "The outcome's own past is a predictor. With entity effects and few periods, that "
            'biases the coefficients and their intervals. Compare with use = "gmm".',
        )
    return found


def own_past(fit: Fit) -> list[str]:
    """The regressors that are the outcome of up to four periods before."""
    if np.ptp(fit.panel.period_codes) == 0:
        return []
    past = [fit.panel.lag(fit.equation.y, steps) for steps in range(1, 5)]
    return [
        name
        for name, x in fit.equation.regressors.items()
        if any((x == earlier)[fit.rows].all() for earlier in past)
    ]
