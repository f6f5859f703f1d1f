"""The tables that describe a regression's predictors and residuals."""

import numpy as np
import pandas as pd

from icframe.interfaces import Array, Panel
from icframe.stats import HIGH_VIF, Fit, chi2_critical, chi2_p_value, inflation_factors

_ROWS_PER_PREDICTOR = 5


def describe_fit(fit: Fit, confidence: float) -> tuple[dict[str, pd.DataFrame], dict[str, float]]:
    """The tables `predictors`, `correlations` and `residuals`, and Farrar and Glauber's test."""
    names = list(fit.equation.regressors)
    x = np.array([column[fit.rows] for column in fit.equation.regressors.values()]).T
    correlation = np.atleast_2d(np.corrcoef(x, rowvar=False))
    pairs = pd.MultiIndex.from_product([names, names], names=["first", "second"])
    tables = {
        "predictors": _describe(names, x, correlation, fit.panel),
        "correlations": pairs.to_frame(index=False).assign(correlation=correlation.ravel()),
        "residuals": _residuals(fit, fit.panel),
    }
    return tables, _farrar_glauber(correlation, fit.n, confidence)


def _farrar_glauber(correlation: Array, n: int, confidence: float) -> dict[str, float]:
    """The test that the columns are uncorrelated. One column has no such test."""
    m = len(correlation)
    if m == 1:
        return {}
    chi_squared, df = (
        -(n - 1 - (2 * m + 5) / 6) * np.linalg.slogdet(correlation)[1],
        m * (m - 1) // 2,
    )
    return {
        "farrar_glauber": chi_squared,
        "farrar_glauber_critical": chi2_critical(1 - confidence, df),
        "farrar_glauber_p_value": chi2_p_value(chi_squared, df),
    }


def _describe(names: list[str], x: Array, correlation: Array, panel: Panel) -> pd.DataFrame:
    if len(x) < _ROWS_PER_PREDICTOR * len(names):
        panel.note(
            "small-sample",
            "There are fewer than five rows for each predictor, so the estimates are fragile. "
            "Add rows, or use fewer predictors.",
        )
    vif = inflation_factors(correlation)
    for name, factor in zip(names, vif, strict=True):
        if factor > HIGH_VIF:
            message = (
                f"The variance inflation factor (VIF) of {name} is above 10, so its coefficient "
                "is hard to tell from those of the other predictors."
            )
            panel.note("collinear", message, column=name)
    figures = {"mean": x.mean(axis=0), "std_dev": x.std(axis=0), "vif": vif}
    return pd.DataFrame({"predictor": names, **figures})


def _residuals(fit: Fit, panel: Panel) -> pd.DataFrame:
    y = fit.equation.y[fit.rows]
    residuals = fit.residuals if fit.equation.transform is None else y - fit.predicted
    keys = {"entity": panel.entities[fit.rows], "period": panel.periods[fit.rows]}
    return pd.DataFrame({**keys, "observed": y, "fitted": y - residuals, "residual": residuals})
