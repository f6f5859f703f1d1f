"""Choosing among depths and among outcomes, always on the rows that all candidates share."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np
import pandas as pd

from icframe.interfaces import Array, CannotRunError, Panel
from icframe.plugins.analyses.lags.model import LagModel
from icframe.stats import Equation, absorb, group_means, solve

Criterion: TypeAlias = Literal["aic", "bic", "out-of-sample", "rss"]

_NO_FORECAST = "Too few rows come before the held-out periods to measure the out-of-sample error."
_SEARCH = "The p-values of the coefficients ignore that search, but the findings allow for it."


def choose_outcome(models: Sequence[LagModel], panel: Panel) -> tuple[LagModel, pd.DataFrame]:
    """The outcome of which the predictor explains most, beyond what the other terms do."""
    equations = [attrs.evolve(model.equation(panel), instruments={}) for model in models]
    rows = np.logical_and.reduce([equation.complete for equation in equations])
    records = []
    for model, equation in zip(models, equations, strict=True):
        fit = solve(equation, panel, rows)
        others = dict(list(equation.regressors.items())[model.width :])
        without = solve(attrs.evolve(equation, regressors=others), panel, rows).rss
        records.append(
            {
                "outcome": model.outcome,
                "n": fit.n,
                "r_squared": fit.statistics["r_squared"],
                "partial_r_squared": 1 - fit.rss / without,
                "cumulative": model.multipliers(fit.parameters)[-1][0],
            }
        )
    table = pd.DataFrame(records)
    best = int(table["partial_r_squared"].argmax())
    message = f"The predictor explains more of {models[best].outcome} than of the other outcomes. "
    message += _SEARCH
    panel.note("outcome-chosen", message, column=models[best].outcome)
    return models[best], table.assign(chosen=table.index == best)


def choose_depth(
    deepest: LagModel, panel: Panel, criterion: Criterion | None, holdout: int | None
) -> tuple[LagModel, pd.DataFrame]:
    """Compare the static model with each lagged one. Without a criterion, keep the deepest."""
    models, rows = deepest.candidates(), deepest.equation(panel).complete
    # The deepest goes first, so that a refusal states what the whole model needs.
    fits = [solve(model.equation(panel), panel, rows) for model in reversed(models)][::-1]
    table = pd.DataFrame([fit.statistics for fit in fits])[["n", "rss", "aic", "bic"]]
    table.insert(0, "model", [_label(model) for model in models])
    held = _held_out(panel, rows, holdout)
    try:
        errors = [_forecast_error(fit.equation, panel, rows & ~held, held) for fit in fits]
        table["out_of_sample"] = errors
    except CannotRunError as error:
        if criterion == "out-of-sample":
            raise CannotRunError(
                f'{_NO_FORECAST} Lower lags or holdout, or set select = "bic".'
            ) from error
        panel.note("no-out-of-sample", _NO_FORECAST)
    best = len(models) - 1
    if criterion is not None:
        best = int(table[criterion.replace("-", "_")].argmin())
        message = f'By {criterion} the best model is "{_label(models[best])}"'
        panel.note("depth-chosen", f"{message}. {_SEARCH}")
    if criterion == "rss":
        panel.note(
            "rss-favours-lags",
            "Adding a free lag never raises the residual sum of squares, so rss favours the "
            'deepest model. Use select = "aic" or "bic" instead.',
        )
    return models[best], table.assign(chosen=table.index == best)


def _label(model: LagModel) -> str:
    return "koyck" if model.koyck else f"lags 0..{model.lags}" if model.lags else "static"


def _held_out(panel: Panel, rows: Array, holdout: int | None) -> Array:
    periods = np.unique(panel.period_codes[rows])
    last = periods[-(holdout or max(len(periods) // 5, 1)) :]
    return np.asarray(rows & (panel.period_codes >= last[0]))


def _forecast_error(equation: Equation, panel: Panel, train: Array, test: Array) -> float:
    """The root mean squared error on `test` of the equation fitted on `train`."""
    slopes = solve(equation, panel, train).parameters[1:]
    rest = equation.y - np.column_stack([*equation.regressors.values()]) @ slopes
    entities, periods = panel.entity_codes, panel.period_codes
    learnt = absorb(rest[train, None], entities[train], periods[train], equation.effects)
    levels = np.full(
        entities.max() + 1, rest[train].mean() if equation.effects == "none" else np.nan
    )
    levels[entities[train]] = learnt.entity_part[:, 0]
    errors = rest - levels[entities]
    test = test & ~np.isnan(errors)
    if equation.effects == "both":
        # A future period's effect cannot be known, so only differences between entities count.
        test &= np.bincount(periods, test)[periods] > 1
    if not test.any():
        raise CannotRunError(_NO_FORECAST)
    errors = errors[test, None]
    if equation.effects == "both":
        errors = errors - group_means(errors, periods[test])
    return float(np.sqrt(np.mean(errors**2)))
