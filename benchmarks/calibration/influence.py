"""Worlds for the claim that an indicator's real influence differs from its weight."""

import functools
from collections.abc import Callable

import numpy as np

import icframe
from benchmarks.calibration import panels
from benchmarks.calibration.worlds import World

Columns = Callable[[np.random.Generator], list[np.ndarray]]


def alike(series: panels.Series, shape: panels.Shape, count: int, shared: float) -> Columns:
    """Indicators that can be exchanged for each other, so each has the same influence."""

    def columns(generator: np.random.Generator) -> list[np.ndarray]:
        factor = shared * series(generator, shape)
        return [factor + series(generator, shape) for _ in range(count)]

    return columns


def one_apart(series: panels.Series, shape: panels.Shape) -> Columns:
    """Three indicators that correlate at 0.8, and a fourth that is independent of them.

    The covariances with the sum of the z-scores are 2.6, 2.6, 2.6 and 1, so the fourth has
    1 / (3 × 2.6² + 1) of the influence.
    """
    three = alike(series, shape, 3, 2)
    return lambda generator: [*three(generator), series(generator, shape)]


def _skewed(generator: np.random.Generator, shape: panels.Shape) -> np.ndarray:
    return np.exp(generator.normal(size=shape))


def _diagnosed(
    columns: Columns, normaliser: str, generator: np.random.Generator
) -> icframe.Diagnostics:
    study = panels.study_of({f"x{n}": values for n, values in enumerate(columns(generator))})
    return icframe.diagnose(study, icframe.Method(normaliser=normaliser))


def differs(columns: Columns, normaliser: str, generator: np.random.Generator) -> bool:
    return "influence-differs" in set(_diagnosed(columns, normaliser, generator).findings["code"])


def covers(columns: Columns, position: int, truth: float, generator: np.random.Generator) -> bool:
    row = _diagnosed(columns, "zscore", generator).influence.iloc[position]
    return bool(row["low"] <= truth <= row["high"])


_FALSE = {
    "20 firms, four independent indicators": (alike(panels.noise, (20, 1), 4, 0), "none"),
    "20 firms, four correlated indicators": (alike(panels.noise, (20, 1), 4, 1), "none"),
    "50 firms, two indicators": (alike(panels.noise, (50, 1), 2, 0), "none"),
    "50 firms, ten indicators, min-max": (alike(panels.noise, (50, 1), 10, 0.5), "minmax"),
    "30 firms, skewed indicators, min-max": (alike(_skewed, (30, 1), 4, 0), "minmax"),
    "30 firms, skewed indicators, z-scores": (alike(_skewed, (30, 1), 4, 0), "zscore"),
    "30 firms, nine years with firm effects": (alike(panels.firm_effects, (30, 9), 4, 0), "none"),
}
_TRUE = {
    "50 firms, one indicator apart from three": (one_apart(panels.noise, (50, 1)), "zscore"),
    "the same over nine years, min-max": (one_apart(panels.firm_effects, (50, 9)), "minmax"),
}
_INTERVALS = {
    "20 firms, an influence of 25%": (alike(panels.noise, (20, 1), 4, 1), 0, 0.25),
    "50 firms, an influence of 4.7%": (one_apart(panels.noise, (50, 1)), 3, 1 / (3 * 2.6**2 + 1)),
}
WORLDS = [
    *(
        World("influence-differs", n, "false", functools.partial(differs, *w))
        for n, w in _FALSE.items()
    ),
    *(
        World("influence-differs", n, "true", functools.partial(differs, *w))
        for n, w in _TRUE.items()
    ),
    *(
        World("influence", n, "interval", functools.partial(covers, *w))
        for n, w in _INTERVALS.items()
    ),
]
