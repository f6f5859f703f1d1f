"""The linear model that guards the claims of a quantile or binary regression.

The checks of `icframe.stats` need least squares. So each model has a linear companion, which
explains a mark that is made from the outcome alone: whether it is 1, or whether it lies above its
quantile. The mark is divided by its density, which puts the slopes in the model's own units.
"""

from collections.abc import Iterator

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.interfaces import Array
from icframe.plugins.analyses.nonlinear.design import Design

_FEWEST_PERIODS, _MUCH_LARGER = 5, 1.2


def check_companion(design: Design, mark: Array) -> stats.Verdicts:
    """Put the predictors through the checks, with `mark` in place of the outcome."""
    linear = design.linear
    # The mark is also needed in rows that lack a predictor, since the checks take its lags.
    y = np.where(np.isfinite(linear.equation.y), mark, np.nan)
    sources = {name: stats.Source(design.outcome, lag) for name, lag in design.past.items()}
    equation = attrs.evolve(linear.equation, y=y, sources=sources)
    fit = stats.solve(equation, linear.panel, linear.rows)
    found = stats.judge_slopes(fit, controls=design.controls)
    checks = found.tables["checks"]
    names = [c.subject for c in found.claims if c.code not in ("shared-inputs", "untestable")]
    names = [n for n in names if n not in set(checks["term"][checks["guard"] == "periods"])]
    more = [row[checks.columns] for row in _by_period(design, equation, names)]
    return stats.Verdicts(found.claims, {"checks": pd.concat([checks, *more], ignore_index=True)})


def _by_period(
    design: Design, equation: stats.Equation, names: list[str]
) -> Iterator[pd.DataFrame]:
    """A mark blurs uneven shocks, so the jackknife over periods is applied on weaker evidence."""
    panel, rows = design.linear.panel, design.linear.rows
    periods = panel.period_codes[rows]
    if not names or len(np.unique(periods)) < _FEWEST_PERIODS:
        return
    fit = stats.solve(attrs.evolve(equation, effects="period"), panel, rows, omit=True)
    for name in names:
        gradient = design.gradient(name)[None]
        error, df = stats.jackknife(fit, gradient, periods)
        if error > _MUCH_LARGER * stats.jackknife(fit, gradient, design.entities, periods)[0]:
            row = stats.estimates_table([name], gradient @ fit.parameters, error, df[0], 0.95)
            errors = "jackknife errors clustered by period"
            yield row.assign(model="with period effects", errors=errors, df=df, guard="periods")
