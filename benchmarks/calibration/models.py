"""Simulated worlds for the further options of `regression` and `gmm`, and for `mediation`."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.accounts import standard
from benchmarks.calibration.arithmetic import model
from benchmarks.calibration.effects import Random, Simulation, analyse, table
from benchmarks.calibration.worlds import World
from icframe.stats import CLAIMS


def sectors(count: int, slope: float = 0, *, lasting: bool = False) -> Simulation:
    """Separate shocks to x and to y in each sector, which the study does not declare as peers."""

    def simulate(rng: Random) -> pd.DataFrame:
        sector, years = np.arange(90) % count, 1 if lasting else 8
        x, y = (standard(rng, (count, years), 0.5)[sector] + rng.normal(size=(90, 8)) for _ in "xy")
        rows = table(x=x, y=y + slope * x)
        return rows.assign(sector=rows["firm"] % count, region=rows["firm"] // count % 2)

    return simulate


def claimed(simulate: Simulation, analysis: Any, about: str, rng: Random) -> bool:
    """Whether anything is claimed whose subject holds the text `about`."""
    made = analyse(simulate, analysis, rng).output.claims
    return any(claim.code in CLAIMS and about in claim.subject for claim in made)


CELLS = model(dummies=[["sector", "year"]])
BY_SECTOR = model(effects="none", cluster=["sector"])
CASES: dict[tuple[str, str], list[tuple[Any, ...]]] = {
    ("crossed dummies", ""): [
        ("false", "shocks to 6 sectors", sectors(6), CELLS),
        ("false", "shocks to 45 sectors of two firms", sectors(45), CELLS),
        (
            "false",
            "lasting differences between cells of three firms",
            sectors(15, lasting=True),
            model(effects="none", dummies=[["sector", "region"]]),
        ),
        ("true", "a real slope", sectors(6, 0.2), CELLS),
    ],
    ("other clusters", ""): [
        ("false", "shocks to 10 sectors", sectors(10), BY_SECTOR),
        ("false", "lasting differences between 10 sectors", sectors(10, lasting=True), BY_SECTOR),
        ("true", "a real slope", sectors(30, 0.3), BY_SECTOR),
    ],
}
WORLDS = [
    World(claim, name, kind, functools.partial(claimed, simulate, analysis, about))
    for (claim, about), cases in CASES.items()
    for kind, name, simulate, analysis in cases
]
