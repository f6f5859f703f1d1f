"""Whether the outcome moves a predictor's later values, which biases fixed effects."""

import attrs
import numpy as np

from icframe.core.findings import LEVEL
from icframe.interfaces import CannotRunError
from icframe.stats.covariance import robust
from icframe.stats.least_squares import Fit, solve


def feedback(fit: Fit, regressor: str) -> float | None:
    """The p-value of the regressor's next value in the model, if that is significant.

    Fixed effects assume that the errors are unrelated to the regressors of every period. Then
    the next value has no coefficient of its own.
    """
    equation, panel = fit.equation, fit.panel
    if fit.one_series or not (fit.has_entity_effects or equation.transform is not None):
        return None
    # In a distributed lag, the next value of one lag is already in the model as another.
    for steps in range(1, len(equation.regressors) + 1):
        later = panel.lag(equation.regressors[regressor], -steps)
        rows = fit.rows & np.isfinite(later)
        if not any((later == x)[rows].all() for x in equation.regressors.values()):
            break
    regressors = {**equation.regressors, " later": later}
    wider = attrs.evolve(
        equation, regressors=regressors, effects="both", transform=None, instruments={}
    )
    try:
        test = solve(wider, panel, rows, omit=True)
        if not test.identified[len(regressors)]:
            return None
        p_value = float(robust(test).table({"later": test.slopes[" later"]})["p_value"].item())
    except CannotRunError:
        return None
    return p_value if p_value < LEVEL else None
