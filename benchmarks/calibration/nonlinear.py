"""Simulated worlds for `quantile-regression` and `binary-regression`."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from benchmarks.calibration.accounts import Accounts
from benchmarks.calibration.arithmetic import LAGGED, claims, industries, ratios
from benchmarks.calibration.effects import Random, Simulation, analyse, pair, table
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import BinaryRegression, QuantileRegression


def quantiles(outcome: str = "y", *predictors: str, at: Any = (0.25, 0.75)) -> QuantileRegression:
    return QuantileRegression(outcome=outcome, predictors=predictors or ["x"], quantiles=at)


def binary(outcome: str = "y > 0", *predictors: str, **options: Any) -> BinaryRegression:
    return BinaryRegression(outcome=outcome, predictors=predictors or ["x"], **options)


def fanning(rng: Random) -> pd.DataFrame:
    """x widens the spread of y, and leaves its mean and its median where they are."""
    x = rng.uniform(0, 2, (80, 6))
    noise = 0.6 * rng.normal(size=(80, 1)) + 0.8 * rng.normal(size=(80, 6))
    return table(x=x, y=(0.5 + x) * noise)


def useless(rng: Random) -> pd.DataFrame:
    """Four predictors and an outcome, all noise."""
    y, *x = rng.normal(size=(5, 60, 4))
    return table(y=y, **dict(zip("abcd", x, strict=True)))


def covers(simulate: Simulation, analysis: Any, truth: float, rng: Random) -> bool:
    """Whether the printed interval of the last term holds its true value."""
    row = analyse(simulate, analysis, rng).coefficients.iloc[-1]
    return bool(row["low"] <= truth <= row["high"])


LOSS = "roa < 0.06"
LEVELS, TREND = pair(50, 8, levels=1), pair(50, 8, trend=0.3)
UNEVEN = pair(50, 9, shocks=1, uneven=True)
SMALL, PERSISTENT = Accounts(firms=50, years=6), Accounts(firms=60, years=8, memory=0.7)
FALSE: dict[str, tuple[Any, ...]] = {
    "quantiles, firm effects": (LEVELS, quantiles()),
    "quantiles, a shared trend": (TREND, quantiles()),
    "quantiles, uneven shocks": (UNEVEN, quantiles()),
    "quantiles, shocks to industries": (industries(), quantiles()),
    "quantiles, VAIC against ROA": (SMALL, quantiles("roa", "vaic.overall")),
    "quantiles, lagged VAIC and persistent profit": (PERSISTENT, quantiles("roa", LAGGED)),
    "quantiles, one denominator": (ratios(), quantiles()),
    "quantiles, four useless predictors": (useless, quantiles("y", *"abcd")),
    "the median, when only the spread changes": (fanning, quantiles(at=[0.5])),
    "logit, firm effects": (LEVELS, binary()),
    "probit, firm effects": (LEVELS, binary(link="probit")),
    "logit, a shared trend": (TREND, binary("y > 1")),
    "logit, uneven shocks": (UNEVEN, binary()),
    "logit, shocks to industries": (industries(), binary()),
    "logit, VAIC against a low ROA": (SMALL, binary(LOSS, "vaic.overall")),
    "logit, lagged VAIC and persistent profit": (PERSISTENT, binary(LOSS, LAGGED)),
    "logit, one denominator": (ratios(), binary("y > 0.3")),
    "logit, four useless predictors": (useless, binary("y > 0", *"abcd")),
    "logit, a rare outcome": (pair(100, 6, levels=1), binary("y > 2.6")),
}
REAL = pair(80, 8, levels=0.5, slope=0.3)
TRUE: dict[str, tuple[Any, ...]] = {
    "quantiles, a real slope": (REAL, quantiles()),
    "quantiles, a slope only in the tails": (fanning, quantiles(at=[0.1, 0.9])),
    "logit, a real slope": (REAL, binary()),
    "probit, a real slope": (REAL, binary(link="probit")),
}
INTERVALS: dict[str, tuple[Any, ...]] = {
    "the median, firm effects": (REAL, quantiles(at=[0.5]), 0.3),
    "the 0.9 quantile, a growing spread": (fanning, quantiles(at=[0.9]), ndtri(0.9)),
    "probit, firm effects": (REAL, binary(link="probit"), 0.3 / np.sqrt(1.25)),
}
WORLDS = [
    *(World("effect", n, "false", functools.partial(claims, *w, "", "")) for n, w in FALSE.items()),
    *(World("effect", n, "true", functools.partial(claims, *w, "", "")) for n, w in TRUE.items()),
    *(World("slope", n, "interval", functools.partial(covers, *w)) for n, w in INTERVALS.items()),
]
