"""Whether the outcome moves a predictor's later values, in a way that could create its claim."""

from collections.abc import Mapping

import attrs
import numpy as np

from icframe.core.findings import LEVEL
from icframe.interfaces import Array, CannotRunError, unlagged
from icframe.stats.arithmetic import source_of
from icframe.stats.covariance import robust
from icframe.stats.least_squares import Fit, solve


def feedback(fit: Fit, regressor: str) -> float | None:
    """The p-value of the regressor's next value in the model, if that casts doubt on its slope.

    Fixed effects assume that the errors are unrelated to the regressors of every period, so that
    the next value has no coefficient. If it has one, the slope is biased towards the other sign.
    A slope of the same sign is in doubt only if it may be the echo of the outcome's own past.
    """
    equation, panel, x = fit.equation, fit.panel, fit.equation.regressors[regressor]
    if equation.endogenous:
        return None
    if fit.one_series or not (fit.has_entity_effects or equation.transform is not None):
        return None
    # In a distributed lag, the next value of one lag is already in the model as another.
    for steps in range(1, len(equation.regressors) + 1):
        later = panel.lag(x, -steps)
        rows = fit.rows & np.isfinite(later)
        if not any((later == other)[rows].all() for other in equation.regressors.values()):
            break
    sign = np.sign(fit.slopes[regressor][0])
    estimate, p_value = _tested(fit, " later", {" later": later})
    if not p_value < LEVEL:
        return None
    if estimate * sign < 0:
        return p_value
    source = source_of(equation, regressor)
    depth = max(source.lag + unlagged(source.variable)[1], 0) + 1
    past = {f" outcome, lag {lag}": panel.lag(equation.y, lag) for lag in range(1, depth + 1)}
    estimate, beyond_past = _tested(fit, regressor, {**past, " earlier": panel.lag(x)})
    return None if beyond_past < LEVEL and estimate * sign > 0 else p_value


def _tested(fit: Fit, name: str, more: Mapping[str, Array]) -> tuple[float, float]:
    """One slope and its clustered p-value, with two-way effects and further regressors."""
    rows = fit.rows & np.isfinite(list(more.values())).all(axis=0)
    own = fit.equation.regressors
    new = {n: x for n, x in more.items() if not any((x == old)[rows].all() for old in own.values())}
    equation = attrs.evolve(
        fit.equation, regressors={**own, **new}, effects="both", transform=None, instruments={}
    )
    try:
        wider = solve(equation, fit.panel, rows, omit=True)
        if name not in equation.regressors or name in wider.omitted:
            return np.nan, np.nan
        [row] = robust(wider).table({name: wider.slopes[name]}).to_dict("records")
    except CannotRunError:
        return np.nan, np.nan
    return row["estimate"], row["p_value"]
