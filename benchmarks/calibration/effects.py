"""Simulated worlds for the claim `effect`, and for the intervals of `regression` and its kin."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import icframe
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import DistributedLag, Regression
from icframe.stats import CLAIMS

Random = np.random.Generator
Simulation = Callable[[Random], pd.DataFrame]

INTERVAL_NOTES = {
    "few-clusters",
    "repeated-entities",
    "one-series",
    "narrow-intervals",
    "unequal-variance",
    "few-periods",
}
"""The notes that say why the printed intervals may be too narrow."""


def table(**columns: np.ndarray) -> pd.DataFrame:
    """A long table from arrays of `(firms, years)`."""
    firm, year = np.indices(columns["y"].shape).reshape(2, -1)
    values = {name: column.ravel() for name, column in columns.items()}
    return pd.DataFrame({"firm": firm, "year": year + 1900, **values})


def persistent(rng: Random, shape: tuple[int, ...], rho: float) -> np.ndarray:
    """Independent AR(1) series along the last axis; random walks if `rho` is 1."""
    shocks = rng.normal(size=(*shape[:-1], shape[-1] + 30))
    return lfilter([1], [1, -rho], shocks)[..., 30:]


def pair(
    firms: int,
    years: int,
    *,
    rho: float = 0,
    levels: float = 0,
    trend: float = 0,
    shocks: float = 0,
    common_rho: float = 0,
    uneven: bool = False,
    slope: float = 0,
    lag: int = 0,
) -> Simulation:
    """Two series that are unrelated, except that y gains `slope` times x of `lag` years before.

    Each has its own AR(1) noise, firm levels, a trend and yearly shocks that all firms share. With
    `uneven`, the firms feel those shocks to different degrees.
    """

    def simulate(rng: Random) -> pd.DataFrame:
        span = years + lag
        exposure = rng.normal(1, 1, (firms, 1)) if uneven else 1
        x, y = (
            persistent(rng, (2, firms, span), rho)
            + levels * rng.normal(size=(2, firms, 1))
            + trend * np.arange(span)
            + shocks * exposure * persistent(rng, (2, 1, span), common_rho)
        )
        return table(x=x[:, lag:], y=y[:, lag:] + slope * x[:, :years])

    return simulate


def unequal(rng: Random) -> pd.DataFrame:
    """Two firms with 60 years and eighteen with 4, each with its own levels and variance."""
    x, y = rng.normal(size=(2, 20, 60)) + rng.normal(size=(2, 20, 1))
    rows = table(x=x, y=y * rng.lognormal(0, 0.5, (20, 1)))
    return rows[(rows.firm < 2) | (rows.year < 1904)]


def skewed(firms: int, years: int = 1, *, spread: float = 1, slope: float = 0) -> Simulation:
    """A log-normal predictor, and heavy-tailed noise that grows with it to the power `spread`."""

    def simulate(rng: Random) -> pd.DataFrame:
        x = rng.lognormal(size=(firms, 1)) * rng.lognormal(0, 0.3, (firms, years))
        return table(x=x, y=slope * x + x**spread * rng.standard_t(3, x.shape))

    return simulate


def many(rng: Random) -> pd.DataFrame:
    """Ten predictors and an outcome, all noise, for 60 firms."""
    y, *x = rng.normal(size=(11, 60, 1))
    return table(y=y, **{f"x{i}": column for i, column in enumerate(x)})


def outcomes(rng: Random) -> pd.DataFrame:
    """A predictor and four outcomes, all noise."""
    x, y, a, b, c = rng.normal(size=(5, 50, 9))
    return table(x=x, y=y, a=a, b=b, c=c)


def related_levels(rng: Random) -> pd.DataFrame:
    """Firms with a high x have a high y, but a change in a firm's x does nothing to its y."""
    x, y = rng.normal(size=(2, 50, 9)) + rng.normal(size=(50, 1))
    return table(x=x, y=y)


def accounts(rho: float, levels: float = 0, payoff: float = 0) -> Simulation:
    """Accounts in which the return on assets follows its own past, plus `payoff` times staff costs.

    The predictor is profit over staff costs, so it shares the profit with the outcome.
    """

    def simulate(rng: Random) -> pd.DataFrame:
        assets = rng.lognormal(6, 0.5, (50, 1)) * rng.lognormal(0, 0.05, (50, 10))
        thrift = 0.3 * persistent(rng, (50, 10), 0.5)
        returns = persistent(rng, (50, 10), rho) + levels * rng.normal(size=(50, 1))
        profit = (0.1 + 0.02 * (returns + payoff * np.roll(thrift, 1, axis=1))) * assets
        columns = {"net_profit": profit, "total_assets": assets, "pay": assets / np.exp(thrift) / 5}
        rows = table(y=profit, **columns).drop(columns="y")
        rows.attrs["fields"] = {"y": "net_profit / total_assets", "x": "net_profit / pay"}
        return rows[rows.year > 1900]

    return simulate


def lags(**options: Any) -> DistributedLag:
    return DistributedLag(**{"outcome": "y", "predictor": "x", **options})


def regression(**options: Any) -> Regression:
    return Regression(**{"outcome": "y", "predictors": ["x"], **options})


def analyse(simulate: Simulation, analysis: Any, rng: Random) -> icframe.AnalysisResult:
    rows = simulate(rng)
    study = icframe.Study.from_frame(rows, entity="firm", period="year", **rows.attrs)
    return icframe.analyse(study, analysis)


def claims(simulate: Simulation, analysis: Any, term: str | None, rng: Random) -> bool:
    """Whether an effect is claimed for the term, or for any term if it is None."""
    findings = analyse(simulate, analysis, rng).findings
    subjects = set(findings["subject"][findings["code"].isin(CLAIMS)])
    return bool(subjects) if term is None else term in subjects


def covers(
    simulate: Simulation, analysis: Any, term: str, where: str, excused: bool, rng: Random
) -> bool:
    """Whether the interval in a table covers the true 0, or a note excuses it if that may count."""
    result = analyse(simulate, analysis, rng)
    rows = result.table(where)
    row = rows[rows["term"] == term]
    covered = bool(((row["low"] <= 0) & (row["high"] >= 0)).any())
    return covered or (excused and bool(INTERVAL_NOTES & set(result.notes["code"])))


def rejects(simulate: Simulation, test: str, rng: Random) -> bool:
    """Whether a test of a fixed-effects regression rejects at 5%."""
    tests = analyse(simulate, regression(effects="entity"), rng).tests
    return bool((tests["p_value"][tests["test"] == test] < 0.05).any())


RANDOM = regression(effects="random", errors="clustered")
TWO_WAY = regression(effects="both", errors="clustered")
KOYCK = lags(shape="koyck")
FALSE = {
    "one series of noise, 10 years": (pair(1, 10), lags()),
    "one series of noise, 20 years": (pair(1, 20), lags()),
    "one series of noise, 50 years": (pair(1, 50), regression(errors="robust")),
    "one AR(1) series, 30 years": (pair(1, 30, rho=0.8), regression()),
    "one random walk, 15 years": (pair(1, 15, rho=1), regression()),
    "one random walk, 50 years": (pair(1, 50, rho=1), lags()),
    "one random walk, Koyck": (pair(1, 40, rho=1), KOYCK),
    "one series with a shared trend": (pair(1, 30, trend=0.3), regression()),
    "panel of noise": (pair(50, 9), lags()),
    "panel with a shared trend": (pair(50, 9, trend=0.3), lags(effects="entity")),
    "panel with common random walks": (pair(50, 9, shocks=1, common_rho=1), regression()),
    "panel with common shocks of uneven strength": (
        pair(50, 9, shocks=1, uneven=True),
        regression(),
    ),
    "panel with firm effects": (pair(50, 9, levels=2), regression()),
    "panel of random walks": (pair(50, 9, rho=1), lags(effects="entity")),
    "3 firms": (pair(3, 20, rho=0.7, levels=1), regression(errors="robust")),
    "5 firms": (pair(5, 12, rho=0.7, levels=1), lags(effects="both", lags=0)),
    "10 firms": (pair(10, 9, rho=0.7, levels=1), regression(errors="robust")),
    "firms of very unequal length": (unequal, regression(errors="robust")),
    "cross-section with leverage and unequal variance": (skewed(40), regression()),
    "cross-section with leverage and heavy tails": (skewed(40, spread=0), regression()),
    "panel with leverage and unequal variance": (skewed(50, 5), regression(errors="robust")),
    "two-way effects, random walks": (pair(50, 9, rho=1, shocks=1), TWO_WAY),
    "year dummies, shared trend": (pair(50, 9, levels=1, trend=0.3), regression(dummies=["year"])),
    "random effects, shared trend": (pair(50, 9, levels=1, trend=0.3), RANDOM),
    "random effects that move with x": (related_levels, RANDOM),
    "ten predictors": (many, regression(predictors=[f"x{i}" for i in range(10)])),
    "outcome and depth chosen by search": (outcomes, lags(outcome=[*"yabc"], select="aic")),
    "Koyck with firm effects": (pair(50, 9, rho=0.5, levels=1), KOYCK),
    "Koyck within firms": (pair(50, 9, levels=1), lags(shape="koyck", effects="entity")),
    "Koyck with an instrument": (pair(50, 9, rho=0.5), lags(shape="koyck", estimator="iv")),
    "shared profit, persistent outcome": (accounts(0.7), lags()),
    "shared profit, firm effects": (accounts(0.5, levels=1), lags(effects="entity")),
}
TRUE = {
    "0.5 x(t − 1), 50 firms, 9 years": (pair(50, 9, slope=0.5, lag=1), lags(), "lag1"),
    "0.5 x(t − 1), two-way effects": (pair(50, 9, slope=0.5, lag=1), lags(effects="both"), "lag1"),
    "x(t − 1), one series of 40 years": (pair(1, 40, slope=1, lag=1), lags(), "lag1"),
    "x(t), one AR(1) series of 30 years": (pair(1, 30, rho=0.7, slope=1), regression(), "x"),
    "0.5 x, cross-section of 60": (pair(60, 1, slope=0.5), regression(), "x"),
    "0.3 x(t), random effects": (pair(50, 9, levels=1, slope=0.3), RANDOM, "x"),
    "0.5 x(t), Koyck": (pair(50, 9, slope=0.5), KOYCK, "long_run"),
    "shared profit and a real lag": (accounts(0.5, payoff=2), lags(), "lag1"),
}
PRINTED = {
    "two-way effects, clustered": (pair(50, 9, rho=0.5, shocks=1), TWO_WAY, "x"),
    "random effects, clustered": (pair(50, 9, rho=0.5, levels=1), RANDOM, "x"),
    "cross-section": (pair(60, 1), regression(), "x"),
    "50 firms, clustered": (pair(50, 9, rho=0.5, levels=1), lags(effects="entity"), "long_run"),
}
DOUBTFUL = {
    "Driscoll–Kraay, 9 years": (pair(50, 9, shocks=1), regression(errors="driscoll-kraay"), "x"),
    "10 years of noise": (pair(1, 10), lags(), "long_run"),
    "5 firms": (pair(5, 12, rho=0.7, levels=1), regression(errors="robust"), "x"),
    "common shocks": (pair(50, 9, shocks=1), regression(errors="robust"), "x"),
    "unequal variance": (skewed(30), regression(), "x"),
}
# modified-wald is absent: it rejects far too often in short panels, and its finding says so.
TESTS = {
    "effects-f": ("firm effects", pair(50, 9), pair(50, 9, levels=0.5)),
    "breusch-pagan-lm": ("firm effects", pair(50, 9), pair(50, 9, levels=0.5)),
    "hausman": ("effects that move with x", pair(50, 9, levels=1), related_levels),
    "hausman-robust": ("effects that move with x", pair(50, 9, levels=1, rho=0.5), related_levels),
    "wooldridge": ("AR(1) errors", pair(50, 9, levels=1), pair(50, 9, rho=0.4)),
    "pesaran-cd": ("common shocks", pair(50, 9, levels=1), pair(50, 9, shocks=0.5)),
}

WORLDS = [
    *(
        World(test, f"{word} {fault}", kind, functools.partial(rejects, simulate, test))
        for test, (fault, absent, there) in TESTS.items()
        for word, kind, simulate in (("without", "false", absent), ("with", "true", there))
    ),
    *(
        World("effect", name, "false", functools.partial(claims, *case, None))
        for name, case in FALSE.items()
    ),
    *(
        World("effect", name, "true", functools.partial(claims, *case))
        for name, case in TRUE.items()
    ),
    *(
        World(claim, name + ending, "interval", functools.partial(covers, *case, where, excused))
        for claim, cases, where, excused, ending in (
            ("coefficients interval", PRINTED, "coefficients", False, ""),
            ("coefficients interval", DOUBTFUL, "coefficients", True, ": covers or has a note"),
            ("claims interval", DOUBTFUL, "claims", False, ""),
        )
        for name, case in cases.items()
    ),
]
