"""Worlds for the intervals of agreement and of Sobol indices, and for Bartlett's test."""

import functools

import numpy as np

import icframe
from benchmarks.calibration import panels
from benchmarks.calibration.worlds import World
from icframe.comparison.uncertainty.sensitivity import FEWEST_DRAWS, distances, sobol_table


def agreement(
    series: panels.Series, shape: panels.Shape, r: float, generator: np.random.Generator
) -> bool:
    """Two normal scores with correlation r, whose Spearman correlation is (6 / π) asin(r / 2)."""
    x = series(generator, shape)
    columns = {"x1": x, "x2": r * x + np.sqrt(1 - r**2) * series(generator, shape)}
    pair = icframe.compare(panels.study_of(columns)).agreement.iloc[0]
    return bool(pair["low"] <= 6 / np.pi * np.arcsin(r / 2) <= pair["high"])


def sobol(generator: np.random.Generator) -> bool:
    """y = 2a + b with uniform a and b, where a has four fifths of the variance."""
    streams = generator.random((2, 2, FEWEST_DRAWS, 1))

    def model(second: object) -> np.ndarray:
        return 2 * streams[int("a" in second), 0] + streams[int("b" in second), 1]

    table = sobol_table(distances(model, "ab"), list("ab"), int(generator.integers(1 << 30)))
    return bool(table["total_low"][0] <= 0.8 <= table["total_high"][0])


def bartlett(
    series: panels.Series, generator: np.random.Generator, correlated: bool = False
) -> bool:
    """Four indicators of 50 firms over nine years, which are independent unless `correlated`."""
    factor = correlated * series(generator, (50, 9))
    study = panels.study_of({f"x{n}": factor + series(generator, (50, 9)) for n in range(4)})
    return bool(icframe.diagnose(study, "weighted-sum").groups["p_value"].iloc[-1] < 0.05)


_PAIRS = {
    "10 firms, one year, r = 0.5": (panels.noise, (10, 1), 0.5),
    "10 firms, nine independent years, r = 0.8": (panels.noise, (10, 9), 0.8),
    "50 firms, nine years with firm effects, r = 0": (panels.firm_effects, (50, 9), 0.0),
    "50 firms, nine years with firm effects, r = 0.9": (panels.firm_effects, (50, 9), 0.9),
}
WORLDS = [
    *(
        World("agreement", name, "interval", functools.partial(agreement, *world))
        for name, world in _PAIRS.items()
    ),
    World("Sobol index", f"a linear model, {FEWEST_DRAWS} draws", "interval", sobol),
    World(
        "Bartlett's test", "firm effects", "false", functools.partial(bartlett, panels.firm_effects)
    ),
    World("Bartlett's test", "a shared trend", "false", functools.partial(bartlett, panels.trend)),
    World(
        "Bartlett's test",
        "firm effects and a common factor",
        "true",
        functools.partial(bartlett, panels.firm_effects, correlated=True),
    ),
]
