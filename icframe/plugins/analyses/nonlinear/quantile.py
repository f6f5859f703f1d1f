"""Quantile regression, with errors clustered by entity."""

import functools
import warnings

import attrs
import numpy as np
import pandas as pd

from icframe import stats
from icframe.interfaces import (
    Analysis,
    Array,
    CannotRunError,
    Citation,
    Output,
    Panel,
    StudyError,
    option,
)
from icframe.plugins.analyses.nonlinear.design import Design, require_model
from icframe.plugins.analyses.nonlinear.printing import draw_slopes, quantiles_table
from icframe.plugins.analyses.nonlinear.verdicts import Fitted, judge

_STEPS, _TOLERANCE = 150, 1e-8
_ON_THE_LINE, _MOST_TIED = 1e-5, 0.05


@attrs.frozen(kw_only=True)
class QuantileRegression(Analysis):
    """Shows how predictors move the low, middle and high values of an outcome.

        The quantile τ of y = α(τ) + β(1, τ) x(1) + ... + β(m, τ) x(m)

    The model is pooled, and its errors are clustered by entity. A row with a missing value is left
    out. A slope is claimed only if a linear model of whether the outcome lies above that quantile
    confirms it under the checks of `regression`. The claims allow for every predictor at every
    quantile. They do not test whether a slope differs between quantiles. The tables are:

        coefficients    the estimates at each quantile
        claims          the test behind each finding, with a safer interval
        checks          every check of the linear models, in the coefficients' units
    """

    name = "quantile-regression"
    interface = 3
    sources = (
        Citation(
            authors="Koenker, R. and Bassett, G.",
            year=1978,
            title="Regression Quantiles",
            venue="Econometrica 46(1), 33–50",
            doi="10.2307/1913643",
        ),
    )
    examples = (
        {"outcome": "y", "predictors": ["x1"], "quantiles": [0.5]},
        {"outcome": "y", "predictors": ["x1"], "controls": ["x2"], "quantiles": [0.4, 0.6]},
    )

    outcome: str = option(doc="The column, method or formula to explain.")
    predictors: tuple[str, ...] = option(doc="The columns, methods or formulas that explain it.")
    controls: tuple[str, ...] = option(
        (),
        doc="Further terms to fit and print. They are never claimed, and cost the tests no power.",
    )
    quantiles: tuple[float, ...] = option(
        (0.25, 0.5, 0.75), above=0, below=1, doc="The quantiles to fit. The median is 0.5."
    )

    def validate(self) -> None:
        require_model(self.outcome, self.predictors, self.controls)
        if not 0 < len(self.quantiles) == len({f"{q:g}" for q in self.quantiles}):
            raise StudyError("quantiles must list at least one quantile, and each only once.")

    def analyse(self, panel: Panel) -> Output:
        design = Design.of(panel, self.outcome, self.predictors, self.controls)
        models = [_fit(design, quantile) for quantile in sorted(self.quantiles)]
        parts = {m.quantile: design.table(design.names, m.parameters, m.errors) for m in models}
        coefficients = pd.concat(parts, names=["quantile"]).reset_index(0).reset_index(drop=True)
        verdicts = judge(design, models)
        output = Output(
            {"coefficients": coefficients, **verdicts.tables},
            claims=verdicts.claims,
            figures={
                f"slopes-{at}": functools.partial(draw_slopes, coefficients, self.outcome, name)
                for at, name in enumerate(self.predictors, 1)
            },
            variables=[self.outcome, *self.predictors, *self.controls],
        )
        # Under `by`, icframe revises this very list, and the table must print what it then holds.
        facts = (self.outcome, design.errors, len(design.y), design.clusters)
        output.paper_tables = [
            functools.partial(quantiles_table, coefficients, output.claims, *facts)
        ]
        return output


def _fit(design: Design, quantile: float) -> Fitted:
    from scipy.special import ndtri
    from statsmodels.regression.quantile_regression import hall_sheather

    (n, k), words = design.x.shape, f"the {quantile:g} quantile of {design.outcome}"
    if n * (tail := min(quantile, 1 - quantile)) <= k:
        raise CannotRunError(
            f"too few rows for {words}: more than {k} must lie on each side of it, and the data "
            f"has {n} in all. Choose a quantile nearer to 0.5, use fewer terms, or add rows."
        )
    coordinates, residuals = _solve(design, quantile, words)
    reach = min(float(hall_sheather(n, quantile)), 0.99 * tail)
    low, cut, high = np.quantile(design.y, [quantile - reach, quantile, quantile + reach])
    width = _spread(residuals) * (ndtri(quantile + reach) - ndtri(quantile - reach))
    tied = np.count_nonzero(residuals == 0) > k + _MOST_TIED * n
    if tied or width == 0 or low == high or cut == design.y.max():
        raise CannotRunError(
            f"too many rows lie exactly at {words}, so it has no standard errors. This happens if "
            "the outcome has few values, or is computed from the terms. Choose another quantile, "
            'or set use = "regression" or "binary-regression".'
        )
    basis, to_units = design.linear.basis, design.linear.to_units
    near, clusters = basis[np.abs(residuals) <= width], design.clusters
    sums = stats.group_sums(basis * (quantile - (residuals <= 0))[:, None], design.entities)
    influence = sums @ np.linalg.inv(near.T @ near / (2 * width)) @ to_units.T
    parameters = to_units @ coordinates
    parameters[0] += np.median(design.y)
    return Fitted(
        words=words,
        parameters=parameters,
        covariance=influence.T @ influence * clusters / (clusters - 1) * (n - 1) / (n - k),
        marked=design.linear.equation.y > cut,
        density=2 * reach / (high - low),
        quantile=quantile,
    )


def _solve(design: Design, quantile: float, words: str) -> tuple[Array, Array]:
    """The coefficients of y less its median on the orthonormal basis, and the residuals."""
    from scipy.optimize import linprog
    from statsmodels.regression.quantile_regression import QuantReg

    # The tolerances of statsmodels are absolute, so it gets columns and residuals of size 1.
    root, y = np.sqrt(len(design.y)), design.y - np.median(design.y)
    scale = min(_spread(design.linear.residuals), _spread(y) or np.inf)
    if design.linear.exact or scale == 0:
        raise CannotRunError(
            f'the terms fit "{design.outcome}" exactly in most rows, so there are no standard '
            "errors. Remove the terms that it is computed from."
        )
    x, y = design.linear.basis * root, y / scale
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = QuantReg(y, x).fit(quantile, max_iter=_STEPS, p_tol=_TOLERANCE)
    solution = found.params
    if (np.abs(step := solution - found.history["params"][-2]) > _TOLERANCE).any():
        # Where the loss is nearly flat, reweighting can crawl for ever. Its dual is solved exactly.
        dual = linprog(-y, A_eq=x.T, b_eq=(1 - quantile) * x.sum(axis=0), bounds=(0, 1))
        if not dual.success:
            moves = np.abs(design.linear.to_units @ step) * design.x.std(axis=0)
            raise CannotRunError(
                f"the model of {words} did not converge. The least settled slope is that of "
                f'"{design.names[moves.argmax()]}". Treat it with winsorise() or ln(), or choose '
                "another quantile."
            )
        solution = -dual.eqlin.marginals
    residuals = y - x @ solution
    residuals[np.abs(residuals) < _ON_THE_LINE] = 0
    return solution * scale * root, residuals * scale


def _spread(values: Array) -> float:
    """A standard deviation that outliers do not inflate."""
    low, high = np.quantile(values, [0.25, 0.75])
    return float(min(values.std(), (high - low) / 1.34))
