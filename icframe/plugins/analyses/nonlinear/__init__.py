"""Regressions that statsmodels fits: of quantiles, and of an outcome that is 0 or 1."""

from icframe.plugins.analyses.nonlinear.binary import BinaryRegression
from icframe.plugins.analyses.nonlinear.quantile import QuantileRegression

__all__ = ["BinaryRegression", "QuantileRegression"]
