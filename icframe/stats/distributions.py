"""Tail probabilities and critical values.

They call `scipy.special` as `scipy.stats` does, because the latter takes most of a second to load.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def _special() -> Any:
    from scipy import special

    return special


def normal_p_value(z: ArrayLike) -> Any:
    """The two-sided p-value of a standard normal statistic."""
    return 2 * _special().ndtr(-np.abs(z))


def t_p_value(t: ArrayLike, df: ArrayLike) -> Any:
    """The two-sided p-value of a t statistic."""
    return 2 * _special().stdtr(df, -np.abs(t))


def t_critical(confidence: float, df: float) -> float:
    """How many standard errors an interval reaches to each side."""
    return float(-_special().stdtrit(df, (1 - confidence) / 2))


def chi2_p_value(statistic: float, df: float) -> float:
    """The chance of a larger chi-squared statistic; missing without degrees of freedom."""
    return float(_special().chdtrc(df, max(statistic, 0))) if df > 0 else np.nan


def chi2_critical(level: float, df: float) -> float:
    """The chi-squared statistic whose p-value is `level`."""
    return float(_special().chdtri(df, level)) if df > 0 else np.nan


def f_p_value(statistic: float, df: float, residual_df: float) -> float:
    """The chance of a larger F statistic."""
    return float(_special().fdtrc(df, residual_df, max(statistic, 0)))
