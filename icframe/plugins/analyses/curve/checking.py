"""Putting a measure's preferred models through the checks that a regression's claim must pass."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from icframe import stats
from icframe.interfaces import Array, CannotRunError, Claim, Panel
from icframe.plugins.analyses.curve.grid import Data, Specification
from icframe.plugins.analyses.curve.slopes import standardised


def checked(
    panel: Panel, data: Data, models: Sequence[Specification], sign: float, pairs: int
) -> Claim:
    """The claim of the model that fares best, among the first one at each lag.

    The joint test allows for all the pairs and lags, but not for a shared denominator or for shared
    shocks. So the checks against those allow for the pairs and lags themselves.
    """
    first = {model.lag: model for model in reversed(models)}
    claims = [_checked(panel, data, first[lag], sign, pairs * len(first)) for lag in sorted(first)]
    return min(claims, key=lambda claim: np.nan_to_num(claim.p_value, nan=2))


def _checked(panel: Panel, data: Data, model: Specification, sign: float, tried: int) -> Claim:
    rows, (outcome, measure, *controls) = data.rows(model.columns), model.columns

    def prepared(values: Array) -> Array:
        known, found = rows & np.isfinite(values), np.full(len(rows), np.nan)
        if known.any():
            found[known] = standardised(values[None, known], model.winsorise)[0]
        return found

    source = stats.Source(
        data.formula(measure), model.lag, lambda x: prepared(panel.lag(x, model.lag))
    )
    equation = stats.Equation(
        outcome=data.formula(outcome),
        y=prepared(data.values[outcome]),
        regressors={one.name: prepared(data.values[one]) for one in (measure, *controls)},
        effects=model.effects,
        sources={measure.name: source},
    )
    try:
        fit = stats.solve(equation, panel, rows, omit=True)
    except CannotRunError as error:
        return Claim("untestable", measure.name, "", reason=str(error).rstrip("."))
    found = stats.judge_slopes(fit, controls=[one.name for one in controls])
    if not found.claims:
        return Claim("untestable", measure.name, "", reason="the measure is the outcome's own past")
    [claim] = found.claims
    if np.isnan(claim.p_value):
        return claim
    p_value = functools.partial(found.p_value, measure.name, sign)
    worst = min(max(p_value([""]), tried * p_value(["divisor", "periods", "peers"])), 1)
    reason = claim.reason or f"the evidence is too weak when {tried} models are checked"
    if claim.estimate * sign <= 0:
        reason = "the sign is reversed"
    return attrs.evolve(claim, p_value=worst, reason=reason)
