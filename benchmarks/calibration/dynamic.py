"""Simulated dynamic panels, in which the claims and intervals of `gmm` are counted."""

from collections.abc import Callable
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

import icframe
from benchmarks.calibration.worlds import World
from icframe.plugins.analyses import GMM

_BURN_IN = 30
_EXCUSES = {"weak-instruments", "many-instruments", "instrument-bias", "few-clusters"}


@attrs.frozen(kw_only=True)
class Process:
    """y = persistence × last y + effect × x + firm effect + error, beside two columns of noise.

    Attributes
    ----------
    memory
        The share of x that carries over to the next year.
    confounding, simultaneity
        How much of the firm effect, and of the same year's error, goes into x.
    feedback
        How much of last year's error goes into x.
    trend
        The yearly rise that all firms share, in both x and y.
    carry_over
        The share of last year's shock that is still in the error.
    sizes
        The spread of the logarithm of each firm's scale, which multiplies x and the error.
    gaps
        The share of rows that are missing at random. Firms then also enter late and leave early.
    """

    firms: int = 150
    years: int = 8
    persistence: float = 0.5
    effect: float = 0.0
    memory: float = 0.5
    confounding: float = 0.5
    simultaneity: float = 0.0
    feedback: float = 0.0
    trend: float = 0.0
    carry_over: float = 0.0
    sizes: float = 0.3
    gaps: float = 0.0

    def frame(self, generator: np.random.Generator) -> pd.DataFrame:
        """One simulated panel, with the columns firm, year, y, x, a and b."""
        shape = (_BURN_IN + self.years, self.firms)
        scale = generator.lognormal(0, self.sizes, self.firms)
        own, shocks, news = generator.normal(size=self.firms), *generator.normal(size=(2, *shape))
        x, y = np.zeros(shape), np.zeros(shape)
        for t in range(1, len(x)):
            error = scale * (shocks[t] + self.carry_over * shocks[t - 1])
            x[t] = self.memory * x[t - 1] + (1 - self.memory) * self.confounding * own
            x[t] += self.simultaneity * error + scale * news[t]
            x[t] += self.feedback * scale * shocks[t - 1]
            y[t] = self.persistence * y[t - 1] + self.effect * x[t] + own + error
        year, firm = np.indices((self.years, self.firms))
        a, b = generator.normal(size=(2, *year.shape))
        x, y = x[_BURN_IN:] + self.trend * year, y[_BURN_IN:] + self.trend * year
        kept = generator.random(year.shape) >= self.gaps
        if self.gaps:
            late, early = generator.integers(0, 3, (2, self.firms))
            kept &= (year >= late) & (year < self.years - early)
        columns = {"firm": firm, "year": 2001 + year, "y": y, "x": x, "a": a, "b": b}
        return pd.DataFrame({name: values[kept] for name, values in columns.items()})


def analysed(frame: pd.DataFrame, **options: Any) -> icframe.AnalysisResult:
    """The result of `gmm`, by default for y on x."""
    study = icframe.Study.from_frame(frame, entity="firm", period="year")
    return icframe.analyse(study, GMM(**{"outcome": "y", "predictors": ["x"], **options}))


def _claim(
    world: str,
    process: Process,
    change: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame,
    **options: Any,
) -> World:
    def trial(generator: np.random.Generator) -> bool:
        findings = analysed(change(process.frame(generator)), **options).findings
        claimed = set(findings.subject[findings.code == "effect"])
        return "x" in claimed if process.effect else bool(claimed)

    kind: Literal["true", "false"] = "true" if process.effect else "false"
    return World("gmm: effect", world, kind, trial)


def _interval(
    world: str, process: Process, term: str, *, or_note: bool = False, **options: Any
) -> World:
    def trial(generator: np.random.Generator) -> bool:
        result = analysed(process.frame(generator), **options)
        row = result.coefficients.set_index("term").loc[term]
        truth = process.effect if term == "x" else process.persistence
        excused = or_note and not _EXCUSES.isdisjoint(result.notes.code)
        return bool(row.low <= truth <= row.high or excused)

    return World(f"gmm: interval of {term}{', or a note' * or_note}", world, "interval", trial)


def _in_three_firms(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(x=frame.x * (frame.firm < 3))


_ALL: dict[str, Any] = {"collapse": False, "instrument_lags": [2, 99]}
_OWN: dict[str, Any] = {"endogenous": ["x"]}
_LAG = "lag(y, 1)"

WORLDS = [
    _claim("x follows the firm effect", Process()),
    _claim("three useless predictors", Process(), predictors=["x", "a", "b"]),
    _claim("35 firms with gaps", Process(firms=35, years=10, gaps=0.1)),
    _claim("firms of very unequal size", Process(firms=60, sizes=1)),
    _claim("x varies in three firms only", Process(), _in_three_firms),
    _claim("a shared trend, no period effects", Process(trend=0.3), effects="none"),
    _claim("errors that last two years", Process(carry_over=0.4)),
    _claim("system, x follows the firm effect", Process(firms=60, confounding=1), system=True),
    _claim("endogenous x", Process(simultaneity=0.7), **_OWN),
    _claim("endogenous x without memory", Process(simultaneity=0.7, memory=0), **_OWN),
    _claim("endogenous x near a random walk", Process(simultaneity=0.7, memory=0.95), **_OWN),
    _claim(
        "system, endogenous x, every instrument",
        Process(firms=80, simultaneity=0.7),
        system=True,
        **_OWN,
        **_ALL,
    ),
    _claim("three firms for each instrument", Process(firms=90, memory=0.9), **_ALL),
    _claim(
        "system, endogenous x, three firms for each instrument",
        Process(firms=190, simultaneity=0.7),
        system=True,
        **_OWN,
        **_ALL,
    ),
    _claim("x has an effect", Process(effect=0.3)),
    _claim("x has an effect, with gaps", Process(effect=0.4, years=10, gaps=0.1)),
    _claim(
        "system, endogenous x has an effect",
        Process(effect=0.5, firms=300, simultaneity=0.7),
        system=True,
        **_OWN,
    ),
    _interval("defaults", Process(effect=0.3), "x"),
    _interval("defaults", Process(effect=0.3), _LAG),
    _interval("gaps", Process(effect=0.3, years=10, gaps=0.1), _LAG),
    _interval("one step", Process(effect=0.3), _LAG, steps=1),
    _interval(
        "system, endogenous x",
        Process(effect=0.3, firms=300, simultaneity=0.7),
        "x",
        system=True,
        **_OWN,
    ),
    _interval("a persistent outcome", Process(effect=0.3, persistence=0.9), _LAG, or_note=True),
    _interval("35 firms", Process(effect=0.3, firms=35), "x", or_note=True),
    _interval("35 firms", Process(effect=0.3, firms=35), _LAG, or_note=True),
    _interval("firms of very unequal size", Process(firms=60, sizes=1), "x", or_note=True),
    _interval("endogenous x", Process(effect=0.3, simultaneity=0.7), "x", or_note=True, **_OWN),
    _interval(
        "endogenous x, 600 firms",
        Process(effect=0.3, firms=600, simultaneity=0.7),
        "x",
        or_note=True,
        **_OWN,
    ),
    _interval(
        "endogenous x, 1,500 firms",
        Process(effect=0.3, firms=1500, simultaneity=0.7),
        "x",
        **_OWN,
    ),
    _interval("every instrument", Process(effect=0.3, firms=60), _LAG, or_note=True, **_ALL),
    _interval(
        "system, endogenous x, every instrument",
        Process(effect=0.3, firms=600, simultaneity=0.7),
        "x",
        or_note=True,
        system=True,
        **_OWN,
        **_ALL,
    ),
    _interval(
        "endogenous x without memory",
        Process(effect=0.3, simultaneity=0.7, memory=0),
        "x",
        or_note=True,
        **_OWN,
    ),
]
