"""Warnings that the printed intervals may cover the truth less often than they promise."""

import numpy as np
import pandas as pd

from icframe.stats.covariance import Inference
from icframe.stats.verdicts import Verdicts

_ENOUGH_CLUSTERS = 30
_ENOUGH_PERIODS = 100
_MUCH_WIDER = 1.2
_BETTER = 'The table "claims" has safer intervals.'


def note_coverage(inference: Inference, coefficients: pd.DataFrame, verdicts: Verdicts) -> None:
    """Say why the intervals of `coefficients` may be too narrow, and point to those of `claims`."""
    fit, about, claims = inference.fit, inference.about, verdicts.tables["claims"]
    panel = fit.panel
    if fit.exact:
        return
    if fit.one_series:
        code = "one-series"
        why = (
            "The data are one time series. If it is short, trending or slow to change, the "
            "coefficients' intervals are too narrow, even with Newey–West errors."
        )
        if not about:
            _note_repeats(inference, "robust")
    elif not about and np.bincount(panel.entity_codes[fit.rows]).max() > 1:
        _note_repeats(inference, "clustered")
        return
    elif about.get("periods", _ENOUGH_PERIODS) < _ENOUGH_PERIODS:
        code = "few-periods"
        why = (
            "With fewer than 100 periods, Driscoll–Kraay standard errors tend to be too small, and "
            "the coefficients' intervals too narrow."
        )
    elif about.get("clusters", _ENOUGH_CLUSTERS) < _ENOUGH_CLUSTERS:
        code = "few-clusters"
        why = (
            f"With fewer than 30 {inference.units}, robust standard errors tend to be too small, "
            "and the coefficients' intervals too narrow."
        )
    elif not about and np.ptp(panel.period_codes[fit.rows]) == 0:
        if inference.name or not _unequal_variance(inference):
            return
        code = "unequal-variance"
        why = (
            "The residuals are larger in the rows that sway the slopes most, so the coefficients' "
            'classical intervals may be too narrow. Set errors = "robust".'
        )
    elif narrow := _much_wider(coefficients, verdicts):
        code = "narrow-intervals"
        why = (
            f"The coefficients' intervals may be too narrow for {', '.join(narrow)}. They do not "
            "allow for a few influential entities, or for movements that entities share over time."
        )
        if fit.equation.transform is not None:
            why += " They also assume that the random effects are unrelated to the predictors."
    else:
        return
    panel.note(code, f"{why} {_BETTER}" if len(claims) else why)


def _note_repeats(inference: Inference, cure: str) -> None:
    errors = "The chosen standard errors" if inference.name else "Classical errors"
    inference.fit.panel.note(
        "repeated-entities",
        f"{errors} treat an entity's periods as independent, so the coefficients' intervals "
        f'are probably too narrow. Set errors = "{cure}". {_BETTER}',
    )


def _unequal_variance(inference: Inference) -> bool:
    """Whether any slope's HC3 error is well above its classical error."""
    fit = inference.fit
    weights = (fit.basis @ fit.to_units[1 : len(fit.equation.regressors) + 1].T) ** 2
    left_out = fit.residuals / (1 - (fit.basis**2).sum(axis=1)).clip(min=1e-10)
    usual = weights.sum(axis=0) * fit.rss / (fit.n - fit.size)
    return bool((left_out**2 @ weights > _MUCH_WIDER**2 * usual).any())


def _much_wider(coefficients: pd.DataFrame, verdicts: Verdicts) -> list[str]:
    """The terms whose safer interval is much wider than the printed one."""
    claims, checks = verdicts.tables["claims"], verdicts.tables["checks"]
    # The interval of a term that adds information belongs to other models.
    claims = claims[~claims["term"].isin(checks["term"][checks["guard"] == "inputs"])]
    widths = dict(
        zip(coefficients["term"], coefficients["high"] - coefficients["low"], strict=True)
    )
    safer = zip(claims["term"], claims["high"] - claims["low"], strict=True)
    return [term for term, width in safer if width > _MUCH_WIDER * widths[term]]
