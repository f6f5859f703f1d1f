"""The verdict on each slope of a linear model."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array
from icframe.stats.arithmetic import own_past
from icframe.stats.checks import Variant
from icframe.stats.least_squares import Contrast, Fit
from icframe.stats.products import mean_slopes
from icframe.stats.verdicts import Subject, Verdicts, judge

_CURE = "Test an earlier value, with lag(), or choose another outcome."


def judge_slopes(
    fit: Fit,
    coefficients: pd.DataFrame | None = None,
    *,
    controls: Collection[str] = (),
    variants: Sequence[Variant] = (),
    confidence: float = 0.95,
    about: Mapping[str, Mapping[str, Any]] | None = None,
) -> Verdicts:
    """Put each regressor through the checks behind a claim, as `judge` does.

    The `controls` and the outcome's own past are not judged, and do not count as tests. The panel
    must be able to look up the outcome and each regressor, or else that regressor's `Source`.
    `about` gives any fields of a regressor's `Subject`.
    """
    equation, left_out = fit.equation, [*controls, *own_past(fit)]
    columns = equation.regressors
    # A centred product adds nothing to the mean slope of its factors.
    plain = {name: x for name, x in columns.items() if name not in equation.products}
    products = mean_slopes(plain, fit.panel, fit.rows, [n for n in plain if n not in left_out])
    cure = _CURE if np.ptp(fit.panel.period_codes) > 0 else ""
    subjects, gradients = {}, {}
    for name in (name for name in columns if name not in left_out):
        weights = {name: 1.0, **products.get(name, {})}
        gradients[name] = np.array([0, *(weights.get(other, 0) for other in columns)])
        subjects[name] = Subject(
            f"{name}, at the mean of its other factors" if name in products else name, cure
        )
        subjects[name] = attrs.evolve(subjects[name], **(about or {}).get(name, {}))

    def terms(parameters: Array) -> dict[str, Contrast]:
        padded = {n: np.pad(g, (0, len(parameters) - len(g))) for n, g in gradients.items()}
        return {name: (gradient @ parameters, gradient) for name, gradient in padded.items()}

    if coefficients is not None:
        coefficients = coefficients[~coefficients["term"].isin(products)]
    return judge(fit, coefficients, subjects, terms, variants=variants, confidence=confidence)
